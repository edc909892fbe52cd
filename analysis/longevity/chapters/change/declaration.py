"""The analysis of change."""

from collections.abc import Collection

from longevity.chapters.capital.declaration import CHAPTER as CAPITAL
from longevity.chapters.chapter import Chapter
from longevity.study.schema import Study


def _unless(study: Study, inputs: Collection[str]) -> str | None:
    if study.review.previous_run is None:
        return "It needs an earlier run, named in review.previous_run."
    if CAPITAL.name in study.leave_out:
        return "It explains the chapter on capital, which the study leaves out."
    return None


CHAPTER = Chapter(
    "change",
    "Analysis of change",
    order=90,
    requires=CAPITAL.requires,
    inputs=("previous_run", "walk", "experience"),
    settings=("currency", "valuation_date"),
    needs=(CAPITAL.name,),
    unless=_unless,
    takes="an earlier valuation of the portfolio to set beside today’s",
)
