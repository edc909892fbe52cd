"""A run's folder: making, placing, comparing and verifying it."""
