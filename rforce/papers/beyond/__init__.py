"""This project's own claims, which go beyond the papers."""
