"""Exhibits of the analysis of change."""
