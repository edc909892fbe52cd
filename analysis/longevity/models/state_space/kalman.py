"""One year of the Kalman filter, for several settings of the volatilities at once."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from longevity.core.arrays import Floats


@dataclass(frozen=True, eq=False)
class System:
    """state' = `transition` state + `drift` + a shock; effects = `loading` state + a passing one.

    `shocks` and `passing` are the two covariances, with a leading axis of settings.
    """

    transition: Floats
    drift: Floats
    loading: Floats
    shocks: Floats
    passing: Floats


@dataclass(frozen=True, eq=False)
class Belief:
    """A mixture of normal states: `means` [setting, state], `covariances` and log weights."""

    means: Floats
    covariances: Floats
    log_weights: Floats

    @property
    def weights(self) -> Floats:
        """The probability of each setting."""
        weights = np.exp(self.log_weights - self.log_weights.max())
        return np.asarray(weights / weights.sum())

    @property
    def mean(self) -> Floats:
        """The expected state."""
        return np.asarray(self.weights @ self.means)

    @property
    def covariance(self) -> Floats:
        """The covariance of the state, within the settings and between them."""
        weights, apart = self.weights, self.means - self.mean
        return np.asarray(np.tensordot(weights, self.covariances, 1) + apart.T * weights @ apart)

    def ahead(self, system: System) -> Belief:
        """The belief about next year's state."""
        move = system.transition
        covariances = move @ self.covariances @ np.ascontiguousarray(move.T)
        covariances += system.shocks
        return Belief(self.means @ move.T + system.drift, covariances, self.log_weights)


@dataclass(frozen=True, eq=False)
class Update:
    """What a year's observation will do to a `prior` belief, whatever its value.

    By setting: the `expected` observation, the `whitener` that makes its surprise standard
    normal, and the `gain` [setting, row, state] of the state on that standard surprise.
    """

    prior: Belief
    expected: Floats
    whitener: Floats
    gain: Floats

    @classmethod
    def of(cls, prior: Belief, system: System, design: Floats, weight: float = 1.0) -> Update:
        """For `design` times the effects, plus standard errors; `weight` divides `passing`."""
        seen = design @ system.loading
        shared = seen @ prior.covariances
        variance = shared @ seen.T + design @ system.passing @ design.T / weight
        whitener = np.linalg.inv(np.linalg.cholesky(variance + np.eye(len(design))))
        return cls(prior, prior.means @ seen.T, whitener, whitener @ shared)

    def outcomes(self, values: Floats) -> tuple[Floats, Floats]:
        """Means [setting, case, state] and log weights [setting, case] after `values` [case, row].

        The log weights gain the log-likelihood, without its constant.
        """
        surprises = (values - self.expected[:, None]) @ self.whitener.swapaxes(1, 2)
        scale = np.log(np.diagonal(self.whitener, axis1=1, axis2=2)).sum(axis=1)
        log_weights = (self.prior.log_weights + scale)[:, None] - 0.5 * (surprises**2).sum(axis=2)
        return self.prior.means[:, None] + surprises @ self.gain, log_weights

    def belief(self, value: Floats) -> Belief:
        """The belief after one observed `value`."""
        means, log_weights = self.outcomes(value[None])
        covariances = self.prior.covariances - self.gain.swapaxes(1, 2) @ self.gain
        return Belief(means[:, 0], covariances, log_weights[:, 0])
