"""How well a model fits."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from longevity.core.arrays import Floats
from longevity.core.counts import MortalityCounts


@dataclass(frozen=True)
class FitStatistics:
    """`parameters` is their number less the constraints; `observations` that of cells fitted."""

    loglik: float
    deviance: float
    parameters: int
    observations: int
    converged: bool = True

    @property
    def bic(self) -> float:
        """loglik - K ln(N) / 2, as in Plat (2009): higher is better."""
        return self.loglik - 0.5 * self.parameters * float(np.log(self.observations))

    @property
    def dispersion(self) -> float:
        """The deviance for each degree of freedom: near 1 if the model leaves only chance."""
        return self.deviance / max(self.observations - self.parameters, 1)

    @classmethod
    def total(cls, parts: Sequence[FitStatistics]) -> FitStatistics:
        """The statistics of independent fits taken together."""
        return cls(
            sum(part.loglik for part in parts),
            sum(part.deviance for part in parts),
            sum(part.parameters for part in parts),
            sum(part.observations for part in parts),
            all(part.converged for part in parts),
        )


def poisson_statistics(counts: MortalityCounts, rates: Floats, parameters: int) -> FitStatistics:
    """Statistics of `rates` [sex, age, year] if deaths are Poisson; deaths are not rounded."""
    from scipy.special import gammaln, xlogy

    deaths = counts.deaths[counts.observed]
    expected = (counts.exposure * rates)[counts.observed]
    loglik = np.sum(xlogy(deaths, expected) - expected - gammaln(deaths + 1.0))
    deviance = 2.0 * np.sum(xlogy(deaths, deaths / expected) - deaths + expected)
    return FitStatistics(float(loglik), float(deviance), parameters, deaths.size)
