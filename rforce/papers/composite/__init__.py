"""Composite FORCE (Li, Hu, Nakajima and Pan 2022)."""
