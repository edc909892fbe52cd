"""A portfolio's annuities on real-world and on risk-neutral scenarios of one model."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from longevity.core import quantiles
from longevity.core.arrays import Floats, Sex
from longevity.core.blocks import Block, map_blocks, split
from longevity.core.curve import Curve
from longevity.core.portfolio import Portfolio, Terms
from longevity.core.quantiles import Estimate
from longevity.core.table import LifeTable
from longevity.experience.combined import for_portfolio
from longevity.experience.relations import Relation
from longevity.pricing.calibration import Calibration, Method
from longevity.projection.family.paths import ModelPaths
from longevity.projection.scenarios import BLOCK_PATHS, Projection
from longevity.projection.splice import Spliced
from longevity.valuation.scenario_values import Liabilities, Revaluation


@dataclass(frozen=True, eq=False)
class MarketValues:
    """The mean value on real-world scenarios, and by method the risk-neutral one and its excess.

    All use the same draws, so a premium has a far smaller error than a value.
    """

    real_world: Estimate
    risk_neutral: dict[Method, Estimate]
    premium: dict[Method, Estimate]


def market_values(
    portfolio: Portfolio,
    population: Projection,
    model: ModelPaths,
    calibration: Calibration,
    curve: Curve,
    year: int,
    terms: Terms,
    *,
    relations: Mapping[Sex, Relation],
    paths: int,
    centre: LifeTable | None = None,
    near: LifeTable | None = None,
) -> MarketValues:
    """Value `portfolio` from its date in `year`, with `model` in the place of the `population`'s.

    Ages below the model's keep the population's best estimate. The portfolio's `relations` and
    the closure of the table apply under both measures. If the best estimate is a given table, the
    real-world scenarios are centred on that `centre`, and the others move with them. Otherwise
    `near` is the portfolio's best estimate, around which the values are interpolated.
    """
    table = population.best_estimate
    liabilities = Liabilities.of([portfolio], centre or near or table, curve, year, terms)
    skipped = year - int(population.years[0])
    ones = np.ones((len(liabilities.sexes), len(liabilities.ages), liabilities.years))
    valuation = liabilities.around(ones, ones, range(1))

    own = replace(population.with_simulator(Spliced(model, table)), paths=paths, anchor=None)
    own = own.centred_on(centre) if centre else own

    def values(simulator: ModelPaths) -> Floats:
        scenarios = for_portfolio(own.with_simulator(Spliced(simulator, table)), dict(relations))
        work = partial(_values, scenarios, valuation, skipped)
        return np.concatenate(list(map_blocks(work, split(paths, BLOCK_PATHS, own.seed))))

    real = values(model)
    neutral = {key: values(model.risk_neutral(each)) for key, each in calibration.prices.items()}
    return MarketValues(
        quantiles.mean(real),
        {method: quantiles.mean(each) for method, each in neutral.items()},
        {method: quantiles.mean(each - real) for method, each in neutral.items()},
    )


def _values(scenarios: Projection, valuation: Revaluation, skipped: int, block: Block) -> Floats:
    due = valuation.due
    forces = scenarios.forces(block, skipped + due.years, skipped, due.youngest)
    return np.asarray(valuation.values(forces)[0, 0])
