"""Scenarios of the AG's model."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np

from longevity.core import compiled
from longevity.core.ag_parameters import AgParameters, Series
from longevity.core.arrays import Bools, Floats, Ints, Sex
from longevity.core.blocks import Block
from longevity.projection.ag.excess import Excess
from longevity.projection.bands import Bands
from longevity.projection.centres import Centres

_BY_SET = ("level", "loadings", "start")


@dataclass(frozen=True, eq=False)
class AgPaths:
    """ln m = level + B K + beta kappa + excess, with K and kappa simulated from `start`.

    `level` is [set, sex, age], `loadings` [set, index, sex, age] and `start` [set, index, sex].
    Each path draws one set. `estimate` holds the paths of the fit, where these are its refits.
    """

    sexes: tuple[Sex, ...]
    ages: Ints
    last_year: int
    level: Floats
    loadings: Floats
    start: Floats
    series: Series
    excess: Excess | None
    noisy: bool = True
    estimate: AgPaths | None = None

    @classmethod
    def of(cls, given: AgParameters, excess: Excess | None, shift: Floats | float = 0.0) -> AgPaths:
        """The paths of each set of parameters, with a `shift` of the log rates."""
        common, own = given.common, given.own
        return cls(
            given.sexes,
            given.ages,
            given.last_year,
            common.a + own.a + shift,
            np.stack([common.b, own.b], axis=1),
            np.stack([common.index[..., -1], own.index[..., -1]], axis=1),
            given.series,
            excess,
        )

    def index_paths(self, block: Block, horizon: int) -> tuple[Ints, Floats]:
        """The set that each path drew, and K and kappa [index, sex, year, path]."""
        sets = block.parameter_sets(len(self.level))
        if not self.noisy:
            return sets, self._indices(sets, horizon)
        noise = block.generator("steps").standard_normal((horizon, block.size, self.start[0].size))
        roots = np.linalg.cholesky(self.series.covariance[sets])
        shocks = (roots @ noise.transpose(1, 2, 0)).reshape(block.size, 2, -1, horizon)
        return sets, self._indices(sets, horizon, shocks)

    def log_rates(self, block: Block, horizon: int) -> Floats:
        """Log rates [sex, age, year, path]."""
        return self._rates(*self.index_paths(block, horizon))

    def central_log_rates(self, horizon: int, sets: Ints) -> Floats:
        """Log rates [sex, age, year, set] with all shocks zero."""
        return self._rates(sets, self._indices(sets, horizon))

    def without_process_risk(self) -> AgPaths:
        """Every path has all shocks zero."""
        return replace(self, noisy=False)

    def stated_best_estimate(self) -> AgPaths:
        """The AG's table has the estimated parameters, and all shocks zero."""
        return (self.estimate or self).without_process_risk()

    def take(self, sets: Bools) -> AgPaths:
        """The paths of the marked sets."""
        series = Series(*(getattr(self.series, term.name)[sets] for term in fields(Series)))
        return replace(self, **{name: getattr(self, name)[sets] for name in _BY_SET}, series=series)

    def around(self, estimate: AgPaths) -> AgPaths:
        """These refits, moved so that their mean is the `estimate`, and with its covariance.

        Redrawn deaths add noise to kappa, which would weaken its persistence in every refit.
        """

        def moved(name: str, refits: object, fit: object) -> Floats:
            values: Floats = getattr(refits, name)
            return np.asarray(values - values.mean(axis=0) + getattr(fit, name))

        theta, c, a = (moved(name, self.series, estimate.series) for name in ("theta", "c", "a"))
        series = Series(theta, c, a, np.repeat(estimate.series.covariance, len(a), axis=0))
        level, loadings, start = (moved(name, self, estimate) for name in _BY_SET)
        return replace(
            self, level=level, loadings=loadings, start=start, series=series, estimate=estimate
        )

    @staticmethod
    def joined(parts: Sequence[AgPaths]) -> AgPaths:
        """The sets of all `parts`, in order."""

        def stacked(holders: Sequence[object], name: str) -> Floats:
            return np.concatenate([getattr(holder, name) for holder in holders])

        series = Series(*(stacked([p.series for p in parts], term.name) for term in fields(Series)))
        level, loadings, start = (stacked(parts, name) for name in _BY_SET)
        return replace(parts[0], level=level, loadings=loadings, start=start, series=series)

    def _indices(self, sets: Ints, horizon: int, shocks: Floats | None = None) -> Floats:
        series, latest = self.series, self.start[sets]
        constant = np.stack([series.theta[sets], series.c[sets]], axis=1)
        kept = np.stack([np.ones_like(series.a[sets]), series.a[sets]], axis=1)
        indices = np.zeros((*latest.shape, horizon)) if shocks is None else shocks
        for t in range(horizon):
            indices[..., t] += constant + kept * latest
            latest = indices[..., t]
        return np.ascontiguousarray(np.moveaxis(indices, 0, 3))

    def _rates(self, sets: Ints, indices: Floats) -> Floats:
        rates = np.empty((len(self.sexes), len(self.ages), *indices.shape[2:]))
        years = self.last_year + 1 + np.arange(rates.shape[2])
        excess = self.excess.log_factors(years) if self.excess else np.zeros(rates.shape[:3])
        level, loadings = (
            np.ascontiguousarray(np.moveaxis(term[sets], 0, -1))
            for term in (self.level, self.loadings)
        )
        _fill(level, loadings, indices, np.ascontiguousarray(excess), rates)
        return rates


@dataclass(frozen=True, eq=False)
class Tables(Centres):
    """The table of each parameter set of `paths`."""

    paths: AgPaths

    def bands(self, paths: Ints, horizon: int) -> Bands:
        return Bands.of(self.paths.central_log_rates(horizon, paths % len(self.paths.level)))

    @classmethod
    def joined(cls, blocks: Sequence[Self]) -> Self:
        return cls(AgPaths.joined([block.paths for block in blocks]))


@compiled.loop
def _fill(level: Floats, loadings: Floats, indices: Floats, excess: Floats, rates: Floats) -> None:
    sexes, ages, years, paths = rates.shape
    for s in range(sexes):
        for x in range(ages):
            base, b, beta = level[s, x], loadings[0, s, x], loadings[1, s, x]
            for t in range(years):
                row, common, own = rates[s, x, t], indices[0, s, t], indices[1, s, t]
                for i in range(paths):
                    row[i] = base[i] + b[i] * common[i] + beta[i] * own[i] + excess[s, x, t]
