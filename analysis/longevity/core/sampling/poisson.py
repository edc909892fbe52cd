"""Poisson counts from normal draws, so that they can be shifted and mirrored like any other."""

import numpy as np
from scipy.special import ndtr, pdtr

from longevity.core import compiled
from longevity.core.arrays import Floats

_SMALL = 30.0


def poisson_quantiles(means: Floats, normal: Floats) -> Floats:
    """The least count whose distribution function reaches that of each `normal` draw. It is exact.

    Small means are summed term by term. For the others an expansion gives the count, and the
    distribution function decides where that is within its bound of a step (Giles 2016).
    """
    shape, small = means.shape, means.ravel() < _SMALL
    means, normal = means.ravel(), np.clip(normal, -7.0, 7.0).ravel()
    counts = np.empty(len(means))
    counts[small] = _summed(means[small], ndtr(normal[small]))
    mean, w = means[~small], normal[~small]
    root, square = np.sqrt(mean), w * w
    near = mean + root * w + (1 / 3 + square / 6) - w * (1 / 36 + square / 72) / root
    bound = (1 / 40 + square / 80 + square * square / 160) / mean
    large = np.maximum(np.floor(near + bound), 0.0)
    unsure = np.flatnonzero((near - large < bound) & (large > 0))
    large[unsure] -= pdtr(large[unsure] - 1, mean[unsure]) >= ndtr(w[unsure])
    counts[~small] = large
    return counts.reshape(shape)


@compiled.loop
def _summed(means: Floats, chances: Floats) -> Floats:
    counts = np.zeros(len(means))
    for i in range(len(means)):
        term = total = np.exp(-means[i])
        while total < chances[i] and term > 0.0:
            counts[i] += 1.0
            term *= means[i] / counts[i]
            total += term
    return counts
