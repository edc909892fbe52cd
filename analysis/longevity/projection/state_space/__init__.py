"""The state-space model's paths, and what it learns from one more year."""
