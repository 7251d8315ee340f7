"""Signals and tasks to learn, one to a file."""
