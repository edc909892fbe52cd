"""How much less a count of deaths says when it is weighted by unequal pensions."""

from __future__ import annotations

import numpy as np

from longevity.core.arrays import Bools, Floats

FULL_CREDIBILITY = 1082.0
"""The deaths that fix a rate within 5% with 90% probability."""
_AGES_POOLED = 3


def death_sizes(
    deaths: Floats, lives_lost: Floats, mean_amounts: Floats, weights: Floats, usable: Bools
) -> Floats:
    """The variance of the amount that dies, for each unit expected, by age, from totals alone.

    All arguments are [age, year]. Given a cell's `lives_lost`, the amount in `deaths` scatters
    only because pensions differ, so that scatter measures their coefficient of variation.
    `weights` average the `mean_amounts` over the years.
    """
    died = usable & (lives_lost > 0)
    count = np.where(died, lives_lost, 0.0)
    relative = np.divide(deaths, mean_amounts, out=np.zeros(deaths.shape), where=died)
    total = weights.sum(axis=1)
    mean = np.sum(weights * mean_amounts, axis=1) / np.where(total > 0, total, 1.0)
    if not relative.sum() > 0:
        return np.asarray(mean)
    level = relative.sum() / count.sum()
    # Those who die may have smaller pensions at some ages than at others: compare within an age.
    width = 1 if usable.any(axis=0).sum() > 1 else _AGES_POOLED
    pool = np.nonzero(died)[0] // width
    count, relative = count[died], relative[died]
    pooled = np.bincount(pool, relative)[pool] / np.bincount(pool, count)[pool]
    freedom = len(pool) - len(np.unique(pool))
    scatter = np.sum((relative - pooled * count) ** 2 / count) / freedom if freedom else 0.0
    return np.asarray(mean * (level + scatter / level))


def credibility(deaths: float, variation: float, q: float, full: float = FULL_CREDIBILITY) -> float:
    """The limited-fluctuation weight of so many `deaths`, at pensions with this `variation`.

    >>> credibility(541, 1.0, 0.0)
    0.5
    """
    return min(1.0, float(np.sqrt(deaths / (full * (variation**2 + 1.0 - q)))))
