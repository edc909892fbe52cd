"""The population projection."""

from longevity.chapters.chapter import Chapter

CHAPTER = Chapter(
    "population",
    "Population projection",
    order=20,
    requires=(("population",),),
    inputs=("population", "references", "ag_parameters"),
    settings=("valuation_date", "seed", "population"),
    foundation=True,
    takes="national deaths and exposures",
)
