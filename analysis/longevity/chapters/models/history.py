"""Between the notebook's backtests of the study's own projection and their exhibits."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from longevity.assessment import scores
from longevity.chapters.chapter import AtWork
from longevity.chapters.models import record, steps
from longevity.models.family import LEAST_SQUARES
from longevity.models.year_weights import last_full
from longevity.projection.protocol import WINDOWS
from longevity.projection.stack.years_lived import AGES

_SHARED = ("ages", "closure", "closure_ages", "pandemic")


def trials(chapter: AtWork) -> list[dict[str, Any]]:
    """The arguments of `backtest` for the study's projection, then for least-squares Lee-Carter.

    There are none if the settings or the data leave nothing to test.
    """
    sizes, own = chapter.setting("models"), chapter.setting("population")
    counts, fitted = chapter.input("population"), chapter.load("population", "counts")
    recipe, (low, high) = chapter.load("population", "recipe"), AGES
    until = int(fitted.years[last_full(recipe.weights(fitted))])
    if fitted.ages[0] > low or counts.ages[-1] < high:
        return []
    origins = scores.usual_origins(int(counts.years[0]), until, sizes.scored_origins)
    shared = {
        "counts": counts,
        "seed": chapter.setting("seed"),
        "last_year": int(fitted.years[-1]),
        "origins": origins,
        "until": until,
        "paths": sizes.backtest_paths,
        "one_year": sizes.revisions,
        "scenarios": sizes.backtest_paths,
        "strict": False,
    }
    if sizes.revisions and (book := _book(chapter)):
        shared |= {"portfolio": book.portfolio, "curve": book.curve, "terms": book.terms}
    # More sets of parameters than scenarios would never be drawn.
    windows = len(own.window(counts, chapter.year)[1])
    sets = {"bootstraps": min(own.bootstraps, math.ceil(sizes.backtest_paths / windows))}
    study = dict(own) | sets | shared | {"references": chapter.input("references")}
    if recipe.name == LEAST_SQUARES:
        return [study]
    thesis = {name: getattr(own, name) for name in _SHARED} | shared
    thesis |= {"model": LEAST_SQUARES, "year_weights": recipe.year_weights}
    return [study, thesis | {"bootstraps": math.ceil(sizes.backtest_paths / len(WINDOWS))}]


def report(chapter: AtWork, records: Sequence[record.Record]) -> None:
    """The scores of the `records`, and their real revisions."""
    national, paths = ("population", "references"), chapter.setting("models").backtest_paths
    chapter.report(record.failures(records, published=bool(chapter.input("ag_parameters"))))
    chapter.report(record.forecasts(records, paths), rests_on=national)
    valued = bool(_book(chapter))
    found = record.one_year(records, portfolio=valued)
    chapter.report(found, rests_on=(*national, "portfolio", "curve") if valued else national)


def _book(chapter: AtWork) -> Any:
    """The portfolio, if the population's projection covers it without any table of the firm's."""
    book, population = steps.book(chapter), chapter.load("population", "projection")
    return book if book and book.covered_by(population.best_estimate) else None
