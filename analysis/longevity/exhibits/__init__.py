"""Figures, tables and number formats from result objects.

All text here is plain text, never markup: captions, headers and labels are printed as they are.
"""
