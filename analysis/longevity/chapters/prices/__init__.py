"""Exhibits of the prices of longevity risk."""
