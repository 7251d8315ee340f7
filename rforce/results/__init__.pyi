from .results import Results as Results
from .statistics import Finding as Finding
