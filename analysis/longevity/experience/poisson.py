"""Coefficients by Poisson likelihood, for deaths that are counted by lives or by amounts."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from longevity.core.arrays import Floats

_MOST_STEPS = 100
_SHORTEST_STEP = 2.0**-30
_TOLERANCE = 1e-16


@dataclass(frozen=True, eq=False)
class PoissonFit:
    """The estimates, the deaths that they expect, and Pearson's residuals."""

    coefficients: Floats
    covariance: Floats
    expected: Floats
    residuals: Floats


def fit_poisson(
    deaths: Floats, sizes: Floats, model: Callable[[Floats], tuple[Floats, Floats]], start: Floats
) -> PoissonFit | None:
    """Fisher scoring from `start`; None if the likelihood has no maximum.

    `model` gives the expected deaths [age] and the slopes of their logarithm [age, coefficient].
    The variance of `deaths` is `sizes` times their expectation, or more if the residuals say so.
    """
    theta, (expected, slopes) = start, model(start)
    if not np.all(expected > 0):
        return None
    for _ in range(_MOST_STEPS):
        root = np.sqrt(expected)
        scale = np.linalg.norm(root[:, None] * slopes, axis=0)
        inverse = np.linalg.pinv(root[:, None] * slopes / scale) / scale[:, None]
        step = inverse @ ((deaths - expected) / root)
        if np.max((slopes @ step) ** 2) < _TOLERANCE:
            spare = len(deaths) / (len(deaths) - len(theta))
            excess = spare * np.sum((deaths - expected) ** 2 / sizes**2) / np.sum(expected / sizes)
            covariance = max(1.0, float(excess)) * (inverse * sizes) @ inverse.T
            return PoissonFit(theta, covariance, expected, (deaths - expected) / root / sizes**0.5)
        length, bar = 1.0, deviance(deaths, expected) + 1e-12 * deaths.sum()
        while not deviance(deaths, model(theta + length * step)[0]) <= bar:
            if (length := length / 2) < _SHORTEST_STEP:
                return None
        theta = theta + length * step
        expected, slopes = model(theta)
    return None


def deviance(deaths: Floats, expected: Floats) -> float:
    """Twice the log-likelihood that `expected` loses to a perfect fit; infinite if impossible."""
    if not np.all((expected > 0) & np.isfinite(expected)):
        return np.inf
    ratio = np.where(deaths > 0, deaths / expected, 1.0)
    return float(2.0 * np.sum(deaths * np.log(ratio) - deaths + expected))
