"""Capital as a quantile of simulated values, today and at future dates.

At each future date the portfolio has run off as expected, and mortality starts again from the
best estimate of that date. A scenario that lies some factor from its centre k years after the
valuation lies the same factor from the best estimate k years after the new start. Every date uses
the same scenarios, so the capital moves smoothly from one date to the next.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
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

    The valuation falls in `year`. Losses are measured from the value on `best`, or else
    `from_mean` of the scenarios' values. Future dates take the departures of `later`, if given.
    """

    projection: Projection
    centre: LifeTable
    best: LifeTable
    year: int
    from_mean: bool = False
    later: Scenarios | None = None

    @property
    def skipped(self) -> int:
        """The years of each path that lie before the valuation's."""
        return self.year - int(self.projection.years[0])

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

    def by_curve(self) -> list[Request]:
        """Future capital serves the risk margin, which knows no volatility adjustment.

        So an adjusted curve values today alone, and its basic curve all dates.
        """
        if self.curve.basic is None or self.dates == 1:
            return [self]
        return [replace(self, dates=1), replace(self, curve=self.curve.basic)]


@dataclass(frozen=True, eq=False)
class SimulatedCapital:
    """One portfolio's capital at every date, with its Monte Carlo `errors`.

    `losses` holds each path's loss today, and `mean_loss` the mean value less the best estimate.
    The capital at a date is a sum of those at the simulated dates, with the weights in `mixing`
    [date, simulated date]. On a curve with a volatility adjustment only today is valued, and
    `basic` holds the capital on the curve without it. Where today and the future dates rest on
    different scenarios, `parts` are the two capitals.
    """

    run_off: RunOff
    errors: Floats
    losses: Floats
    mixing: Floats
    tail_paths: Ints
    tail_effects: Floats
    mean_loss: Estimate
    basic: SimulatedCapital | None = None
    parts: tuple[SimulatedCapital, SimulatedCapital] | None = None

    @property
    def paths(self) -> int:
        """The number of scenarios."""
        return len(self.losses)

    @property
    def bel(self) -> float:
        """The best estimate at the valuation date."""
        return float(self.run_off.bel[0])

    @property
    def future(self) -> SimulatedCapital:
        """The capital at every date, as the risk margin takes it."""
        return self.basic or self

    @property
    def scr(self) -> Estimate:
        """The capital at the valuation date."""
        return Estimate(float(self.run_off.scr[0]), float(self.errors[0]))

    def risk_margin(self, curve: Curve, regime: Regime | RegimeName) -> Estimate:
        """The cost of holding this capital until the portfolio has run off."""
        held = self.future
        weights = margin_weights(len(held.errors), curve, regime)
        error = error_of_sum(weights @ held.mixing, held.tail_paths, held.tail_effects, self.paths)
        return Estimate(float(weights @ held.run_off.scr), error)

    def followed_by(self, later: SimulatedCapital) -> SimulatedCapital:
        """This capital today, and that of `later` at the future dates."""
        today = np.arange(len(later.errors)) == 0
        return replace(
            self,
            run_off=replace(later.run_off, scr=np.where(today, self.scr.value, later.run_off.scr)),
            errors=np.where(today, self.scr.error, later.errors),
            mixing=np.hstack([np.outer(today, self.mixing[0]), later.mixing * ~today[:, None]]),
            parts=(self, later),
            tail_paths=np.concatenate([self.tail_paths, later.tail_paths]),
            tail_effects=np.concatenate([self.tail_effects, later.tail_effects]),
        )

    def with_further(self, losses: Floats, confidence: float) -> SimulatedCapital:
        """With further `losses` on today's paths.

        What they add to the capital keeps its share of the best estimate at future dates.
        """
        if self.parts:
            today, later = (part.with_further(losses, confidence) for part in self.parts)
            return today.followed_by(later)
        tail = UpperTail(self.paths, confidence)
        tail.add((self.losses + losses)[None])
        (high, error), (paths, effects) = tail.quantiles(), tail.exceedances()
        share = self.run_off.bel / self.bel
        mixing = np.column_stack([self.mixing, share])
        mixing[:, 0] -= share
        scr = self.run_off.scr + share * (max(high[0], 0.0) - self.scr.value)
        return replace(
            self,
            run_off=replace(self.run_off, scr=scr),
            errors=self.errors + share * (error[0] - self.scr.error),
            losses=self.losses + losses,
            mixing=mixing,
            tail_paths=np.concatenate([self.tail_paths, paths]),
            tail_effects=np.concatenate([self.tail_effects, effects]),
        )


def simulated_capital(
    scenarios: Scenarios, requests: Sequence[Request], terms: Terms, confidence: float = CONFIDENCE
) -> list[SimulatedCapital]:
    """The quantile of the loss of every portfolio requested, in one pass over the scenarios."""
    groups = [request.by_curve() for request in requests if request.portfolios]
    parts = [part for group in groups for part in group]
    rules, later = (scenarios.best, scenarios.year, terms, confidence), scenarios.later
    dated = [part for part in parts if part.dates != 1]
    if later is None or not dated:
        found = dict(zip(parts, _one_pass(scenarios, parts, *rules), strict=True))
    else:
        today = [replace(part, dates=1) for part in parts]
        found = dict(zip(parts, _one_pass(scenarios, today, *rules), strict=True))
        for part, future in zip(dated, _one_pass(later, dated, *rules), strict=True):
            found[part] = list(map(SimulatedCapital.followed_by, found[part], future))
    return [
        replace(capital, basic=found[basic[0]][n]) if basic else capital
        for own, *basic in groups
        for n, capital in enumerate(found[own])
    ]


def _one_pass(
    scenarios: Scenarios,
    requests: Sequence[Request],
    table: LifeTable,
    year: int,
    terms: Terms,
    confidence: float,
) -> list[list[SimulatedCapital]]:
    """Each request's capitals, when the departures of `scenarios` move `table` from `year` on."""
    jobs = []
    for request in requests:
        due = Liabilities.of(request.portfolios, table, request.curve, year, terms)
        jobs.append((due, np.arange(due.years)[: request.dates : request.step]))
    years = max(due.years for due, _ in jobs)
    samples = [_Sample(scenarios, confidence) for _ in jobs]
    anchors = scenarios.anchors(years)[0], compiled.forces(table.window(year, years))
    for block in scenarios.map(partial(_values, jobs, *anchors), years):
        for sample, values in zip(samples, block, strict=True):
            sample.add(values)
    return [
        list(sample.capitals(due.bel[:, : request.dates], dates, year))
        for request, (due, dates), sample in zip(requests, jobs, samples, strict=True)
    ]


class _Sample:
    """What is kept of values [portfolio, date, path]: their tail, their sum, and today's."""

    def __init__(self, scenarios: Scenarios, confidence: float) -> None:
        self._tail = UpperTail(scenarios.projection.paths, confidence)
        self._from_mean, self._total = scenarios.from_mean, np.zeros(())
        self._today: list[Floats] = []

    def add(self, values: Floats) -> None:
        self._tail.add(values)
        self._total = self._total + values.sum(axis=2)
        self._today.append(values[:, 0].copy())

    def capitals(self, bel: Floats, dates: Ints, year: int) -> Iterator[SimulatedCapital]:
        today = np.concatenate(self._today, axis=1)
        (high, errors), (paths, effects) = self._tail.quantiles(), self._tail.exceedances()
        origin = self._total / today.shape[1] if self._from_mean else bel[:, dates]
        for n, best in enumerate(bel):
            mixing = _mixing(best, dates)
            yield SimulatedCapital(
                RunOff(year, best, mixing @ np.maximum(high[n] - origin[n], 0.0)),
                mixing @ errors[n],
                today[n] - origin[n, 0],
                mixing,
                paths[n],
                effects[n],
                mean(today[n] - best[0]),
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
