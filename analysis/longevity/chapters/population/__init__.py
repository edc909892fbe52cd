"""Exhibits of the population projection."""
