"""Many Poisson draws around each of the same means."""

from __future__ import annotations

import math

import numpy as np

from longevity.core import compiled
from longevity.core.arrays import Floats

_REJECTING_FROM = 10.0


@compiled.loop
def poisson_deaths(rng: np.random.Generator, means: Floats, replicates: int) -> Floats:
    """What `rng.poisson` draws for [replicate, cell], with each cell's constants worked out once.

    Large means take Hörmann's (1993) transformed rejection with squeeze, in his notation.
    """
    deaths, constants = np.empty((replicates, len(means))), np.empty((len(means), 5))
    for cell, mean in enumerate(means):
        own, b = constants[cell], 0.931 + 2.53 * math.sqrt(mean)
        own[0], own[1], own[2] = -0.059 + 0.02483 * b, b, 0.9277 - 3.6224 / (b - 2.0)
        own[3] = 1.1239 + 1.1328 / (b - 3.4)
        own[4] = math.log(mean) if mean >= _REJECTING_FROM else math.exp(-mean)
    for n in range(replicates):
        for cell, mean in enumerate(means):
            if mean < _REJECTING_FROM:
                k, product = 0.0, rng.random() if mean > 0.0 else 0.0
                while product > constants[cell, 4]:
                    k, product = k + 1.0, product * rng.random()
                deaths[n, cell] = k
                continue
            a, b, squeeze = constants[cell, 0], constants[cell, 1], constants[cell, 2]
            while True:
                u, v = rng.random() - 0.5, rng.random()
                rest = 0.5 - abs(u)
                k = np.floor((2.0 * a / rest + b) * u + mean + 0.43)
                if rest >= 0.07 and v <= squeeze:
                    break
                if k >= 0.0 and (rest >= 0.013 or v <= rest):
                    height = math.log(v * constants[cell, 3] / (a / rest**2 + b))
                    if height <= k * constants[cell, 4] - mean - math.lgamma(k + 1.0):
                        break
            deaths[n, cell] = k
    return deaths
