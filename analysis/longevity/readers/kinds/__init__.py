"""From named columns to counts, tables, curves and portfolios."""
