"""Exhibits of the capital that learns from experience."""
