"""Figures that suit any experiment."""
