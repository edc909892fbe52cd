"""The comparison of capital requirements."""

from longevity.chapters.chapter import Chapter
from longevity.chapters.population.declaration import CHAPTER as POPULATION

CHAPTER = Chapter(
    "capital",
    "Solvency capital",
    order=40,
    requires=(("portfolio",), ("curve",), ("population", "table")),
    inputs=("portfolio", "curve", "other_curves", "table", *POPULATION.inputs),
    settings=("seed", "valuation_date", "currency", "valuation", "capital", "population"),
    needs=("population", "portfolio", "danish"),
    takes="a portfolio, a discount curve, and national data or a life table",
)
