"""Capital that learns from experience."""

from collections.abc import Collection

from longevity.chapters.chapter import Chapter
from longevity.study.schema import Study


def _no_prior(study: Study, inputs: Collection[str]) -> str | None:
    if study.learning.shock is None and study.valuation.shock == 1:
        return "It needs a shock below 100%: set learning.shock."
    return None


CHAPTER = Chapter(
    "learning",
    "Experience-based capital",
    order=60,
    requires=(("portfolio",), ("curve",), ("population", "table")),
    inputs=("portfolio", "curve", "table", "experience", "population"),
    settings=("valuation_date", "seed", "currency", "valuation", "learning"),
    needs=("population", "portfolio"),
    unless=_no_prior,
    appendix=True,
    takes="a valued portfolio and a shock below 100%",
)
