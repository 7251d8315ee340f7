"""Scores, intervals and measurements of a network."""
