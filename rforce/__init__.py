"""Train recurrent networks with FORCE."""
