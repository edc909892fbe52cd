"""Exhibits of the socio-economic groups."""
