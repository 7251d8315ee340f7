"""Stored trials as tables, and the statistics that are drawn from them."""
