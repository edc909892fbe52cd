"""Synthetic populations whose trend is known."""

from dataclasses import replace

import numpy as np

from longevity.core.arrays import SEXES
from longevity.core.counts import MortalityCounts

DRIFT, VOLATILITY = -0.02, 0.015


def population(seed=1, ages=(55, 90), years=(1984, 2023), exposure=2e5, shared_steps=None):
    """Gompertz rates on a random walk, with a reverting slope and cohort effect."""
    rng = np.random.default_rng(seed)
    x, t = np.arange(ages[0], ages[1] + 1), np.arange(years[0], years[1] + 1)
    shared = rng.standard_normal(len(t)) if shared_steps is None else shared_steps
    steps = 0.8 * shared + 0.6 * rng.standard_normal((2, len(t)))
    level = np.cumsum(DRIFT + VOLATILITY * steps, axis=1)
    slope = autoregression(rng, (2, len(t)), 0.6) * 5e-4
    cohort = autoregression(rng, (2, len(t) + len(x) - 1), 0.6) * 0.015
    log_rates = (
        np.array([-4.0, -4.5])[:, None, None]
        + (0.095 * (x - 65))[:, None]
        + level[:, None]
        + (x.mean() - x)[:, None] * slope[:, None]
        + cohort[:, t - t[0] - x[:, None] + x[-1]]
    )
    deaths = rng.poisson(exposure * np.exp(log_rates)).astype(float)
    return MortalityCounts(SEXES, x, t, deaths, np.full(deaths.shape, exposure))


def autoregression(rng, shape, phi):
    values = rng.standard_normal(shape)
    for t in range(1, shape[-1]):
        values[..., t] += phi * values[..., t - 1]
    return values


def with_excess(counts, years, factor):
    """The same population with `factor` times the deaths in `years`."""
    return replace(counts, deaths=counts.deaths * np.where(np.isin(counts.years, years), factor, 1))
