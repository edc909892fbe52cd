"""D'Agostino's K-squared test, without the second that importing `scipy.stats` takes."""

from math import asinh, cbrt, exp, log, sqrt

import numpy as np

from longevity.core.arrays import Floats

_FEWEST = 20


def normality_p(residuals: Floats) -> float | None:
    """The p-value of normal skewness and kurtosis; None for few residuals, or none that vary."""
    n = len(residuals)
    if n < _FEWEST or residuals.std() < 1e-10:
        return None
    standard = (residuals - residuals.mean()) / residuals.std()
    skewness, kurtosis = float(np.mean(standard**3)), float(np.mean(standard**4))
    return exp(-(_skewness_score(skewness, n) ** 2 + _kurtosis_score(kurtosis, n) ** 2) / 2)


def _skewness_score(skewness: float, n: int) -> float:
    """D'Agostino's (1970) transformation to a standard normal."""
    scaled = skewness * sqrt((n + 1) * (n + 3) / (6 * (n - 2)))
    peak = 3 * (n**2 + 27 * n - 70) * (n + 1) * (n + 3) / ((n - 2) * (n + 5) * (n + 7) * (n + 9))
    w = sqrt(2 * (peak - 1)) - 1
    return asinh(scaled * sqrt((w - 1) / 2)) / sqrt(log(w) / 2)


def _kurtosis_score(kurtosis: float, n: int) -> float:
    """Anscombe and Glynn's (1983) transformation to a standard normal."""
    variance = 24 * n * (n - 2) * (n - 3) / ((n + 1) ** 2 * (n + 3) * (n + 5))
    scaled = (kurtosis - 3 * (n - 1) / (n + 1)) / sqrt(variance)
    skew = 6 * (n**2 - 5 * n + 2) / ((n + 7) * (n + 9))
    skew *= sqrt(6 * (n + 3) * (n + 5) / (n * (n - 2) * (n - 3)))
    a = 6 + 8 / skew * (2 / skew + sqrt(1 + 4 / skew**2))
    root = cbrt((1 - 2 / a) / (1 + scaled * sqrt(2 / (a - 4))))
    return (1 - 2 / (9 * a) - root) / sqrt(2 / (9 * a))
