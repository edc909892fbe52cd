"""What the stochastic factors of a portfolio and of its classes share."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from longevity.core.arrays import Floats, Ints, Span
from longevity.core.matrices import symmetric_root


def wearing_off(ages: Ints, span: Span) -> Floats:
    """The share of selection left: 1 up to the first age of `span`, 0 from its last.

    >>> wearing_off(np.array([50, 60, 70, 100, 110]), (60, 100)).tolist()
    [1.0, 1.0, 0.75, 0.0, 0.0]
    """
    first, closing = span
    return np.asarray(np.clip((closing - ages) / (closing - first), 0.0, 1.0))


@dataclass(frozen=True, eq=False)
class Innovations:
    """Normal innovations of several factors, correlated with the step of the population's index.

    They are `loading` [..., factor] times the standardised step, plus `scale` [..., factor,
    factor] times independent noise. Leading axes are parameter sets.
    """

    loading: Floats
    scale: Floats

    @classmethod
    def of(cls, covariance: Floats) -> Innovations:
        """From the covariance [..., n + 1, n + 1] of n factors and, last, the index's step."""
        spread = np.sqrt(covariance[..., -1:, -1])
        loading = covariance[..., :-1, -1] / np.where(spread > 0, spread, np.inf)
        rest = covariance[..., :-1, :-1] - loading[..., :, None] * loading[..., None, :]
        return cls(loading, symmetric_root(rest))

    @property
    def deviation(self) -> Floats:
        """Each factor's standard deviation."""
        return np.asarray(np.sqrt(self.loading**2 + np.sum(self.scale**2, axis=-1)))

    @property
    def correlation(self) -> Floats:
        """Each factor's correlation with the index's step."""
        return np.asarray(self.loading / np.where(self.deviation > 0, self.deviation, np.inf))

    def pick(self, sets: int | Ints) -> Innovations:
        """One parameter set, or one for each path."""
        return Innovations(self.loading[sets], self.scale[sets])

    def values(self, shocks: Floats, noise: Floats) -> Floats:
        """[factor, year, path], from `shocks` [year, path] and `noise` [year, path, factor]."""
        if self.scale.ndim == 2:
            own = noise @ self.scale.T
        else:
            own = (self.scale @ noise.transpose(1, 2, 0)).transpose(2, 0, 1)
        return np.ascontiguousarray((own + shocks[..., None] * self.loading).transpose(2, 0, 1))
