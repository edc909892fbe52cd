"""The benchmark's smoothing over ages, as matrices [exact age, age band].

The paper does not give it. The weights 1, 2, 3, 4, 4, 3, 2, 1 on the bands x - 4 to x + 3 bring
the supervisor's published trend back. They are centred on the exact age x.
"""

import numpy as np

from longevity.core.arrays import Floats, Ints

_REACH = 4


def trend_weights(ages: Ints) -> Floats:
    """Near either end, the weights that remain are scaled to sum to one."""
    return _triangles(ages, np.full(len(ages), _REACH))


def level_weights(ages: Ints) -> Floats:
    """Near either end the window narrows on both sides, since mortality is steep there.

    Infant mortality enters no other age, and the ages left without a window keep their own rate.
    """
    reach = np.minimum(ages - max(ages[0], 1), ages[-1] + 1 - ages)
    return _triangles(ages, np.clip(reach, 0, _REACH))


def _triangles(ages: Ints, reach: Ints) -> Floats:
    distance = np.abs(ages[None, :] + 0.5 - ages[:, None])
    weights = np.maximum(reach[:, None] + 0.5 - distance, 0.0) + np.diag(reach == 0)
    return np.asarray(weights / weights.sum(axis=1, keepdims=True))
