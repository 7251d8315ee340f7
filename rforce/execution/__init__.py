"""From trials to stored results: on this machine, on Slurm, or through a multirun."""
