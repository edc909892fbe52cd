"""The Danish benchmark and its calibrated stress."""

from collections.abc import Collection

from longevity.chapters.chapter import Chapter
from longevity.study.schema import Study

_DANISH_INPUTS = ("sector", "benchmark_level", "benchmark_trend")


def _not_asked_for(study: Study, inputs: Collection[str]) -> str | None:
    """The stress belongs to one supervisor's regime, so a study must ask for it."""
    if study.danish.include or any(name in inputs for name in _DANISH_INPUTS):
        return None
    return (
        "It follows the Danish supervisor's regime, and needs inputs.sector, "
        "inputs.benchmark_level or inputs.benchmark_trend, or the setting danish.include."
    )


CHAPTER = Chapter(
    "danish",
    "The Danish benchmark and stress",
    order=35,
    requires=(("population",),),
    inputs=("population", *_DANISH_INPUTS, "experience", "portfolio", "curve"),
    settings=("valuation_date", "seed", "currency", "valuation", "danish"),
    unless=_not_asked_for,
    takes="a firm that follows the Danish supervisor’s regime, and national data",
)
