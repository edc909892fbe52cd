"""Sums for compiled loops, in whatever order the compiler can vectorise.

That order is the same on every call, and on every processor of one kind.
"""

from collections.abc import Callable

import numba

from longevity.core.arrays import Floats


def _dot(first: Floats, second: Floats) -> float:
    total = 0.0
    for i in range(len(first)):
        total += first[i] * second[i]
    return total


dot: Callable[[Floats, Floats], float] = numba.njit(fastmath={"contract", "reassoc"}, _nrt=False)(
    _dot
)
"""The inner product of two contiguous vectors."""
