"""The exhibits of the chapter on data."""
