"""The papers' figures, recomputed by the library.

`published.csv` lists each figure with its source and tolerance. Each paper's module has a tuple
`REPLICATIONS` that computes its rows, and may have `KNOWN_DIFFERENCES`. `catalogue` finds both.
"""
