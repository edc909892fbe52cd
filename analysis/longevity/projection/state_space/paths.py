"""Paths of the state-space model. Every draw is standard normal."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from longevity.core.arrays import Floats, Ints, Sex
from longevity.core.blocks import Block
from longevity.models.state_space.fit import StateSpaceFit
from longevity.models.state_space.kalman import System
from longevity.projection.state_space.walk import Noise, Sparse, walk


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
            state, effects = (
                np.eye(size, size + 1),
                np.empty((len(self.loading), horizon, size + 1)),
            )
            for year in range(horizon):
                state = self.transition @ state
                state[:, -1] += self.drift
                effects[:, year] = self.loading @ state
            self._calm[horizon] = effects
        return self._calm[horizon]

    def log_rates(self, effects: Floats) -> Floats:
        """[sex, age, year, path]."""
        rates = np.empty((*self.pattern.shape, *effects.shape[1:]))
        self.fill(effects, rates.reshape(*self.pattern.shape, -1))
        return rates

    def fill(self, effects: Floats, rates: Floats) -> None:
        """Write the log rates of `effects` [effect, ...] into `rates` [sex, age, cell]."""
        sexes, splines = len(self.pattern), self.basis.shape[1]
        terms = np.ones((sexes, splines + 1, rates.shape[2]))
        terms[:, :-1] = effects.reshape(sexes, splines, -1)
        basis = np.dstack([np.broadcast_to(self.basis, (sexes, *self.basis.shape)), self.pattern])
        np.matmul(basis, terms, out=rates)


@dataclass(frozen=True, eq=False)
class StatePaths:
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
    doubt: Sparse | None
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
            shocks=_roots(system.shocks[order]),
            passing=_roots(system.passing[order]),
        )

    def without_process_risk(self) -> StatePaths:
        return replace(self, shocks=None, passing=None)

    def effects(self, block: Block, horizon: int) -> Floats:
        """[effect, year, path]."""
        setting = block.choose("volatilities", self.chances, unlike=(0.5, 0.9, 0.98))

        def drawn(stream: str, roots: Sparse | None, years: int) -> Noise:
            """Years come first, so that a longer horizon continues."""
            if roots is None:
                return Noise.none()
            normal = block.generator(stream).standard_normal((years, block.size, roots.size))
            return Noise(roots.of_paths(setting), normal)

        motion, same = self.motion, np.zeros(block.size, np.int64)
        return walk(
            self.means[setting].T.copy(),
            motion.drift,
            *(Sparse.of(each[None]).of_paths(same) for each in (motion.transition, motion.loading)),
            drawn("state", self.doubt, 1),
            drawn("shocks", self.shocks, horizon),
            drawn("passing", self.passing, horizon),
            (len(motion.loading), horizon),
        )

    def log_rates(self, block: Block, horizon: int) -> Floats:
        return self.motion.log_rates(self.effects(block, horizon))


def _risk(system: System) -> Floats:
    """By setting, the variance that a year's shocks give the sum of fifteen years' effects."""
    response = total = system.loading.sum(axis=0)
    for _ in range(14):
        response = response @ system.transition
        total = total + response
    return np.asarray(system.shocks @ total @ total + system.passing.sum(axis=(1, 2)))


def _roots(covariances: Floats) -> Sparse:
    """Symmetric roots, which move smoothly with the fit: like fits give like paths on one seed."""
    roots, size = np.zeros_like(covariances), covariances.shape[1]
    # Parts of the state that nothing links have their own roots, and exact zeros between them.
    linked = np.linalg.matrix_power(covariances.any(axis=0), size)
    for part in {tuple(np.flatnonzero(row)) for row in linked if row.any()}:
        own = np.ix_(range(len(roots)), part, part)
        values, vectors = np.linalg.eigh(covariances[own])
        # The root of a rounding error would differ visibly from one machine to the next.
        sizes = np.sqrt(np.where(values > 1e-13, values, 0.0))
        roots[own] = vectors * sizes[:, None] @ vectors.swapaxes(1, 2)
    return Sparse.of(roots)
