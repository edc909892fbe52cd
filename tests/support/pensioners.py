"""A synthetic population whose index has a known level, trend and passing effect."""

import numpy as np

from longevity.core.arrays import SEXES
from longevity.core.counts import MortalityCounts

PASSING, LEVEL, TREND = 0.016, 0.0095, 0.0025


def pensioners(seed=0, years=(1980, 2019), ages=(60, 94), exposure=5e4, pace=0.016, trend=TREND):
    """Counts on Gompertz's law, with all ages and both sexes on one index."""
    rng = np.random.default_rng(seed)
    x, t = np.arange(ages[0], ages[1] + 1), np.arange(years[0], years[1] + 1)
    level, slope, index = 0.0, 0.0, []
    for _ in t:
        index.append(level + PASSING * rng.normal())
        level += slope - pace + LEVEL * rng.normal()
        slope = 0.95 * slope + trend * rng.normal()
    log_rates = np.array([-3.8, -4.3])[:, None, None] + 0.1 * (x - 65)[:, None] + np.array(index)
    deaths = rng.poisson(exposure * np.exp(log_rates)).astype(float)
    return MortalityCounts(SEXES, x, t, deaths, np.full(deaths.shape, exposure))
