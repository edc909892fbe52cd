"""Exhibits of the portfolio factors."""
