"""Prices of longevity risk."""

from longevity.pipeline.declaration import Chapter

CHAPTER = Chapter(
    "prices",
    "Prices",
    order=80,
    requires=(("population",), ("curve",)),
    inputs=("curve", "portfolio"),
    settings=("valuation_date", "seed", "currency", "valuation", "prices"),
    needs=("population", "portfolio", "groups"),
)
