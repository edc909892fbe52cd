"""One more year for the state-space model: one step of its filter."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, Literal, Self

import numpy as np
from scipy.special import softmax

from longevity.core.arrays import Floats, Ints
from longevity.core.blocks import Block
from longevity.models.state_space.fit import StateSpaceFit
from longevity.models.state_space.kalman import Update
from longevity.models.state_space.surface import whitened
from longevity.projection.bands import Bands
from longevity.projection.centres import Centres
from longevity.projection.protocol import Learner, next_exposure
from longevity.projection.state_space.paths import Motion


@dataclass(frozen=True, eq=False)
class ExpectedPaths(Centres):
    """The expected log rates that follow from `states` [state, path]."""

    motion: Motion
    states: Floats

    def bands(self, paths: Ints, horizon: int) -> Bands:
        states = np.vstack([self.states[:, paths % self.states.shape[1]], np.ones(len(paths))])
        return self.motion.bands(np.tensordot(self.motion.calm_effects(horizon), states, 1))

    @classmethod
    def joined(cls, blocks: Sequence[Self]) -> Self:
        return cls(blocks[0].motion, np.hstack([block.states for block in blocks]))


@dataclass(frozen=True, eq=False)
class Filtering(Learner):
    """Revises the state and the volatilities' weights by Bayes' rule.

    Next year's `expected` deaths [sex, age] give the observation `centre`, and `reader` takes
    other deaths to their distance from it. So on average the revised state is today's forecast.
    """

    updating: ClassVar[Literal["refit", "filter", "stack"]] = "filter"

    motion: Motion
    state: Floats
    update: Update
    expected: Floats
    centre: Floats
    reader: Floats

    @classmethod
    def of(cls, fit: StateSpaceFit) -> Filtering:
        """Ready for the year after `fit`, which counts in full."""
        system, motion, ahead = fit.system, Motion.of(fit), fit.belief.ahead(fit.system)
        effects, sexes = system.loading @ ahead.mean, len(fit.pattern)
        covariance = system.loading @ ahead.covariance @ system.loading.T
        covariance += np.tensordot(ahead.weights, system.passing, 1)
        basis = np.kron(np.eye(sexes), fit.basis)
        variance = ((basis @ covariance) * basis).sum(axis=1).reshape(sexes, -1)
        log_rates = motion.bands(effects[:, None, None]).whole()[:, :, 0, 0] + variance / 2
        expected = next_exposure(fit.counts) * np.exp(log_rates)
        (design,), (reader,) = whitened(fit.basis, expected[None])
        update = Update.of(ahead, system, design)
        return cls(motion, fit.belief.mean, update, expected, design @ effects, reader)

    def today(self) -> Centres:
        return ExpectedPaths(self.motion, self.state[:, None])

    def learn(self, deaths: Floats, block: Block) -> Centres:
        surprise = (deaths - self.expected).reshape(len(deaths), -1)
        means, log_weights = self.update.outcomes(self.centre + surprise @ self.reader.T)
        states = np.einsum("gp,gps->sp", softmax(log_weights, axis=0), means)
        return ExpectedPaths(self.motion, states)
