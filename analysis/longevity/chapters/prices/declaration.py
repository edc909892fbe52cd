"""Prices of longevity risk."""

from longevity.chapters.chapter import Chapter

CHAPTER = Chapter(
    "prices",
    "Prices",
    order=80,
    requires=(("population",), ("curve",)),
    inputs=("curve", "portfolio"),
    settings=("valuation_date", "seed", "currency", "valuation", "prices"),
    needs=("population", "portfolio", "groups"),
    appendix=True,
    takes="national data and a discount curve",
)
