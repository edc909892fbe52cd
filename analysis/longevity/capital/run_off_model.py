"""The internal model of van Wijk (2012, section 5.2.3): a quantile over the whole run-off.

At each future date the portfolio has run off as expected, and mortality starts again from the
best estimate of that date. A scenario that lies some factor above or below the best estimate
after k years lies the same factor from it k years after the new start. Every date uses the same
scenarios, so the capital moves smoothly from one date to the next.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from longevity.core import compiled
from longevity.core.arrays import Floats, Ints
from longevity.core.blocks import Block
from longevity.core.curve import Curve
from longevity.core.errors import InputError
from longevity.core.margin import Regime, RegimeName, margin_weights
from longevity.core.path_values import Liabilities
from longevity.core.portfolio import Portfolio, Terms
from longevity.core.quantiles import Estimate, UpperTail, error_of_sum
from longevity.core.valuation import RunOff
from longevity.models.projection import Projection

CONFIDENCE = 0.995


@dataclass(frozen=True, eq=False)
class RunOffCapital:
    """One portfolio's simulated capital at every date, with its Monte Carlo `errors`."""

    run_off: RunOff
    errors: Floats
    paths: int
    tail_paths: Ints
    tail_effects: Floats

    @property
    def scr(self) -> Estimate:
        """The capital at the valuation date."""
        return Estimate(float(self.run_off.scr[0]), float(self.errors[0]))

    def risk_margin(self, curve: Curve, regime: Regime | RegimeName) -> Estimate:
        """The cost of holding this capital until the portfolio has run off."""
        weights = margin_weights(len(self.errors), curve, regime)
        error = error_of_sum(weights, self.tail_paths, self.tail_effects, self.paths)
        return Estimate(float(weights @ self.run_off.scr), error)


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
) -> list[RunOffCapital]:
    """The quantile of each portfolio's value less its best estimate, at each date from `year`.

    `dates` limits how many dates are valued: 1 gives today's capital alone.
    """
    table = projection.best_estimate
    liabilities = Liabilities.of(portfolios, table, curve, year, terms)
    years = liabilities.years
    if year + years - 1 > table.years[-1]:
        raise InputError(
            f"The portfolio runs off until {year + years - 1}, but the projection ends in "
            f"{table.years[-1]}. Project over a longer horizon."
        )
    dates = min(dates or years, years)
    expected = compiled.forces(table.q[:, :, :years])
    ahead = compiled.forces(table.window(year, years))
    tail = UpperTail(paths, confidence)
    work = partial(_values_at_dates, liabilities, expected, ahead, dates)
    for values in projection.map(work, paths=paths, horizon=years):
        tail.add(values)
    quantiles, errors = tail.quantiles()
    bel = liabilities.bel[:, :dates]
    return [
        RunOffCapital(RunOff(year, best, np.maximum(high - best, 0.0)), error, paths, *beyond)
        for best, high, error, *beyond in zip(
            bel, quantiles, errors, *tail.exceedances(), strict=True
        )
    ]


def _values_at_dates(
    liabilities: Liabilities, expected: Floats, ahead: Floats, dates: int, q: Floats, block: Block
) -> Floats:
    """Values [portfolio, date, path] of one block of scenarios."""
    forces, years = compiled.forces(q), liabilities.years
    values = [
        liabilities.scaled_values(forces, ahead[..., date:] / expected[..., : years - date], date)
        for date in range(dates)
    ]
    return np.stack(values, axis=1)
