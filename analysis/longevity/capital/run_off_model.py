"""The internal model of van Wijk (2012, section 5.2.3): a quantile over the whole run-off."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from longevity.capital.simulated import Request, Scenarios, SimulatedCapital, simulated_capital
from longevity.core.curve import Curve
from longevity.core.portfolio import Portfolio, Terms
from longevity.core.quantiles import CONFIDENCE
from longevity.projection.scenarios import Projection


def run_off_scenarios(projection: Projection, year: int, paths: int) -> Scenarios:
    """The first `paths` paths, which draw the years between the data and `year` too.

    Nobody has seen those years, so the level in `year` is uncertain already.
    """
    best = projection.best_estimate
    return Scenarios(replace(projection, paths=paths), best, best, year)


def run_off_capital(
    portfolios: Sequence[Portfolio],
    projection: Projection,
    curve: Curve,
    year: int,
    terms: Terms,
    *,
    paths: int,
    confidence: float = CONFIDENCE,
    dates: int | None = None,
) -> list[SimulatedCapital]:
    """The quantile of each portfolio's value less its best estimate, at each date from `year`.

    `dates` limits how many dates are valued: 1 gives today's capital alone.
    """
    scenarios = run_off_scenarios(projection, year, paths)
    return simulated_capital(scenarios, [Request(portfolios, curve, dates)], terms, confidence)
