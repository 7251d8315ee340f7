from .finding import Finding as Finding
from .results import Results as Results
