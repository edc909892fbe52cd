"""Validation: backtests and model risk."""

from longevity.chapters.chapter import Chapter

CHAPTER = Chapter(
    "models",
    "Validation",
    order=50,
    requires=(("population",),),
    inputs=("population", "references", "ag_parameters", "comparators", "portfolio", "curve"),
    settings=("valuation_date", "seed", "currency", "population", "valuation", "capital", "models"),
    needs=("population", "portfolio"),
    takes="national deaths and exposures",
)
