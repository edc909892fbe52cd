"""Capital as a quantile of simulated values, today and at future dates.

At each future date the portfolio has run off as expected, and mortality starts again from the
best estimate of that date. A scenario that lies some factor from its centre after k years lies
the same factor from the best estimate k years after the new start. Every date uses the same
scenarios, so the capital moves smoothly from one date to the next.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

import numpy as np

from longevity.core import compiled
from longevity.core.arrays import Floats, Ints
from longevity.core.blocks import Block
from longevity.core.curve import Curve
from longevity.core.errors import InputError
from longevity.core.portfolio import Portfolio, Terms
from longevity.core.quantiles import CONFIDENCE, Estimate, UpperTail, error_of_sum, mean
from longevity.core.table import LifeTable
from longevity.projection.scenarios import Projection
from longevity.valuation.margin import Regime, RegimeName, margin_weights
from longevity.valuation.scenario_values import Liabilities
from longevity.valuation.table_values import RunOff

Result = TypeVar("Result")


@dataclass(frozen=True, eq=False)
class Scenarios:
    """The paths of `projection`, as departures from `centre` that move the table `best`.

    The valuation is at the start of `year`. The first `skipped` years of each path lie before it.
    """

    projection: Projection
    centre: LifeTable
    best: LifeTable
    year: int
    skipped: int = 0

    def map(self, work: Callable[[Floats, Block], Result], years: int) -> Iterator[Result]:
        """`work(forces, block)` on each block's forces [sex, age, year, path] for `years` years."""
        on_forces = partial(_on_forces, work, self.skipped)
        return self.projection.map(on_forces, horizon=self.skipped + years)

    def anchors(self, years: int) -> tuple[Floats, Floats]:
        """The forces of the centre and of the best estimate, for `years` years."""
        if self.year + years - 1 > self.best.years[-1]:
            raise InputError(
                f"The portfolio runs off until {self.year + years - 1}, but the projection ends "
                f"in {self.best.years[-1]}. Project over a longer horizon."
            )
        centre = self.centre.q[:, :, self.skipped : self.skipped + years]
        return compiled.forces(centre), compiled.forces(self.best.window(self.year, years))


@dataclass(frozen=True, eq=False)
class Request:
    """Portfolios to value on one curve, at every `step`-th of the first `dates` dates (or all)."""

    portfolios: Sequence[Portfolio]
    curve: Curve
    dates: int | None = None
    step: int = 1


@dataclass(frozen=True, eq=False)
class SimulatedCapital:
    """One portfolio's capital at every date, with its Monte Carlo `errors`.

    `losses` holds each path's value today less the best estimate.
    The capital at a date is a sum of those at the simulated dates, with the weights in `mixing`
    [date, simulated date].
    """

    run_off: RunOff
    errors: Floats
    losses: Floats
    mixing: Floats
    tail_paths: Ints
    tail_effects: Floats

    @property
    def paths(self) -> int:
        """The number of scenarios."""
        return len(self.losses)

    @property
    def bel(self) -> float:
        """The best estimate at the valuation date."""
        return float(self.run_off.bel[0])

    @property
    def mean_loss(self) -> Estimate:
        """The mean of today's losses."""
        return mean(self.losses)

    @property
    def scr(self) -> Estimate:
        """The capital at the valuation date."""
        return Estimate(float(self.run_off.scr[0]), float(self.errors[0]))

    def risk_margin(self, curve: Curve, regime: Regime | RegimeName) -> Estimate:
        """The cost of holding this capital until the portfolio has run off."""
        weights = margin_weights(len(self.errors), curve, regime)
        error = error_of_sum(weights @ self.mixing, self.tail_paths, self.tail_effects, self.paths)
        return Estimate(float(weights @ self.run_off.scr), error)


def simulated_capital(
    scenarios: Scenarios, requests: Sequence[Request], terms: Terms, confidence: float = CONFIDENCE
) -> list[SimulatedCapital]:
    """The quantile of the loss of every portfolio requested, in one pass over the scenarios."""
    year, jobs = scenarios.year, []
    requests = [request for request in requests if request.portfolios]
    for request in requests:
        due = Liabilities.of(request.portfolios, scenarios.best, request.curve, year, terms)
        jobs.append((due, np.arange(due.years)[: request.dates : request.step]))
    years = max(due.years for due, _ in jobs)
    samples = [_Sample(scenarios.projection.paths, confidence) for _ in jobs]
    for block in scenarios.map(partial(_values, jobs, *scenarios.anchors(years)), years):
        for sample, values in zip(samples, block, strict=True):
            sample.add(values)
    return [
        capital
        for request, (due, dates), sample in zip(requests, jobs, samples, strict=True)
        for capital in sample.capitals(due.bel[:, : request.dates], dates, year)
    ]


class _Sample:
    """What is kept of values [portfolio, date, path]: their tail, and today's."""

    def __init__(self, paths: int, confidence: float) -> None:
        self._tail = UpperTail(paths, confidence)
        self._today: list[Floats] = []

    def add(self, values: Floats) -> None:
        self._tail.add(values)
        self._today.append(values[:, 0].copy())

    def capitals(self, bel: Floats, dates: Ints, year: int) -> Iterator[SimulatedCapital]:
        today = np.concatenate(self._today, axis=1)
        (high, errors), (paths, effects) = self._tail.quantiles(), self._tail.exceedances()
        for n, best in enumerate(bel):
            mixing = _mixing(best, dates)
            yield SimulatedCapital(
                RunOff(year, best, mixing @ np.maximum(high[n] - best[dates], 0.0)),
                mixing @ errors[n],
                today[n] - best[0],
                mixing,
                paths[n],
                effects[n],
            )


def _mixing(bel: Floats, dates: Ints) -> Floats:
    """Weights that run SCR / BEL in a straight line between `dates`, and hold it after them."""
    if len(dates) == len(bel):
        return np.eye(len(bel))
    mixing, usable = np.zeros((len(bel), len(dates))), dates[bel[dates] > 0]
    for date in usable:
        hat = np.interp(np.arange(len(bel)), usable, usable == date)
        mixing[:, dates == date] = (hat * bel / bel[date])[:, None]
    return mixing


def _on_forces(
    work: Callable[[Floats, Block], Result], skipped: int, q: Floats, block: Block
) -> Result:
    return work(compiled.forces(q[:, :, skipped:]), block)


def _values(
    jobs: Sequence[tuple[Liabilities, Ints]],
    centre: Floats,
    best: Floats,
    forces: Floats,
    block: Block,
) -> list[Floats]:
    """For each job, the values [portfolio, date, path] of one block of scenarios."""
    years, values = best.shape[2], []
    for due, dates in jobs:
        if len(dates) == dates[-1] + 1 > 1:
            values.append(due.restarted_values(forces / centre[..., None], best, len(dates)))
        else:
            scales = ((best[..., d:] / centre[..., : years - d], d) for d in dates.tolist())
            values.append(np.stack([due.scaled_values(forces, *at) for at in scales], axis=1))
    return values
