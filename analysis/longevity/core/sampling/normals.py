"""Standard normal draws: a fast source of them, and a generator that takes them from any."""

from collections.abc import Callable
from math import factorial, pi, prod, sqrt
from typing import Any

import numpy as np

from longevity.core import compiled
from longevity.core.arrays import Floats
from longevity.core.blocks import Shape

_SHORTEST = 32
_COSINE = tuple((-1) ** n / factorial(2 * n) for n in reversed(range(12)))
_SINE = tuple((-1) ** n / factorial(2 * n + 1) for n in reversed(range(11)))


class WithNormals(np.random.Generator):
    """Draws as `own` does, but takes standard normal draws of any shape from `normals`."""

    def __init__(self, own: np.random.Generator, normals: Callable[[Shape], Floats]) -> None:
        super().__init__(own.bit_generator)
        self._normals = normals

    def standard_normal(self, size: Any = None, dtype: Any = np.float64, out: Any = None) -> Any:
        if size is None or out is not None:
            return super().standard_normal(size, dtype, out)
        shape = tuple(np.atleast_1d(size).tolist())
        return self._normals(shape).astype(dtype, copy=False)

    def normal(self, loc: Any = 0.0, scale: Any = 1.0, size: Any = None) -> Any:
        shape = np.broadcast(loc, scale).shape or None if size is None else size
        return loc + np.multiply(scale, self.standard_normal(shape))


def standard_normals(rng: np.random.Generator, shape: Shape) -> Floats:
    """Draws of the `shape`, of which more rows continue the same ones.

    The method of Box and Muller (1958) can be vectorised, and so takes a third of the time of
    NumPy's. That still draws short or odd rows.
    """
    if (size := prod(shape[1:])) % 2 or size < _SHORTEST:
        return rng.standard_normal(shape)
    draws = rng.random((shape[0], 2, size // 2))
    _transform(draws)
    return draws.reshape(shape)


@compiled.loop
def _transform(draws: Floats) -> None:
    """Turn uniform `draws` [row, radius or angle, draw] into normal ones."""
    for row in range(len(draws)):
        first, second = draws[row, 0], draws[row, 1]
        for i in range(len(first)):
            first[i] = sqrt(abs(2.0 * compiled.log(1.0 - first[i])))
        for i in range(len(first)):
            # The series are exact to the last digits for half the angle.
            half = pi * (second[i] - 0.5)
            cosine = sine = 0.0
            for term in _COSINE:
                cosine = cosine * (half * half) + term
            for term in _SINE:
                sine = sine * (half * half) + term
            radius, sine = first[i], sine * half
            first[i] = radius * (cosine - sine) * (cosine + sine)
            second[i] = 2.0 * radius * sine * cosine
