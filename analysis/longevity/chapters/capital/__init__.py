"""Exhibits of the capital requirements."""
