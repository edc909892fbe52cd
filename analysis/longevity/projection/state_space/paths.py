"""Paths of the state-space model. Every draw is standard normal."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from longevity.core.arrays import Floats, Ints, Sex
from longevity.core.blocks import Block
from longevity.models.state_space.fit import StateSpaceFit
from longevity.models.state_space.kalman import System
from longevity.projection.bands import Bands
from longevity.projection.scenarios import Banded
from longevity.projection.state_space.walk import Noise, Sparse, add_products, walk


@dataclass(frozen=True, eq=False)
class Motion:
    """How a state moves without shocks, and the log rates that its effects give."""

    transition: Floats
    drift: Floats
    loading: Floats
    pattern: Floats
    basis: Floats
    _calm: dict[int, Floats] = field(default_factory=dict, init=False, repr=False)

    @classmethod
    def of(cls, fit: StateSpaceFit) -> Motion:
        """That of `fit`."""
        system = fit.system
        return cls(system.transition, system.drift, system.loading, fit.pattern, fit.basis)

    def calm_effects(self, horizon: int) -> Floats:
        """The effects [effect, year, state] of a state, with a 1 after it, without any shock."""
        if horizon not in self._calm:
            size = len(self.drift)
            state = np.eye(size, size + 1)
            effects = np.empty((len(self.loading), horizon, size + 1))
            for year in range(horizon):
                state = self.transition @ state
                state[:, -1] += self.drift
                effects[:, year] = self.loading @ state
            self._calm[horizon] = effects
        return self._calm[horizon]

    def bands(self, effects: Floats) -> Bands:
        """The log rates of `effects` [effect, year, path]."""
        sexes, splines = len(self.pattern), self.basis.shape[1]
        terms = np.empty((sexes, splines + 1, effects[0].size))
        terms[:, :-1], terms[:, -1] = effects.reshape(sexes, splines, -1), 1.0

        def fill(rows: slice, rates: Floats) -> None:
            cells = rates.reshape(*rates.shape[:2], -1)
            np.matmul(self._design[:, rows], terms[:, :, : cells.shape[2]], out=cells)

        return Bands.filled((*self.pattern.shape, *effects.shape[1:]), fill)

    @cached_property
    def sparse(self) -> tuple[Sparse, Sparse]:
        """The transition and the loading."""
        return Sparse.of(self.transition[None]), Sparse.of(self.loading[None])

    @cached_property
    def _design(self) -> Floats:
        return np.dstack([np.tile(self.basis, (len(self.pattern), 1, 1)), self.pattern])


@dataclass(frozen=True, eq=False)
class StatePaths(Banded):
    """Each path draws a setting of the volatilities, a state of the last year, and the shocks.

    The settings come in the order of their risk, and have the `chances`.
    By setting, the state has the mean `means`; `doubt`, `shocks` and `passing` are roots of
    covariances, or None where that risk is left out.
    """

    sexes: tuple[Sex, ...]
    ages: Ints
    last_year: int
    motion: Motion
    chances: Floats
    means: Floats
    doubt: Floats | None
    shocks: Sparse | None
    passing: Sparse | None

    @classmethod
    def of(cls, fit: StateSpaceFit, *, parameter_risk: bool) -> StatePaths:
        """Without `parameter_risk`, every path starts from the expected state."""
        counts, belief, system = fit.counts, fit.belief, fit.system
        means = belief.means if parameter_risk else np.tile(belief.mean, (len(belief.means), 1))
        order = np.argsort(_risk(system), kind="stable")
        return cls(
            counts.sexes,
            counts.ages,
            int(counts.years[-1]),
            Motion.of(fit),
            chances=belief.weights[order],
            means=means[order],
            doubt=_roots(belief.covariances[order]) if parameter_risk else None,
            shocks=Sparse.of(_roots(system.shocks[order])),
            passing=Sparse.of(_roots(system.passing[order])),
        )

    def without_process_risk(self) -> StatePaths:
        return replace(self, shocks=None, passing=None)

    def effects(self, block: Block, horizon: int) -> Floats:
        """[effect, year, path]."""
        setting = block.choose("volatilities", self.chances, unlike=(0.5, 0.9, 0.98))

        def drawn(stream: str, roots: Sparse | None) -> Noise:
            """Years come first, so that a longer horizon continues."""
            if roots is None:
                return Noise.none()
            normal = block.generator(stream).standard_normal((horizon, block.size, roots.size))
            return Noise(roots.of_paths(setting), normal)

        motion, state = self.motion, self.means[setting]
        if self.doubt is not None:
            normal = block.generator("state").standard_normal((1, *state.shape))[0]
            add_products(self.doubt, setting, normal, state)
        transition, loading = (each.of_paths(0 * setting) for each in motion.sparse)
        noise = drawn("shocks", self.shocks), drawn("passing", self.passing)
        effects = np.empty((len(motion.loading), horizon, block.size))
        walk(state.T.copy(), motion.drift, transition, loading, *noise, effects)
        return effects

    def bands(self, block: Block, horizon: int) -> Bands:
        return self.motion.bands(self.effects(block, horizon))


def _risk(system: System) -> Floats:
    """By setting, the variance that a year's shocks give the sum of fifteen years' effects."""
    response = total = system.loading.sum(axis=0)
    for _ in range(14):
        response = response @ system.transition
        total = total + response
    return np.asarray(system.shocks @ total @ total + system.passing.sum(axis=(1, 2)))


def _roots(covariances: Floats) -> Floats:
    """Symmetric roots, which move smoothly with the fit: like fits give like paths on one seed."""
    roots, size = np.zeros_like(covariances), covariances.shape[1]
    # Parts of the state that nothing links have their own roots, and exact zeros between them.
    linked = np.linalg.matrix_power(covariances.any(axis=0), size)
    for part in {tuple(np.flatnonzero(row)) for row in linked if row.any()}:
        own = np.ix_(np.arange(len(roots)), part, part)
        values, vectors = np.linalg.eigh(covariances[own])
        # The root of a rounding error would differ visibly from one machine to the next.
        sizes = np.sqrt(np.where(values > 1e-13, values, 0.0))
        roots[own] = vectors * sizes[:, None] @ vectors.swapaxes(1, 2)
    return roots
