"""Exhibits of the Danish benchmark and stress."""
