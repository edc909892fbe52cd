"""The one-year value-at-risk of van Wijk (2012, equation 5.5), as the directive defines the SCR.

The value is the next twelve months' payments plus the best estimate at their end, discounted.
Today's best estimate is a mean over scenarios, while a model that has learnt a year gives a
central projection. To compare like with like, each scenario moves the best estimate by the factor
between its own central projection and today's. The loss is measured from the mean of the values:
what an estimator does to every scenario alike is no risk.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from longevity.capital.aiming import Target
from longevity.capital.scenarios import Scenarios
from longevity.core import seeds
from longevity.core.blocks import Block
from longevity.core.reuse import cached
from longevity.core.sampling.tilt import Tilt
from longevity.projection.next_year import NextYear, OneYear, refit_next_year
from longevity.projection.scenarios import BLOCK_PATHS, Projection, layered, layers
from longevity.projection.start_years import StartYears

_MOST_HELD = 160 * BLOCK_PATHS
"""Further scenarios are learnt again whenever they are valued, so that memory stays flat."""


def learnt(
    windows: StartYears[Any],
    projection: Projection,
    year: int,
    scenarios: int,
    seed: int,
    at: Target | Tilt,
) -> OneYear:
    """What the fits of `windows`, behind `projection`, make of one more year.

    The `scenarios` are aimed `at` a target for a valuation in `year`, or take a given tilt. `seed`
    is the study's. The result depends on no curve.
    """
    lag = year - 1 - windows.bootstrapped[0].last_year
    model = NextYear(windows.recipe, windows.fits, windows.bootstrapped, lag)
    seed = seeds.derive(seed, "capital", "next year", int(isinstance(at, Target) and at.future))
    if isinstance(at, Target):
        unaimed = OneYear(model, cached(refit_next_year, model, 0, 0, Tilt()), paths=scenarios)
        at = at.tilt(one_year_scenarios(unaimed, projection, year, at.terms.elapsed))
    lessons = cached(refit_next_year, model, min(scenarios, _MOST_HELD), seed, at)
    return OneYear(model, lessons, seed, scenarios, at)


def one_year_scenarios(
    refits: OneYear, projection: Projection, year: int, elapsed: float = 0.0, *, level: bool = True
) -> Scenarios:
    """The revisions of `projection`, for a valuation when a share `elapsed` of `year` has gone by.

    Any twelve months bring one year of data: the first after the last, however long ago that is.
    Without `level`, the portfolio's factors go as expected.
    """
    if (lag := year - int(projection.years[0])) != refits.next_year.lag:
        raise ValueError(f"The refits are for a lag of {refits.next_year.lag} years, not of {lag}.")
    calm = [layer.central() for layer in layers(projection.simulator)]
    drawn = [layer.over_one_year() for layer in layers(projection.simulator)]
    today = layered(refits.today, calm)
    revised = layered(replace(refits, elapsed=elapsed), drawn if level else calm)
    centre = projection.with_simulator(today).scenarios(Block(0, 0, 1))[..., 0]
    return Scenarios(
        replace(projection.with_simulator(revised), seed=refits.seed, paths=refits.paths),
        projection.table(centre),
        projection.best_estimate,
        year,
        from_mean=True,
        tilt=refits.tilt,
    )
