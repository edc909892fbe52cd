"""Random deaths in groups of lives, on many paths at once."""

from __future__ import annotations

from typing import Literal, TypeAlias

import numpy as np

from longevity.core import compiled
from longevity.core.arrays import Bools, Floats

Deaths: TypeAlias = Literal["poisson", "binomial"]

_INVERTED_UP_TO = 150
"""Up to this mean, inverting the Poisson law is faster than NumPy's sampler."""


def draw_deaths(
    rng: np.random.Generator, z: Floats, deaths: Deaths, alive: Floats, q: Floats
) -> Floats:
    """Deaths among `alive` [group, path], at `z` [path] times `q` [group]; all die where q is 1."""
    if deaths == "binomial":
        chance = np.where(q[:, None] < 1, np.minimum(q[:, None] * z, 1.0), 1.0)
        return np.asarray(rng.binomial(alive.astype(np.int64), chance), dtype=np.float64)
    died = rng.random(alive.shape)
    large = _invert_poisson(alive, np.ascontiguousarray(q), z, died)
    if large.any():
        died[large] = np.minimum(rng.poisson(alive[large] * q[large, None] * z), alive[large])
    return died


@compiled.loop
def _invert_poisson(alive: Floats, q: Floats, z: Floats, draws: Floats) -> Bools:
    """Turn uniform `draws` into capped Poisson deaths, and mark the groups too large for that.

    All paths step through the counts together, without a branch, so that the loop is vectorised.
    """
    paths, large = len(z), np.zeros(len(q), dtype=np.bool_)
    mean, chance, left = np.empty(paths), np.empty(paths), np.empty(paths)
    for g in range(len(q)):
        died, lives, beyond = draws[g], alive[g], 0
        if q[g] >= 1.0:
            for i in range(paths):
                died[i] = lives[i]
            continue
        for i in range(paths):
            mean[i] = lives[i] * q[g] * z[i]
            beyond += mean[i] > _INVERTED_UP_TO
        if beyond:
            large[g] = True
            continue
        for i in range(paths):
            chance[i] = compiled.exp(-mean[i])
        for i in range(paths):
            left[i], died[i] = died[i] - chance[i], 0.0
        for k in range(1, 4 * _INVERTED_UP_TO, 4):
            pending, steps = 0, (1.0 / k, 1.0 / (k + 1), 1.0 / (k + 2), 1.0 / (k + 3))
            for i in range(paths):
                rest, last, more = left[i], chance[i], 0.0
                for j in range(4):
                    more += 1.0 if rest > 0.0 else 0.0
                    last *= mean[i] * steps[j]
                    rest -= last
                left[i], chance[i] = rest, last if rest > 0.0 else 0.0
                died[i] += more
                pending += rest > 0.0
            if not pending:
                break
        for i in range(paths):
            died[i] = min(died[i], lives[i])
    return large
