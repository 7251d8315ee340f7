"""Figures, tables and claim checks that belong to one paper."""
