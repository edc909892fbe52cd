"""The one-year value-at-risk of van Wijk (2012, equation 5.5), as the directive defines the SCR.

The loss is the first year's payments plus next year's best estimate, discounted, less today's.
Today's best estimate is a mean of simulated tables, while a refit gives a central projection. To
compare like with like, each scenario moves the best estimate by the factor between its own
central projection and today's.
"""

from __future__ import annotations

from dataclasses import replace

from longevity.capital.simulated import Scenarios
from longevity.core.blocks import Block
from longevity.experience.combined import Related
from longevity.projection.next_year import OneYear
from longevity.projection.scenarios import Projection, Simulator


def one_year_scenarios(refits: OneYear, projection: Projection, year: int, seed: int) -> Scenarios:
    """The revisions of the portfolio's or population's `projection`, for a valuation in `year`.

    If the data ends earlier than the year before, the year that arrives is still the first after
    the data, and each calendar year from `year` on takes its own revision.
    """
    today: Simulator = refits.today
    revised: Simulator = refits
    if isinstance(related := projection.simulator, Related):
        today = replace(related.central(), population=today)
        revised = replace(related.over_one_year(), population=revised)
    centre = projection.with_simulator(today).scenarios(Block(seed, 0, 1))[..., 0]
    return Scenarios(
        replace(projection.with_simulator(revised), seed=seed, paths=refits.paths),
        projection.table(centre),
        projection.best_estimate,
        year,
        skipped=year - int(projection.years[0]),
    )
