"""How the family's fits take many versions of one more year at once."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import ClassVar, Self

import numpy as np

from longevity.core.arrays import Bools, Floats, Ints
from longevity.core.blocks import Block
from longevity.core.counts import MortalityCounts
from longevity.models.lee_carter import DEATHS_IN_EMPTY_CELL, LeeCarterFit, refit_with_year
from longevity.models.li_lee import LiLeeFit, joined
from longevity.models.likelihood_fit import ModelFit
from longevity.models.many_surfaces import Refitter, with_year
from longevity.models.maximum_likelihood import fit_model
from longevity.models.parameters import one_index
from longevity.models.two_stages import TwoStages, with_expected_years
from longevity.projection.bands import Bands
from longevity.projection.centres import Centres, Lines
from longevity.projection.family.lee_carter_paths import fitted_paths, random_walk
from longevity.projection.family.paths import ModelPaths
from longevity.projection.protocol import JumpOff, Learner, next_exposure

_LARGE_COUNT = 100


@dataclass(frozen=True, eq=False)
class Expectations(Centres):
    """The central projection of each parameter set of `paths`."""

    paths: ModelPaths

    def bands(self, paths: Ints, horizon: int) -> Bands:
        return self.paths.central_bands(horizon, paths % len(self.paths.level))

    @classmethod
    def joined(cls, blocks: Sequence[Self]) -> Self:
        return cls(ModelPaths.pool([block.paths for block in blocks]))


@dataclass(frozen=True, eq=False)
class LeastSquaresLearner(Learner):
    """With a random walk the projections are straight lines; else they follow `general`."""

    fit: LeeCarterFit
    jump_off: JumpOff
    general: ModelPaths | None
    log_scale: ClassVar[bool] = True

    def today(self) -> Centres:
        if self.general:
            return Expectations(self.general)
        walk = fitted_paths(self.fit, self.jump_off)
        return Lines(walk.jump_off[0, ..., None], (walk.b[0] * walk.drift[0, :, None])[..., None])

    def seen(self, deaths: Floats, expected: Floats) -> Floats:
        return without_log_bias(deaths, expected)

    def learn(self, deaths: Floats, block: Block) -> Centres:
        observed = _observed(deaths, self.fit.counts)
        terms = (refit_with_year(self.fit, s, observed[:, s]) for s in range(len(self.fit.a)))
        refits = one_index(*(np.stack(term, axis=1) for term in zip(*terms, strict=True)))
        if self.general:
            return Expectations(self.general.refitted(refits, observed))
        b, kappa = refits.b[:, :, 0], refits.kappa[:, :, 0]
        drift, _ = random_walk(kappa, np.append(self.fit.weights, 1.0))
        level = observed if self.jump_off == "observed" else refits.a + b * kappa[..., -1:]
        return Lines(np.moveaxis(level, 0, 2), np.moveaxis(b * drift[..., None], 0, 2))


@dataclass(frozen=True, eq=False)
class LikelihoodLearner(Learner):
    """Every term is refitted, and the time series of `paths` keep their orders."""

    counts: MortalityCounts
    paths: ModelPaths
    refitter: Refitter

    @classmethod
    def of(cls, fit: ModelFit, paths: ModelPaths) -> LikelihoodLearner:
        """The searches begin at the fit to a year that goes as expected."""
        exposure = next_exposure(fit.counts)
        expected = exposure * np.exp(paths.central_log_rates(1)[:, :, 0, 0])
        return cls(fit.counts, paths, Refitter.of(with_year(fit, expected, exposure)))

    def today(self) -> Centres:
        return Expectations(self.paths)

    def learn(self, deaths: Floats, block: Block) -> Centres | Bools:
        refits = self.refitter.refit_last_year(deaths)
        if not refits.converged.all():
            return ~refits.converged
        return Expectations(self.paths.refitted(refits, _observed(deaths, self.counts)))


@dataclass(frozen=True, eq=False)
class LiLeeLearner(Learner):
    """Both parts are refitted, with the references' deaths too. `drawn` gives next year's rates."""

    fit: LiLeeFit
    paths: ModelPaths
    drawn: ModelPaths
    stages: TwoStages

    @classmethod
    def of(cls, fit: LiLeeFit, paths: ModelPaths, drawn: ModelPaths) -> LiLeeLearner:
        """The searches begin at the fits to a year that goes as expected."""
        exposure, calm = next_exposure(fit.counts), Block(0, 0, 1)
        index = paths.without_process_risk().index_paths(calm, 1)[1][:, 0, 0, 0]
        group = with_expected_years(fit.common, index)
        weights = np.dstack([fit.own.weights, np.ones_like(exposure)])
        common = fit_model(fit.common.model, group, weights=weights, start=fit.common)
        expected = exposure * np.exp(paths.central_log_rates(1)[:, :, 0, 0])
        counts = fit.counts.with_year(expected, exposure)
        relative = replace(counts, exposure=counts.exposure * common.fitted_rates)
        own = fit_model(fit.own.model, relative, weights=weights, start=fit.own)
        return cls(fit, paths, drawn, TwoStages.of(common, own))

    def today(self) -> Centres:
        return Expectations(self.paths)

    def expected_elsewhere(self, block: Block) -> Floats:
        common, index = self.fit.common, self.drawn.index_paths(block, 1)[1][:, 0, 0].T
        own = np.exp(self.drawn.log_rates(block, 1)[:, :, 0]).transpose(2, 0, 1)
        rates = np.exp(common.a + common.b[:, 0] * index[..., None])
        return self.stages.expected_elsewhere(rates, next_exposure(self.fit.counts) * own)

    def learn(self, deaths: Floats, block: Block) -> Centres | Bools:
        elsewhere = block.generator("elsewhere").poisson(self.expected_elsewhere(block))
        return self.learn_jointly(deaths, elsewhere.astype(np.float64), block)

    def learn_jointly(self, deaths: Floats, elsewhere: Floats, block: Block) -> Centres | Bools:
        common, own = self.stages.refit_last_year(deaths + elsewhere, deaths)
        if not own.converged.all():
            return ~own.converged
        observed = _observed(deaths, self.fit.counts)
        return Expectations(self.paths.refitted(joined(common, own), observed))


def without_log_bias(deaths: Floats, expected: Floats) -> Floats:
    """Poisson `deaths` scaled so that their logarithm has the mean ln `expected`.

    Least squares takes errors in log rates to have mean zero. The logarithm of a small count is
    biased, and the fitted rates hold that bias already, so a plain draw would count it twice.
    """
    log_mean = np.log(expected)
    small = np.interp(log_mean, *_mean_log_deaths()) - log_mean
    bias = np.where(expected < _LARGE_COUNT, small, -0.5 / expected - 5 / 12 / expected**2)
    return np.asarray(np.maximum(deaths, DEATHS_IN_EMPTY_CELL) * np.exp(-bias))


@cache
def _mean_log_deaths() -> tuple[Floats, Floats]:
    """A fine grid of log Poisson means, and the exact mean log count at each."""
    grid, counts = np.linspace(-12.0, np.log(_LARGE_COUNT), 2000), np.arange(3 * _LARGE_COUNT)
    log_factorials = np.cumsum(np.log(np.maximum(counts, 1)))
    chances = np.exp(np.outer(grid, counts) - np.exp(grid)[:, None] - log_factorials)
    return grid, chances @ np.log(np.maximum(counts, DEATHS_IN_EMPTY_CELL))


def _observed(deaths: Floats, counts: MortalityCounts) -> Floats:
    return np.log(np.where(deaths > 0, deaths, DEATHS_IN_EMPTY_CELL) / next_exposure(counts))
