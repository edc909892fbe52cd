"""Capital as a quantile of simulated values, today and at future dates.

At each future date the portfolio has run off as expected, and mortality starts again from the
best estimate of that date. A scenario that lies some factor from its centre k years after the
valuation lies the same factor from the best estimate k years after the new start. Every date uses
the same scenarios, so the capital moves smoothly from one date to the next.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice

import numpy as np

from longevity.capital.scenarios import Scenarios
from longevity.core import compiled
from longevity.core.arrays import Floats, Ints
from longevity.core.curve import Curve
from longevity.core.portfolio import Portfolio, Terms
from longevity.core.quantiles import CONFIDENCE, Estimate
from longevity.core.sampling.figures import Figures, Sample
from longevity.core.sampling.tilt import Tilted
from longevity.projection.scenarios import BLOCK_PATHS
from longevity.valuation.margin import Regime, RegimeName, margin_weights
from longevity.valuation.scenario_values import Liabilities, Revaluation
from longevity.valuation.table_values import RunOff

_ROUND = 64
"""Blocks whose values at future dates are held at once. The quantiles of rounds are averaged."""
_HARDLY_ANY = 1e-3
_FEWEST_STEPS = 10


@dataclass(frozen=True, eq=False)
class Request:
    """Portfolios to value on one curve, at every `step`-th of the first `dates` dates (or all).

    A short run-off gets a shorter step.
    """

    portfolios: Sequence[Portfolio]
    curve: Curve
    dates: int | None = None
    step: int = 1


@dataclass(frozen=True, eq=False)
class SimulatedCapital:
    """One portfolio's best estimate `bels` and capital `figures` at each date from `year` on.

    `losses` holds today's loss on each path of `sample`. They are not
    equally likely. `own_deaths` [draw, path] are further losses that the capital includes.
    `origin` is the error in what losses are measured from, and `mean_loss` the mean value less the
    best estimate. On a curve with a volatility adjustment only today is valued, and `basic` holds
    the capital on the curve without it.
    """

    year: int
    bels: Floats
    figures: Figures
    losses: Floats
    sample: Sample
    origin: Figures
    mean_loss: Estimate
    own_deaths: Floats | None = None
    basic: SimulatedCapital | None = None

    @property
    def paths(self) -> int:
        """The number of scenarios."""
        return self.sample.paths

    @property
    def bel(self) -> float:
        """The best estimate at the valuation date."""
        return float(self.bels[0])

    @property
    def bel_error(self) -> float:
        """The Monte Carlo error of what losses are measured from."""
        return float(self.origin.errors)

    @property
    def scr(self) -> Estimate:
        """The capital at the valuation date."""
        return self.figures[0].estimate

    @property
    def run_off(self) -> RunOff:
        """The best estimate and the capital at each date."""
        return RunOff(self.year, self.bels, self.figures.values)

    @property
    def errors(self) -> Floats:
        """The Monte Carlo error of the capital at each date."""
        return self.figures.errors

    @property
    def future(self) -> SimulatedCapital:
        """The capital at every date, as the risk margin takes it."""
        return self.basic or self

    @property
    def all_losses(self) -> Floats:
        """Today's losses [..., path], with the members' own deaths if the capital holds them."""
        return self.losses if self.own_deaths is None else self.losses + self.own_deaths

    @property
    def standard_deviation(self) -> float:
        """That of today's loss."""
        return self.sample.standard_deviation(self.all_losses)

    def percentiles(self, levels: Sequence[float] | Floats) -> Floats:
        """Those of today's loss."""
        return self.sample.percentiles(self.all_losses, levels)

    def quantile_with(self, further: Floats, confidence: float) -> Figures:
        """The quantile of `losses` plus `further` ones [draw, path], whose mean is zero."""
        return self.sample.quantile(self.losses + further, confidence) - self.origin

    def risk_margin(self, curve: Curve, regime: Regime | RegimeName) -> Estimate:
        """The cost of holding this capital until the portfolio has run off."""
        held = self.future
        return held.figures.mixed(margin_weights(len(held.bels), curve, regime)).estimate

    def followed_by(self, ahead: SimulatedCapital) -> SimulatedCapital:
        """This capital today, and that of `ahead`, on the basic curve, at the future dates."""
        if self.basic:
            return replace(self, basic=self.basic.followed_by(ahead))
        today, later = self.figures[:1], ahead.figures[1:]
        figures = Figures(
            np.concatenate([today.values, later.values]),
            np.concatenate([today.effects, later.effects]),
        )
        return replace(self, bels=ahead.bels, figures=figures)

    def with_own_deaths(self, losses: Floats, confidence: float) -> SimulatedCapital:
        """With the `losses` [draw, path] from who dies."""
        added = self.quantile_with(losses, confidence).at_least_zero() - self.figures[0]
        return replace(self.raised_by(added), own_deaths=losses)

    def raised_by(self, added: Figures) -> SimulatedCapital:
        """With so much more capital today, which keeps its share of the best estimate later."""
        return replace(self, figures=self.figures + added.times(self.bels / self.bel))


def capital_of_values(
    scenarios: Scenarios, sample: Sample, bel: float, values: Floats, confidence: float
) -> SimulatedCapital:
    """Today's capital, from a portfolio's `values` on all paths of the `scenarios`."""
    kept = _Kept(scenarios, confidence, np.array([[bel]]), np.arange(1))
    kept.add(sample, values[None, None])
    return next(kept.capitals(sample, scenarios.year, 1))


def simulated_capital(
    scenarios: Scenarios,
    requests: Sequence[Request],
    terms: Terms,
    confidence: float = CONFIDENCE,
    table: Scenarios | None = None,
) -> list[SimulatedCapital]:
    """The quantile of the loss of every portfolio requested, in one pass over the scenarios.

    Their departures move their own best estimate, or that of the scenarios `table` from the year
    of those.
    """
    requests, table = [request for request in requests if request.portfolios], table or scenarios
    jobs = []
    for request in requests:
        due = Liabilities.of(request.portfolios, table.best, request.curve, table.year, terms)
        bel = due.bel.sum(axis=0)
        step = min(request.step, max(int(np.sum(bel > 0.01 * bel.max())) // _FEWEST_STEPS, 1))
        jobs.append((due, range(0, due.years, step)[: request.dates]))
    years = max(due.years for due, _ in jobs)
    centre = scenarios.anchors(years)[0]
    best = compiled.forces(table.best.window(table.year, years))
    work = partial(_on_block, [due.around(centre, best, dates) for due, dates in jobs])
    blocks = scenarios.map(work, years, min(due.youngest for due, _ in jobs))
    kept = [_Kept(scenarios, confidence, due.bel, np.array(dates)) for due, dates in jobs]
    samples = []
    for sample, values in _rounds(blocks, scenarios.paths):
        samples.append(sample)
        for each, own in zip(kept, values, strict=True):
            each.add(sample, own)
    sample = Sample.joined(samples)
    return [
        capital
        for request, each in zip(requests, kept, strict=True)
        for capital in each.capitals(sample, table.year, request.dates)
    ]


class _Kept:
    """What is kept of one request's values: today's, and the quantiles at the future `dates`.

    `bel` is [portfolio, date].
    """

    def __init__(self, scenarios: Scenarios, confidence: float, bel: Floats, dates: Ints) -> None:
        self._scenarios, self._confidence = scenarios, confidence
        self._bel, self._dates = bel, dates
        self._today: list[Floats] = []
        self._figures = Figures.exact(np.zeros((len(bel), len(dates))))

    def add(self, sample: Sample, values: Floats) -> None:
        """Take one round's `values` [portfolio, simulated date, path]."""
        self._today.append(values[:, 0].copy())
        bel = self._bel[:, self._dates]
        for at in zip(*np.nonzero((bel > 0) & (self._dates > 0)), strict=True):
            origin = self._origin(sample, values[at], bel[at])
            high = sample.quantile(values[at], self._confidence) - origin
            self._note(at, high.times(sample.paths / self._scenarios.paths))

    def capitals(self, sample: Sample, year: int, dates: int | None) -> Iterator[SimulatedCapital]:
        """Each portfolio's capital at the first `dates` dates. `sample` is that of all rounds."""
        today = np.concatenate(self._today, axis=1)
        for n, (values, bels) in enumerate(zip(today, self._bel[:, :dates], strict=True)):
            origin = self._origin(sample, values, bels[0])
            self._note((n, 0), sample.quantile(values, self._confidence) - origin)
            figures = self._figures[n].mixed(_mixing(bels, self._dates)).at_least_zero()
            mean, noise = sample.mean(values - bels[0]), origin.errors_only()
            mean = mean if self._scenarios.from_mean else mean - noise
            losses = values - origin.values
            yield SimulatedCapital(year, bels, figures, losses, sample, noise, mean.estimate)

    def _origin(self, sample: Sample, values: Floats, bel: float) -> Figures:
        """What losses are measured from."""
        if self._scenarios.from_mean:
            return sample.mean(values)
        return Figures.exact(np.asarray(bel)) + sample.table_noise(values, self._scenarios.averaged)

    def _note(self, at: tuple[int, ...], figure: Figures) -> None:
        self._figures.values[at] += figure.values
        self._figures.effects[at] += figure.effects


def _rounds(
    blocks: Iterator[tuple[Sample, list[Floats]]], paths: int
) -> Iterator[tuple[Sample, list[Floats]]]:
    """The blocks joined into rounds, of which the last takes what is left over."""
    for left in reversed(range(max(paths // (_ROUND * BLOCK_PATHS), 1))):
        samples, values = zip(*islice(blocks, _ROUND if left else None), strict=True)
        by_job = zip(*values, strict=True)
        yield Sample.joined(samples), [np.concatenate(job, axis=2) for job in by_job]


def _mixing(bel: Floats, dates: Ints) -> Floats:
    """Weights [date, simulated date] that put SCR / BEL on the cubic through the four nearest.

    Dates at which hardly anything is left do not count, and after the last the ratio holds.
    """
    if len(dates) == len(bel):
        return np.eye(len(bel))
    mixing = np.zeros((len(bel), len(dates)))
    usable = np.flatnonzero(bel[dates] > _HARDLY_ANY * bel.max())
    for date in range(len(bel) if len(usable) else 0):
        at = min(date, dates[usable[-1]])
        first = np.clip(np.searchsorted(dates[usable], at) - 2, 0, max(len(usable) - 4, 0))
        for node in (near := usable[first : first + 4]):
            others = dates[near[near != node]]
            share = np.prod((at - others) / (dates[node] - others))
            mixing[date, node] = share * bel[date] / bel[dates[node]]
    return mixing


def _on_block(
    jobs: Sequence[Revaluation], forces: Floats, block: Tilted
) -> tuple[Sample, list[Floats]]:
    return Sample.of(block), [job.values(forces) for job in jobs]
