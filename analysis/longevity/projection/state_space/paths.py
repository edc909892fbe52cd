"""Paths of the state-space model. Every draw is standard normal."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from longevity.core.arrays import Floats, Ints, Sex
from longevity.core.blocks import Block
from longevity.models.state_space.fit import StateSpaceFit
from longevity.models.state_space.kalman import System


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

    def effects(self, state: Floats, steps: Floats) -> Floats:
        """Effects [effect, year, path] after `state` [state, path] and `steps` [year, state, path].

        A step is all that is added in its year, the drift included.
        """
        effects = np.empty((len(self.loading), len(steps), state.shape[1]))
        for year, step in enumerate(steps):
            state = self.transition @ state + step
            effects[:, year] = self.loading @ state
        return effects

    def calm(self, horizon: int) -> Floats:
        """The steps of years without shocks."""
        return np.broadcast_to(self.drift[:, None], (horizon, len(self.drift), 1))

    def calm_effects(self, horizon: int) -> Floats:
        """The effects [effect, year, state] of a state, with a 1 after it, without any shock."""
        if horizon not in self._calm:
            steps = np.zeros((horizon, len(self.drift), len(self.drift) + 1))
            steps[..., -1] = self.drift
            self._calm[horizon] = self.effects(np.eye(*steps.shape[1:]), steps)
        return self._calm[horizon]

    def log_rates(self, effects: Floats) -> Floats:
        """[sex, age, year, path]."""
        by_sex = effects.reshape(len(self.pattern), self.basis.shape[1], -1)
        basis = np.dstack(
            [np.broadcast_to(self.basis, (len(by_sex), *self.basis.shape)), self.pattern]
        )
        rates = basis @ np.pad(by_sex, ((0, 0), (0, 1), (0, 0)), constant_values=1.0)
        return np.asarray(rates.reshape(*self.pattern.shape, *effects.shape[1:]))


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
    doubt: Floats | None
    shocks: Floats | None
    passing: Floats | None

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

        def drawn(stream: str, roots: Floats, years: int) -> Floats:
            """[year, row, path]. Years come first, so that a longer horizon continues."""
            normal = block.generator(stream).standard_normal((years, block.size, roots.shape[1]))
            return np.asarray((normal.swapaxes(0, 1) @ roots[setting]).transpose(1, 2, 0))

        state, steps = self.means[setting].T, self.motion.calm(horizon)
        if self.doubt is not None:
            state = state + drawn("state", self.doubt, 1)[0]
        if self.shocks is not None:
            steps = steps + drawn("shocks", self.shocks, horizon)
        effects = self.motion.effects(state, steps)
        if self.passing is not None:
            effects += drawn("passing", self.passing, horizon).swapaxes(0, 1)
        return effects

    def log_rates(self, block: Block, horizon: int) -> Floats:
        return self.motion.log_rates(self.effects(block, horizon))


def _risk(system: System) -> Floats:
    """By setting, the variance that a year's shocks give the sum of fifteen years' effects."""
    response = total = system.loading.sum(axis=0)
    for _ in range(14):
        response = response @ system.transition
        total = total + response
    return np.asarray(system.shocks @ total @ total + system.passing.sum(axis=(1, 2)))


def _roots(covariances: Floats) -> Floats:
    """Symmetric roots, which move smoothly with the fit: like fits give like paths on one seed."""
    values, vectors = np.linalg.eigh(covariances)
    # The root of a rounding error would differ visibly from one machine to the next.
    roots = np.sqrt(np.where(values > 1e-13, values, 0.0))
    return np.asarray(vectors * roots[:, None] @ vectors.swapaxes(1, 2))
