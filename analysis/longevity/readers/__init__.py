"""Users' files to core values."""
