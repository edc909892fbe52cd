"""Plat (2009), section 6: q-forward loadings and market prices of risk, from his own tables."""

from pathlib import Path

import numpy as np

from longevity.pricing.q_forwards import forward_rate, loading, solve_exactly, summed_response
from longevity.replication.task import KnownDifference, Replication

# Table 5.
_DEVIATIONS = np.array([0.0150, 0.0005, 0.0012, 0.0175])
_CORRELATIONS = np.array(
    [[1, 0.2539, 0.0274, 0], [0.2539, 1, 0.0144, 0], [0.0274, 0.0144, 1, 0], [0, 0, 0, 1]]
)
# Table 6.
_AGES = np.array([45.0, 55.0, 65.0, 75.0])
_VOLATILITY = (0.0231, 0.0153, 0.0101, 0.0147)
_EXPECTED = (0.00306, 0.00709, 0.01618, 0.03542)
_YEARS = 10
# The mean of the fitted ages 20-84, and the last column of (6.10) summed over the years.
_MEAN_AGE = 52
_COHORT_YEARS = np.array([10.0, 10.0, 6.0, 0.0])


def _prices_of_risk(folder: Path) -> dict[str, float]:
    h = loading(_EXPECTED, forward_rate(_EXPECTED, _VOLATILITY, maturity=_YEARS, sharpe_ratio=0.25))
    covariance = _CORRELATIONS * np.outer(_DEVIATIONS, _DEVIATIONS)
    prices = solve_exactly(summed_response(_AGES, _MEAN_AGE, _YEARS, _COHORT_YEARS, covariance), h)
    names = [f"h.{age:.0f}" for age in _AGES] + [f"lambda.{n}" for n in ("k1", "k2", "k3", "gamma")]
    return {f"plat.{name}": float(value) for name, value in zip(names, [*h, *prices], strict=True)}


REPLICATIONS = (Replication(("plat.h.*", "plat.lambda.*"), (), _prices_of_risk),)
KNOWN_DIFFERENCES = (
    KnownDifference(
        "Plat 2009, equation 6.7",
        "Response of log rates to the prices of risk",
        "It adds up each year's shift in full, although three of the four factors revert to their "
        "mean. Table 7 comes back in that way. The report uses the model's own response, so that "
        "its scenarios reprice the quotes.",
    ),
    KnownDifference(
        "Salahnejhad and Lyu 2018, pricing results",
        "Prices of survivor bonds",
        "They rest on an insurer's private data, and are only plotted.",
    ),
)
