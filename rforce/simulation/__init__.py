"""The one loop, and the scores that every trial gets."""
