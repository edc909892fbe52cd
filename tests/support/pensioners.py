"""A synthetic population whose index has a known level, trend and passing effect."""

import numpy as np

from longevity.core.arrays import SEXES
from longevity.core.counts import MortalityCounts
from longevity.models.state_space.structure import CONSTANTS

PASSING, LEVEL, TREND = 0.016, 0.0095, 0.0025


def pensioners(seed=0, years=(1980, 2019), ages=(60, 94), exposure=5e4, pace=0.016, trend=TREND):
    """Counts on Gompertz's law, with all ages on one index, and the model's sex gap."""
    rng = np.random.default_rng(seed)
    x, t = np.arange(ages[0], ages[1] + 1), np.arange(years[0], years[1] + 1)
    level, slope, gap, gap_slope, index = 0.0, 0.0, 0.0, 0.0, []
    for _ in t:
        apart = gap + CONSTANTS.gap_passing * PASSING * rng.normal()
        index.append(level + PASSING * rng.normal() + apart * np.array([0.5, -0.5]))
        level += slope - pace + LEVEL * rng.normal()
        slope = 0.95 * slope + trend * rng.normal()
        gap += gap_slope - CONSTANTS.gap_return * gap
        gap_slope = 0.9 * gap_slope + CONSTANTS.gap_trend * trend * rng.normal()
    log_rates = (np.array(index) + np.array([-3.8, -4.3])).T[:, None] + 0.1 * (x - 65)[:, None]
    deaths = rng.poisson(exposure * np.exp(log_rates)).astype(float)
    return MortalityCounts(SEXES, x, t, deaths, np.full(deaths.shape, exposure))
