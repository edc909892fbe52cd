"""Scenarios aimed at one portfolio's loss.

The aim takes a flat curve in the place of the study's. It only decides which scenarios are drawn
often, so no figure rests on that curve, and a new curve meets the same scenarios.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from longevity.capital.scenarios import Scenarios
from longevity.core.arrays import Floats
from longevity.core.blocks import Block
from longevity.core.curve import Curve
from longevity.core.portfolio import Portfolio, Terms
from longevity.core.quantiles import CONFIDENCE
from longevity.core.reuse import cached
from longevity.core.sampling.aim import aim
from longevity.core.sampling.streams import Stream, draws_of
from longevity.core.sampling.tilt import Tilt
from longevity.projection.scenarios import BLOCK_PATHS, layers
from longevity.valuation.scenario_values import Liabilities

_RATE = 0.025
_PLAIN = {False: 1 / 8, True: 1 / 4}
"""The share of the paths that follow the model: more, if losses are measured from their mean."""
_YEARS_ON, _OLDER_AGES = 16, 44
_GAINS = _LEVEL = 1 / 16
"""The shares of today's paths for the largest gains, and for one year's risk in the factors."""
_STEP, _BY_DATE = 12, np.array([3.0, 4.0, 3.0, 2.0, 1.0])
"""For future dates, paths are aimed at dates so many years apart, in these proportions.

Each other portfolio counts 1.
"""


@dataclass(frozen=True, eq=False)
class Target:
    """The `confidence` quantile of a portfolio's loss: today, or else at the `future` dates.

    Some paths go to today's quantiles of `others`.
    """

    portfolio: Portfolio
    terms: Terms
    confidence: float = CONFIDENCE
    future: bool = False
    others: tuple[Portfolio, ...] = ()

    def tilt(self, scenarios: Scenarios) -> Tilt:
        """The tilt that aims `scenarios` at it. Less than a block of paths is not aimed."""
        if scenarios.paths < BLOCK_PATHS:
            return Tilt()
        bare = replace(scenarios, projection=replace(scenarios.projection, seed=1, paths=1))
        return cached(_tilt, self, bare)


def _tilt(target: Target, scenarios: Scenarios) -> Tilt:
    table, year, simulator = scenarios.best, scenarios.year, scenarios.projection.simulator
    portfolios = [target.portfolio, *target.others]
    due = Liabilities.of(portfolios, table, Curve.flat(_RATE), year, target.terms)
    dates = range(due.years)[::_STEP][: len(_BY_DATE) if target.future else 1]
    dates = dates[: max(int(np.sum(due.bel[0, dates] > 0.01 * due.bel[0, 0])), 1)]
    revalued = due.around(*scenarios.anchors(due.years), dates)

    def measure(block: Block) -> Floats:
        values = revalued.values(scenarios.forces(block, due.years, due.youngest))
        return np.vstack([values[0], values[1:, 0]])

    def draw(block: Block) -> Floats:
        return simulator.log_rates(block, scenarios.skipped + due.years)

    def features(block: Block) -> Floats:
        """Mean log rates by sex and band of age: in the year that arrives, or some years on."""
        horizon = 1 if scenarios.from_mean else scenarios.skipped + min(due.years, _YEARS_ON)
        older = simulator.log_rates(block, horizon)[:, -_OLDER_AGES:, -1]
        return np.vstack([band.mean(axis=1) for band in np.array_split(older, 4, axis=1)])

    aimed, gains, level = 1.0 - _PLAIN[scenarios.from_mean], 0.0, 0.0
    national: tuple[Stream, ...] = ()
    if not target.future:
        gains = _GAINS
        if scenarios.from_mean and any(layer.has_risk for layer in layers(simulator)):
            population = layers(simulator)[0].population
            level, (national, _) = _LEVEL, draws_of(lambda block: population.log_rates(block, 2))
    shares = np.append(_BY_DATE[: len(dates)], np.ones(len(target.others)))
    shares *= (aimed - gains - level) / shares.sum()
    return aim(
        measure,
        draw,
        target.confidence,
        shares,
        features=features,
        gains=gains,
        apart=(level, national),
    )
