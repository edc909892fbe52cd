"""How well a model fits."""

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


def poisson_statistics(counts: MortalityCounts, rates: Floats, parameters: int) -> FitStatistics:
    """Statistics of `rates` [sex, age, year] if deaths are Poisson; deaths are not rounded."""
    from scipy.special import gammaln, xlogy

    deaths = counts.deaths[counts.observed]
    expected = (counts.exposure * rates)[counts.observed]
    loglik = np.sum(xlogy(deaths, expected) - expected - gammaln(deaths + 1.0))
    deviance = 2.0 * np.sum(xlogy(deaths, deaths / expected) - deaths + expected)
    return FitStatistics(float(loglik), float(deviance), parameters, deaths.size)
