"""One fitting window refitted to many versions of one more year, whatever the model."""

from __future__ import annotations

from dataclasses import dataclass, fields
from functools import cache

import numpy as np

from longevity.core.arrays import Bools, Floats
from longevity.core.blocks import Block
from longevity.core.counts import MortalityCounts
from longevity.models.lee_carter import DEATHS_IN_EMPTY_CELL, LeeCarterFit, refit_surfaces
from longevity.models.li_lee import LiLeeFit
from longevity.models.parameters import ModelFit, Parameters
from longevity.models.solver.many_surfaces import Refitter, with_year
from longevity.projection.family.dynamics import Dynamics
from longevity.projection.family.from_fit import Fit, simulator_of
from longevity.projection.family.lee_carter_paths import JumpOff, fitted_paths, random_walk
from longevity.projection.family.paths import ModelPaths
from longevity.projection.scenarios import Simulator

_LARGE_COUNT = 100


@dataclass(frozen=True, eq=False)
class Lines:
    """Log rates that run in a straight line from `level`; both arrays are [sex, age, path]."""

    level: Floats
    slope: Floats


@dataclass(frozen=True, eq=False)
class Window:
    """A fit, ready to take another year on `exposure` [sex, age].

    `today` is its own central projection: straight lines for least-squares Lee-Carter with a
    random walk, and else the paths of one parameter set.
    """

    fit: Fit
    today: Lines | ModelPaths
    jump_off: JumpOff
    exposure: Floats
    refitter: Refitter | None = None

    @classmethod
    def of(cls, fit: Fit, simulator: Simulator, jump_off: JumpOff) -> Window:
        """`simulator` is the fit's; its time series keep their orders in every refit."""
        exposure = next_exposure(fit.counts)
        if isinstance(fit, LeeCarterFit) and not isinstance(simulator, ModelPaths):
            walk = fitted_paths(fit, jump_off)
            slope = walk.b[0] * walk.drift[0, :, None]
            return cls(
                fit, Lines(walk.jump_off[0, ..., None], slope[..., None]), jump_off, exposure
            )
        dynamics = simulator.dynamics if isinstance(simulator, ModelPaths) else Dynamics("auto")
        today, refitter = simulator_of(fit, dynamics=dynamics, jump_off=jump_off), None
        if isinstance(fit, ModelFit):
            expected = exposure * np.exp(today.central_log_rates(1)[:, :, 0, 0])
            refitter = Refitter.of(with_year(fit, expected, exposure))
        return cls(fit, today, jump_off, exposure, refitter)

    def refit(self, deaths: Floats, block: Block) -> tuple[Parameters, Bools]:
        """The parameters after each path's `deaths` [path, sex, age], and which have a maximum."""
        if self.refitter:
            refits = self.refitter.refit_last_year(deaths)
            return refits, refits.converged
        if isinstance(self.fit, LeeCarterFit):
            return _least_squares(self.fit, self._observed(deaths)), np.full(len(deaths), True)
        assert isinstance(self.fit, LiLeeFit) and isinstance(self.today, ModelPaths)
        return _with_drawn_indices(self.fit, self.today, block), np.full(len(deaths), True)

    def project(self, refits: Parameters, deaths: Floats) -> Lines | ModelPaths:
        """The central projections of `refits`, with their time series estimated anew."""
        observed = self._observed(deaths)
        if isinstance(self.today, ModelPaths):
            return self.today.refitted(refits, observed)
        assert isinstance(self.fit, LeeCarterFit)
        b, kappa = refits.b[:, :, 0], refits.kappa[:, :, 0]
        drift, _ = random_walk(kappa, np.append(self.fit.weights, 1.0))
        level = observed if self.jump_off == "observed" else refits.a + b * kappa[..., -1:]
        return Lines(np.moveaxis(level, 0, 2), np.moveaxis(b * drift[..., None], 0, 2))

    def _observed(self, deaths: Floats) -> Floats:
        return np.log(np.where(deaths > 0, deaths, DEATHS_IN_EMPTY_CELL) / self.exposure)


def next_exposure(counts: MortalityCounts) -> Floats:
    """Next year's exposure [sex, age]: at each age, the latest that was observed."""
    latest = counts.observed.shape[2] - 1 - np.argmax(counts.observed[:, :, ::-1], axis=2)
    return np.take_along_axis(counts.exposure, latest[:, :, None], axis=2)[:, :, 0]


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


def _least_squares(fit: LeeCarterFit, observed: Floats) -> Parameters:
    """A smoothing penalty keeps the value that it has today."""
    weights, terms = np.append(fit.weights, 1.0), []
    for s, history in enumerate(fit.log_rates):
        surface = np.empty((len(observed), len(history), len(weights)))
        surface[:, :, :-1], surface[:, :, -1] = history, observed[:, s]
        start = np.append(fit.raw_kappa[s], fit.raw_kappa[s, -1])
        terms.append(refit_surfaces(surface, weights, start, fit.smoothing, fit.penalty[s]))
    a, b, kappa = (np.stack(term, axis=1) for term in zip(*terms, strict=True))
    gamma = np.zeros((*a.shape[:2], a.shape[2] + len(weights) - 1))
    return Parameters(a, b[:, :, None], kappa[:, :, None], np.zeros_like(a), gamma)


def _with_drawn_indices(fit: LiLeeFit, today: ModelPaths, block: Block) -> Parameters:
    """The references' deaths are not simulated, so both indices are taken as observed."""
    own = fit.parameters
    a, b, kappa, b0, gamma = (
        np.repeat(getattr(own, term.name)[None], block.size, axis=0) for term in fields(Parameters)
    )
    drawn = np.moveaxis(today.index_paths(block, 1)[1], 3, 0)
    longer = np.pad(gamma, ((0, 0), (0, 0), (0, 1)))
    return Parameters(a, b, np.concatenate([kappa, drawn], axis=3), b0, longer)
