"""From a config to a list of trials, and from trials to stored results."""
