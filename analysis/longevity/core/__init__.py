"""Values that every other package shares: counts, tables, curves, portfolios, annuities."""

import time

IMPORTED_AT = time.time()
"""A source file that changed after this may differ from the code that the process holds."""
