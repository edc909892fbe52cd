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

from longevity.capital.simulated import Scenarios
from longevity.core import seeds
from longevity.core.blocks import Block
from longevity.core.reuse import cached
from longevity.projection.next_year import OneYear, refit_next_year
from longevity.projection.scenarios import Projection, layered, layers
from longevity.projection.start_years import StartYears


def learnt(windows: StartYears[Any], year: int, scenarios: int, seed: int) -> OneYear:
    """What the fits of `windows` make of one more year, for a valuation in `year`.

    `seed` is the study's. The result depends on no portfolio and no curve.
    """
    return cached(
        refit_next_year,
        windows.recipe,
        list(windows.fits),
        list(windows.bootstrapped),
        refits=scenarios,
        seed=seeds.derive(seed, "capital", "next year"),
        lag=year - 1 - windows.bootstrapped[0].last_year,
    )


def one_year_scenarios(
    refits: OneYear,
    projection: Projection,
    year: int,
    seed: int,
    elapsed: float = 0.0,
    *,
    level: bool = True,
) -> Scenarios:
    """The revisions of `projection`, for a valuation when a share `elapsed` of `year` has gone by.

    Any twelve months bring one year of data: the first after the last, however long ago that is.
    Without `level`, the portfolio's factors go as expected.
    """
    if (lag := year - int(projection.years[0])) != refits.lag:
        raise ValueError(f"The refits are for a lag of {refits.lag} years, not of {lag}.")
    calm = [layer.central() for layer in layers(projection.simulator)]
    drawn = [layer.over_one_year() for layer in layers(projection.simulator)]
    today = layered(refits.today, calm)
    revised = layered(replace(refits, elapsed=elapsed), drawn if level else calm)
    seed = seeds.derive(seed, "capital", "factors")
    centre = projection.with_simulator(today).scenarios(Block(seed, 0, 1))[..., 0]
    return Scenarios(
        replace(projection.with_simulator(revised), seed=seed, paths=refits.paths),
        projection.table(centre),
        projection.best_estimate,
        year,
        from_mean=True,
    )
