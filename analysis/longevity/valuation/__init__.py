"""Annuities and risk margins: what a portfolio is worth on given mortality."""
