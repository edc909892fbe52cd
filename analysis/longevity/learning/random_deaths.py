"""Random deaths in one group of lives, on many paths at once, for compiled loops."""

from __future__ import annotations

from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from longevity.core import compiled
from longevity.core.arrays import Floats

Deaths: TypeAlias = Literal["poisson", "binomial"]

_INVERTED_UP_TO = 150
"""Up to this mean, inverting the Poisson law is faster than NumPy's sampler."""
_STRIDE, _FIRST_MIX, _SECOND_MIX = map(
    np.uint64, (0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB)
)


class Fates(NamedTuple):
    """What decides the deaths on some paths: their factors `z`, the law, and the random numbers.

    Inversion takes `uniform` draws, of which the first path's start at `first`. The other laws
    draw from `rng`. `room` is [3, path or more].
    """

    z: Floats
    binomial: bool
    rng: np.random.Generator
    first: int
    room: Floats


@compiled.inline
def uniform(place: int) -> float:
    """The draw at `place` in SplitMix64's sequence (Steele, Lea and Flood 2014).

    No draw needs the one before it, so a loop makes several at once, where NumPy's generators
    would take longer than the deaths themselves.
    """
    bits = np.uint64(place) * _STRIDE
    bits = (bits ^ bits >> np.uint64(30)) * _FIRST_MIX
    bits = (bits ^ bits >> np.uint64(27)) * _SECOND_MIX
    return float(np.int64((bits ^ bits >> np.uint64(31)) >> np.uint64(11)) * 2.0**-53)


@compiled.loop
def draw_deaths(fates: Fates, place: int, alive: Floats, q: float, died: Floats) -> None:
    """Fill `died` [path] from `alive`, at z times `q`; all die where q is 1.

    Poisson deaths are capped at the number alive. They take the uniform draws from `place` on.
    """
    z = fates.z
    if q >= 1.0:
        for i in range(len(z)):
            died[i] = alive[i]
    elif fates.binomial:
        for i in range(len(z)):
            died[i] = fates.rng.binomial(int(alive[i]), min(q * z[i], 1.0))
    elif not _invert_poisson(z, fates.first + place, alive, q, died, fates.room):
        for i in range(len(z)):
            died[i] = min(fates.rng.poisson(alive[i] * q * z[i]), alive[i])


@compiled.borrowing_loop
def _invert_poisson(
    z: Floats, place: int, alive: Floats, q: float, died: Floats, room: Floats
) -> bool:
    """Fill `died`, unless a mean is too large.

    All paths step through the counts together, without a branch, so that the loop is vectorised.
    """
    paths, beyond, mean, chance, left = len(z), 0, room[0], room[1], room[2]
    for i in range(paths):
        mean[i] = alive[i] * q * z[i]
        beyond += mean[i] > _INVERTED_UP_TO
    if beyond:
        return False
    for i in range(paths):
        chance[i] = compiled.exp(-mean[i])
    for i in range(paths):
        left[i], died[i] = uniform(place + i) - chance[i], 0.0
    for k in range(1, 4 * _INVERTED_UP_TO, 4):
        pending, steps = False, (1.0 / k, 1.0 / (k + 1), 1.0 / (k + 2), 1.0 / (k + 3))
        for i in range(paths):
            rest, last, count = left[i], chance[i], died[i]
            for j in range(4):
                count += 1.0 if rest > 0.0 else 0.0
                last *= mean[i] * steps[j]
                rest -= last
            left[i], chance[i], died[i] = rest, last if rest > 0.0 else 0.0, min(count, alive[i])
            pending |= rest > 0.0
        if not pending:
            break
    return True
