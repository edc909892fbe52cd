"""How well a model fits."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from longevity.core.arrays import Floats
from longevity.models import likelihood
from longevity.models.specification import Link


@dataclass(frozen=True)
class FitStatistics:
    """`parameters` is their number less the constraints; `observations` that of cells fitted."""

    loglik: float
    deviance: float
    parameters: int
    observations: int
    converged: bool = True

    @classmethod
    def of(
        cls,
        link: Link,
        deaths: Floats,
        exposure: Floats,
        predictor: Floats,
        parameters: int,
        weights: Floats | None = None,
    ) -> FitStatistics:
        """The statistics of `predictor` on a row of cells."""
        weights = np.ones(len(deaths)) if weights is None else weights
        expected = likelihood.moments(link, predictor, exposure)[0]
        return cls(
            float(weights @ likelihood.log_likelihoods(link, deaths, exposure, predictor)),
            float(weights @ likelihood.deviances(link, deaths, exposure, expected)),
            parameters,
            len(deaths),
        )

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
