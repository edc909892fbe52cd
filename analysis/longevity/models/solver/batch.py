"""Many refits of one design side by side, from one maximum and one factorisation.

Arrays here are [entry or cell, replicate], so that every inner loop runs over replicates and
vectorises. The search is limited-memory BFGS, whose first guess of the inverse Hessian is the
exact one of the original fit. It stops at the tolerance of Newton's method, or if it is rough,
within a hundredth of a standard error.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from longevity.core import compiled
from longevity.core.arrays import Bools, Floats, Ints
from longevity.models.solver import newton
from longevity.models.solver.design import Design, Pairs

_MOST_STEPS, _MOST_RETREATS = 80, 4
_FAR = 4.0
_MEMORY, _LONG_MEMORY = 5, 40
_ROUGH_TOLERANCE, _ROUGH_MEMORY = 1e-4, 12


@dataclass(frozen=True, eq=False)
class Surfaces:
    """Weighted deaths and exposure [row, replicate] of the cells that differ from the design's.

    `row` gives each cell's row, or -1. Poisson exposure that does not differ has no rows.
    """

    row: Ints
    deaths: Floats
    exposure: Floats

    def take(self, replicates: Ints) -> Surfaces:
        """Some of the replicates."""
        deaths, exposure = (part.take(replicates, axis=1) for part in (self.deaths, self.exposure))
        return Surfaces(self.row, deaths, exposure)


class _Pair(NamedTuple):
    """A step, the fall in the score along it, and the inverse of their product by replicate."""

    move: Floats
    change: Floats
    weight: Floats

    def take(self, replicates: Ints) -> _Pair:
        return _Pair(*(each.take(replicates, axis=-1) for each in self))


def climb(
    design: Design, start: Floats, inverse: Floats, surfaces: Surfaces, *, rough: bool = False
) -> tuple[Floats, Bools]:
    """The maxima [entry, replicate], and which of them were reached."""
    given, count = surfaces, surfaces.deaths.shape[1]
    free = np.flatnonzero(design.free)
    # A last entry of 1 is the partner of the age term.
    vectors = np.repeat(np.append(start, 1.0)[:, None], count, axis=1)
    found, converged = vectors.copy(), np.zeros(count, bool)
    lanes, going = np.arange(count), np.ones(count, bool)
    tolerance, memory = (_ROUGH_TOLERANCE, _ROUGH_MEMORY) if rough else (newton.TOLERANCE, _MEMORY)
    memory = _LONG_MEMORY if design.model.has_ridge else memory
    recent: deque[_Pair] = deque(maxlen=memory)
    with np.errstate(all="ignore"):
        score = scores(design, vectors, surfaces)[free]
        for _ in range(_MOST_STEPS):
            step = _bfgs_step(inverse, score, recent)
            decrement = _dots(score, step) / design.unit
            _move(vectors, free, step)
            done = going & (np.abs(decrement) < tolerance)
            if done.any():
                found[:, lanes[done]], converged[lanes[done]] = vectors[:, done], True
            going &= ~done & np.isfinite(decrement)
            if not going.any():
                break
            if 2 * going.sum() <= len(going):
                keep = np.flatnonzero(going)
                lanes, going, surfaces = lanes[keep], going[keep], surfaces.take(keep)
                vectors, score, step = (each.take(keep, axis=1) for each in (vectors, score, step))
                recent = deque((pair.take(keep) for pair in recent), memory)
            for retreats in range(_MOST_RETREATS + 1):
                after = scores(design, vectors, surfaces)[free]
                # A step overshot if the slope along it now falls more steeply than it rose.
                slopes = _dots(after, step) / _dots(score, step)
                overshot = going & ~(slopes > -1.0)
                if retreats == _MOST_RETREATS or not overshot.any():
                    break
                back = step * np.where(overshot, np.fmin(slopes / (slopes - 1.0), 0.8), 0.0)
                vectors[free] -= back
                step -= back
            going &= ~overshot
            change, score = score - after, after
            curvature = _dots(step, change)
            recent.appendleft(_Pair(step, change, np.where(curvature > 0, 1.0 / curvature, 0.0)))
    return found[:-1], converged & ~_sunk(design, np.append(start, 1.0), found, given)


def _sunk(design: Design, start: Floats, found: Floats, surfaces: Surfaces) -> Bools:
    """Replicates that drove a cell without deaths, or without survivors, far from the start.

    The likelihood may rise there for ever, with a score that vanishes all the same.
    """
    extreme = (surfaces.deaths <= 0).any(axis=1)
    if design.model.link == "logit":
        extreme |= (surfaces.deaths >= surfaces.exposure).any(axis=1)
    cells = np.where(surfaces.row < 0, design.deaths <= 0, np.append(extreme, False)[surfaces.row])
    index, factor = design.products[0][cells].T
    moves = (found[index] * found[factor] - (start[index] * start[factor])[..., None]).sum(axis=0)
    return np.asarray((np.abs(moves) > _FAR).any(axis=0))


def scores(design: Design, vectors: Floats, surfaces: Surfaces) -> Floats:
    """The gradient [entry, replicate] at `vectors`, which end in an entry of 1."""
    total = np.zeros_like(vectors)
    _add_scores(
        vectors,
        *design.products,
        design.deaths,
        design.exposure,
        surfaces.row,
        surfaces.deaths,
        surfaces.exposure,
        design.model.link == "logit",
        total,
    )
    return total


@compiled.loop
def _add_scores(
    vectors: Floats,
    pairs: Pairs,
    bilinear: Bools,
    deaths: Floats,
    exposure: Floats,
    row: Ints,
    own_deaths: Floats,
    own_lives: Floats,
    binomial: bool,
    total: Floats,
) -> None:
    lanes = vectors.shape[1]
    work = np.empty(lanes)
    for cell in range(len(pairs)):
        index, factor = pairs[cell, 0, 0], pairs[cell, 0, 1]
        for i in range(lanes):
            work[i] = vectors[index, i] * vectors[factor, i]
        for term in range(1, len(bilinear)):
            index, factor = pairs[cell, term, 0], pairs[cell, term, 1]
            for i in range(lanes):
                work[i] += vectors[index, i] * vectors[factor, i]
        for i in range(lanes):
            work[i] = compiled.exp(work[i])
        if binomial:
            for i in range(lanes):
                work[i] /= 1.0 + work[i]
        own, dead, exposed = row[cell], deaths[cell], exposure[cell]
        if own < 0:
            for i in range(lanes):
                work[i] = dead - exposed * work[i]
        elif len(own_lives):
            for i in range(lanes):
                work[i] = own_deaths[own, i] - own_lives[own, i] * work[i]
        else:
            for i in range(lanes):
                work[i] = own_deaths[own, i] - exposed * work[i]
        for term in range(len(bilinear)):
            index, factor = pairs[cell, term, 0], pairs[cell, term, 1]
            for i in range(lanes):
                total[index, i] += work[i] * vectors[factor, i]
            if bilinear[term]:
                for i in range(lanes):
                    total[factor, i] += work[i] * vectors[index, i]


def _bfgs_step(inverse: Floats, score: Floats, recent: Iterable[_Pair]) -> Floats:
    """The two-loop recursion of limited-memory BFGS, over the `recent` pairs, the latest first."""
    rest, shares = score.copy(), []
    for pair in recent:
        shares.append((pair, pair.weight * _dots(pair.move, rest)))
        _add_multiples(rest, -shares[-1][1], pair.change)
    step = inverse @ rest
    for pair, share in reversed(shares):
        _add_multiples(step, share - pair.weight * _dots(pair.change, step), pair.move)
    return step


@compiled.borrowing_loop
def _move(vectors: Floats, free: Ints, step: Floats) -> None:
    for n, entry in enumerate(free):
        for i in range(step.shape[1]):
            vectors[entry, i] += step[n, i]


@compiled.loop
def _dots(first: Floats, second: Floats) -> Floats:
    total = np.zeros(first.shape[1])
    for entry in range(len(first)):
        for i in range(len(total)):
            total[i] += first[entry, i] * second[entry, i]
    return total


@compiled.loop
def _add_multiples(target: Floats, multiples: Floats, source: Floats) -> None:
    for entry in range(len(target)):
        for i in range(len(multiples)):
            target[entry, i] += multiples[i] * source[entry, i]
