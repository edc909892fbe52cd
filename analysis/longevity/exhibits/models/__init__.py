"""Exhibits of model risk."""
