"""The Poisson-Gamma model of Olivieri (2009): a life table that may be wrong by one factor.

True death probabilities are Z times the table's, for every cohort and year. Given Z, deaths are
Poisson. Z has a Gamma law, which stays a Gamma law as deaths are observed. Only the total of
the expected deaths matters, so one cohort and many are the same calculation.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from longevity.core.arrays import Floats
from longevity.core.errors import InputError


@dataclass(frozen=True)
class Prediction:
    """The mean and standard deviation of a number of deaths, and its central 95% interval."""

    mean: float
    deviation: float
    lower: float
    upper: float


@dataclass(frozen=True)
class GammaLaw:
    """What is believed of Z: as much as `alpha` deaths would show where `beta` were expected."""

    alpha: float
    beta: float

    def __post_init__(self) -> None:
        if not (0 < self.alpha < math.inf and 0 < self.beta < math.inf):
            raise InputError(
                f"A Gamma law needs two positive parameters, not {self.alpha} and {self.beta}."
            )

    @classmethod
    def around_shock(cls, shock: float, weight: float) -> GammaLaw:
        """The law whose mean lies `shock` below 1, and which weighs as `weight` expected deaths.

        >>> GammaLaw.around_shock(0.25, 100)
        GammaLaw(alpha=75.0, beta=100)
        """
        if shock >= 1:
            raise InputError(f"Mortality must fall by less than 100%, but the shock is {shock}.")
        return cls((1.0 - shock) * weight, weight)

    @property
    def mean(self) -> float:
        """The expected Z."""
        return self.alpha / self.beta

    @property
    def shock(self) -> float:
        """The expected fall in mortality; negative for a rise."""
        return 1.0 - self.mean

    @property
    def variation(self) -> float:
        """The coefficient of variation of Z, and so of every death probability."""
        return 1.0 / math.sqrt(self.alpha)

    def quantile(self, level: float) -> float:
        """The value that Z stays below with the probability `level`."""
        from scipy import special

        return float(special.gammaincinv(self.alpha, level)) / self.beta

    def draw(self, rng: np.random.Generator, paths: int) -> Floats:
        """One Z for each path."""
        return rng.standard_gamma(self.alpha, paths) / self.beta

    def updated(self, deaths: float, expected: float) -> GammaLaw:
        """The law after `deaths` were seen where the table gave `expected`.

        >>> GammaLaw(75, 100).updated(125, 100).mean
        1.0
        """
        if not (deaths >= 0 and expected >= 0):
            raise InputError(f"Deaths cannot be negative: {deaths} seen, {expected} expected.")
        return GammaLaw(self.alpha + float(deaths), self.beta + float(expected))

    def probabilities(self, deaths: ArrayLike, expected: float) -> Floats:
        """The negative binomial chance of each number of `deaths`; the table gives `expected`."""
        from scipy import special

        k, odds = np.asarray(deaths, dtype=np.float64), expected / self.beta
        ways = special.gammaln(self.alpha + k) - special.gammaln(k + 1) - math.lgamma(self.alpha)
        logs = ways + special.xlogy(k, odds) - (self.alpha + k) * math.log1p(odds)
        return np.asarray(np.exp(logs))

    def predict(self, expected: float) -> Prediction:
        """Next year's deaths, where the table gives `expected`."""
        mean = self.mean * expected
        deviation = math.sqrt(mean * (1.0 + expected / self.beta))
        deaths = around(mean, deviation)
        return summarise(mean, deviation, deaths, self.probabilities(deaths, expected))


def learn(prior: GammaLaw, deaths: Iterable[float], expected: Iterable[float]) -> list[GammaLaw]:
    """The law at the start of each year, and after the last."""
    laws = [prior]
    for seen, foreseen in zip(deaths, expected, strict=True):
        laws.append(laws[-1].updated(seen, foreseen))
    return laws


def poisson_prediction(mean: float) -> Prediction:
    """Deaths where Z is known, so that only chance is left."""
    from scipy import special

    deaths = around(mean, math.sqrt(mean))
    chances = np.exp(special.xlogy(deaths, mean) - mean - special.gammaln(deaths + 1))
    return summarise(mean, math.sqrt(mean), deaths, chances)


def around(mean: float, deviation: float) -> Floats:
    """Consecutive counts that hold all of a law's lower tail, and its 97.5% quantile."""
    return np.arange(max(math.floor(mean - 12 * deviation), 0), mean + 7 * deviation + 2, 1.0)


def summarise(mean: float, deviation: float, deaths: Floats, chances: Floats) -> Prediction:
    """A prediction from the `chances` of consecutive numbers of `deaths`."""
    lower, upper = deaths[np.searchsorted(np.cumsum(chances), [0.025, 0.975])]
    return Prediction(mean, deviation, float(lower), float(upper))
