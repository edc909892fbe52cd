"""The portfolio factors."""

from longevity.chapters.chapter import Chapter

CHAPTER = Chapter(
    "portfolio",
    "Portfolio mortality",
    order=30,
    requires=(("population",), ("experience",)),
    inputs=("population", "experience"),
    settings=("valuation_date", "currency", "experience"),
    needs=("population",),
    foundation=True,
)
