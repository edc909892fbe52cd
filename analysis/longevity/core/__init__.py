"""Values that every other package shares: counts, tables, curves, portfolios, annuities."""
