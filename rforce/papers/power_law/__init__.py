"""Threshold power-law reservoirs (Nicola)."""
