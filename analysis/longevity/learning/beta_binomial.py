"""The Beta-Binomial model of Olivieri (2009): one cohort's uncertain death probability."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from longevity.core.arrays import Floats
from longevity.core.errors import InputError
from longevity.learning.poisson_gamma import GammaLaw, Prediction, around, summarise


@dataclass(frozen=True)
class BetaLaw:
    """What is believed of a death probability: as much as `a` deaths and `b` survivors show."""

    a: float
    b: float

    def __post_init__(self) -> None:
        if not (0 < self.a < math.inf and 0 < self.b < math.inf):
            raise InputError(f"A Beta law needs two positive parameters, not {self.a}, {self.b}.")

    @classmethod
    def like(cls, law: GammaLaw, q: float) -> BetaLaw:
        """The law with the mean and variance of Z times `q`."""
        mean = law.mean * q
        size = (1.0 - mean) * law.alpha / mean - 1.0 if mean > 0 else 0.0
        if size <= 0:
            raise InputError(
                f"No Beta law has the mean {mean:.4g} and a coefficient of variation of "
                f"{law.variation:.4g}: a death probability must stay between 0 and 1."
            )
        return cls(mean * size, (1.0 - mean) * size)

    @property
    def mean(self) -> float:
        """The expected death probability."""
        return self.a / (self.a + self.b)

    def updated(self, deaths: float, lives: float) -> BetaLaw:
        """The law after `deaths` among `lives`.

        >>> BetaLaw(1, 1).updated(2, 10).mean
        0.25
        """
        if not 0 <= deaths <= lives:
            raise InputError(f"There cannot be {deaths} deaths among {lives} lives.")
        return BetaLaw(self.a + deaths, self.b + lives - deaths)

    def probabilities(self, deaths: ArrayLike, lives: int) -> Floats:
        """The Beta-Binomial chance of each number of `deaths`, from none to all the `lives`."""
        from scipy.special import betaln

        k = np.asarray(deaths, dtype=np.float64)
        ways = -math.log(lives + 1) - betaln(k + 1, lives - k + 1)
        logs = ways + betaln(self.a + k, self.b + lives - k) - betaln(self.a, self.b)
        return np.asarray(np.exp(logs))

    def predict(self, lives: int) -> Prediction:
        """Next year's deaths among `lives`."""
        mean, size = lives * self.mean, self.a + self.b
        deviation = math.sqrt(mean * (1.0 - self.mean) * (size + lives) / (size + 1.0))
        deaths = around(mean, deviation)
        deaths = deaths[deaths <= lives]
        return summarise(mean, deviation, deaths, self.probabilities(deaths, lives))
