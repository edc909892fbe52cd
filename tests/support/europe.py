"""A synthetic group of countries and one member of it, from known parameters of the AG's model."""

from functools import cache

import numpy as np

from longevity.core.counts import MortalityCounts

AGES, YEARS = np.arange(70, 91), np.arange(1970, 2020)
DRIFT, PERSISTENCE = -0.4, 0.8


@cache
def europe():
    """The member's counts, the group's, and the member's true log rates."""
    rng, shape = np.random.default_rng(3), (2, len(AGES), len(YEARS))
    common = np.cumsum(rng.normal(DRIFT, 0.3, (2, len(YEARS))), axis=1)
    own = np.zeros_like(common)
    for t in range(1, len(YEARS)):
        own[:, t] = PERSISTENCE * own[:, t - 1] + rng.normal(0, 0.3, 2)
    own[:, -3:] += 2.5 * PERSISTENCE ** np.arange(3)  # The closure needs a last kappa off zero.
    b = np.linspace(1.4, 0.6, len(AGES))[:, None] / len(AGES)
    level = np.array([-3.2, -3.7])[:, None, None] + 0.1 * (AGES - 70)[:, None]
    group = level + b * common[:, None]
    member = group + 0.05 + b[::-1] * own[:, None]

    def counts(log_rates, lives):
        deaths = rng.poisson(lives * np.exp(log_rates)).astype(float)
        return MortalityCounts(("male", "female"), AGES, YEARS, deaths, np.full(shape, lives))

    return counts(member, 2e5), counts(group, 3e6), member
