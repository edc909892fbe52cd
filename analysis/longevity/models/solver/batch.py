"""Many refits of one design, from one maximum and one factorisation.

The search is BFGS, whose first guess of the inverse Hessian is the exact one of the original fit.
All replicates take that guess in one matrix product, and then each goes on by itself. A search
stops at the tolerance of Newton's method, or if it is rough, within a hundredth of a standard
error.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from longevity.core import compiled
from longevity.core.arrays import Bools, Floats, Ints
from longevity.core.compiled import dot
from longevity.models.solver import newton
from longevity.models.solver.design import Design
from longevity.models.solver.grid import Grid, Surfaces, fill_score

_MOST_STEPS, _MOST_RETREATS = 80, 4
_FAR = 4.0
_ROUGH_TOLERANCE = 1e-4
_GOING, _CONVERGED, _LOST = range(3)


class _Searches(NamedTuple):
    """Each replicate's `state` and `vector`, and the rest [replicate, free entry].

    `full` is its latest step before any retreat, and `change` the fall in the `score` since.
    `pairs` [step, replicate, 2] hold each move, and the inverse Hessian of that time times the
    change that it made; `weights` are the two factors of their update.
    """

    state: Ints
    vector: Floats
    score: Floats
    full: Floats
    change: Floats
    pairs: Floats
    weights: Floats


def climb(
    design: Design, start: Floats, inverse: Floats, surfaces: Surfaces, *, rough: bool = False
) -> tuple[Floats, Bools]:
    """The maxima [replicate, entry], and which of them were reached."""
    grid, count = Grid.of(design), len(surfaces.deaths)
    searches = _Searches(
        np.full(count, _GOING),
        np.tile(start, (count, 1)),
        *np.zeros((3, count, len(inverse))),  # type: ignore[call-arg]
        np.empty((_MOST_STEPS, count, 2, len(inverse))),
        np.empty((_MOST_STEPS, count, 2)),
    )
    _start(grid, surfaces, searches)
    tolerance = design.unit * (_ROUGH_TOLERANCE if rough else newton.TOLERANCE)
    with np.errstate(all="ignore"):
        for n in range(_MOST_STEPS):
            if not (going := np.flatnonzero(searches.state == _GOING)).size:
                break
            guesses = searches.score[going] @ inverse
            _advance(grid, surfaces, searches, going, guesses, n, tolerance)
        found = np.where((searches.state == _CONVERGED)[:, None], searches.vector, start)
    return found, (searches.state == _CONVERGED) & ~_sunk(design, grid, start, found, surfaces)


def _sunk(design: Design, grid: Grid, start: Floats, found: Floats, surfaces: Surfaces) -> Bools:
    """Replicates that drove a cell without deaths, or without survivors, far from the start.

    The likelihood may rise there for ever, with a score that vanishes all the same.
    """
    own = surfaces.deaths.min(axis=0) <= 0
    if grid.binomial:
        own |= (surfaces.deaths >= surfaces.exposure).any(axis=0)
    extreme = np.vstack([grid.deaths[: -len(own)] <= 0, own])
    index, factor = design.products[0][extreme.T[: len(design.used)][design.used]].T
    # A last entry of 1 is the partner of the age term.
    vectors = np.pad(np.vstack([start, found]).T, ((0, 1), (0, 0)), constant_values=1.0)
    predictors = (vectors[index] * vectors[factor]).sum(axis=0)
    return np.asarray((np.abs(predictors[:, 1:] - predictors[:, :1]) > _FAR).any(axis=0))


@compiled.borrowing_loop
def _start(grid: Grid, surfaces: Surfaces, searches: _Searches) -> None:
    for i in range(len(searches.state)):
        fill_score(grid, surfaces, i, searches.vector[i], searches.score[i])


@compiled.borrowing_loop
def _advance(
    grid: Grid,
    surfaces: Surfaces,
    searches: _Searches,
    going: Ints,
    guesses: Floats,
    n: int,
    tolerance: float,
) -> None:
    """Take step `n` of the searches that are `going`, from the steps that the first guess gives."""
    for row, i in enumerate(going):
        step, score, change = guesses[row], searches.score[i], searches.change[i]
        full, move, vector = searches.full[i], searches.pairs[n, i, 0], searches.vector[i]
        for k in range(n):
            moved, bent = searches.pairs[k, i, 0], searches.pairs[k, i, 1]
            weights = searches.weights[k, i]
            if k == n - 1:
                for j in range(len(step)):
                    bent[j] = full[j] - step[j]
                curvature = dot(moved, change)
                weights[0] = 1.0 / curvature if curvature > 0.0 else 0.0
                weights[1] = weights[0] + weights[0] ** 2 * dot(bent, change)
            along = dot(moved, score)
            on_moved = weights[1] * along - weights[0] * dot(bent, score)
            on_bent = weights[0] * along
            for j in range(len(step)):
                step[j] += on_moved * moved[j] - on_bent * bent[j]
        for j, entry in enumerate(grid.free):
            full[j], move[j], change[j] = step[j], step[j], score[j]
            vector[entry] += step[j]
        decrement = dot(score, step)
        if not tolerance <= abs(decrement) < np.inf:
            searches.state[i] = _CONVERGED if abs(decrement) < tolerance else _LOST
            continue
        searches.state[i] = _LOST
        for _ in range(_MOST_RETREATS + 1):
            fill_score(grid, surfaces, i, vector, score)
            # A step overshot if the slope along it now falls more steeply than it rose.
            slope = dot(score, move) / dot(change, move)
            if slope > -1.0:
                searches.state[i] = _GOING
                break
            back = slope / (slope - 1.0) if slope > -4.0 else 0.8
            for j, entry in enumerate(grid.free):
                vector[entry] -= back * move[j]
                move[j] -= back * move[j]
        for j in range(len(step)):
            change[j] -= score[j]
