"""Two tests of normal residuals, without the second that importing `scipy.stats` takes."""

from dataclasses import dataclass
from math import asinh, cbrt, exp, log, sqrt

import numpy as np

from longevity.core.arrays import Floats

_FEWEST = 20


@dataclass(frozen=True)
class Normality:
    """A test's result; a normal sample has skewness 0 and kurtosis 3."""

    skewness: float
    kurtosis: float
    statistic: float

    @property
    def p_value(self) -> float:
        """The statistic is chi-squared with two degrees of freedom, and so exponential."""
        return exp(-self.statistic / 2.0)


def normality(residuals: Floats) -> Normality:
    """The Jarque-Bera test, which needs many residuals."""
    skewness, kurtosis = _moments(residuals)
    statistic = residuals.size / 6.0 * (skewness**2 + (kurtosis - 3.0) ** 2 / 4.0)
    return Normality(skewness, kurtosis, statistic)


def normality_p(residuals: Floats) -> float | None:
    """The p-value of D'Agostino's K-squared test; None for few residuals, or none that vary."""
    n = len(residuals)
    if n < _FEWEST or residuals.std() < 1e-10:
        return None
    skewness, kurtosis = _moments(residuals)
    statistic = _skewness_score(skewness, n) ** 2 + _kurtosis_score(kurtosis, n) ** 2
    return Normality(skewness, kurtosis, statistic).p_value


def _moments(residuals: Floats) -> tuple[float, float]:
    standard = (residuals - residuals.mean()) / residuals.std()
    return float(np.mean(standard**3)), float(np.mean(standard**4))


def _skewness_score(skewness: float, n: int) -> float:
    """The skewness of n normal values, made standard normal."""
    scaled = skewness * sqrt((n + 1) * (n + 3) / (6 * (n - 2)))
    peak = 3 * (n**2 + 27 * n - 70) * (n + 1) * (n + 3) / ((n - 2) * (n + 5) * (n + 7) * (n + 9))
    w = sqrt(2 * (peak - 1)) - 1
    return asinh(scaled * sqrt((w - 1) / 2)) / sqrt(log(w) / 2)


def _kurtosis_score(kurtosis: float, n: int) -> float:
    """The kurtosis of n normal values, made standard normal."""
    variance = 24 * n * (n - 2) * (n - 3) / ((n + 1) ** 2 * (n + 3) * (n + 5))
    scaled = (kurtosis - 3 * (n - 1) / (n + 1)) / sqrt(variance)
    skew = 6 * (n**2 - 5 * n + 2) / ((n + 7) * (n + 9))
    skew *= sqrt(6 * (n + 3) * (n + 5) / (n * (n - 2) * (n - 3)))
    a = 6 + 8 / skew * (2 / skew + sqrt(1 + 4 / skew**2))
    root = cbrt((1 - 2 / a) / (1 + scaled * sqrt(2 / (a - 4))))
    return (1 - 2 / (9 * a) - root) / sqrt(2 / (9 * a))
