"""Network models, one to a file."""
