from .loop import Observer as Observer, assemble as assemble, simulate as simulate
from .scores import run_and_score as run_and_score
