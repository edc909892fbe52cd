"""The comparison of capital requirements."""

from longevity.chapters.chapter import Chapter

CHAPTER = Chapter(
    "capital",
    "Solvency capital",
    order=40,
    requires=(("portfolio",), ("curve",), ("population", "table")),
    inputs=("portfolio", "curve", "other_curves", "table", "population"),
    settings=("seed", "valuation_date", "currency", "valuation", "capital", "population"),
    needs=("population", "portfolio", "danish"),
)
