"""Exhibits of the validation appendix."""
