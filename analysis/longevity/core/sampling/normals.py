"""Standard normal draws by the method of Box and Muller (1958), which a compiler can vectorise."""

from math import factorial, pi, prod, sqrt

import numpy as np

from longevity.core import compiled
from longevity.core.arrays import Floats

_COSINE = tuple((-1) ** n / factorial(2 * n) for n in reversed(range(12)))
_SINE = tuple((-1) ** n / factorial(2 * n + 1) for n in reversed(range(11)))


def standard_normals(rng: np.random.Generator, shape: tuple[int, ...]) -> Floats:
    """Draws of the `shape`, whose rows have an even size. More rows continue the same draws."""
    draws = rng.random((shape[0], 2, prod(shape[1:]) // 2))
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
