"""The Kalman filter over many years: the steps of `kalman`, compiled.

The loops take `_LANES` settings at a time, on a last axis that the compiler vectorises, and skip
the zeros of the transition and the loading.
"""

from __future__ import annotations

import math

import numpy as np

from longevity.core import compiled
from longevity.core.arrays import Floats
from longevity.models.state_space.kalman import Belief, System

_LANES = 32
"""The innermost loops read it from their arrays: a constant would be unrolled, not vectorised."""
_ROWS = 7
"""Rows of an observation that are summed in one pass: one sex's splines."""


def filtered(
    first: Belief, system: System, designs: Floats, values: Floats, weights: Floats
) -> tuple[Belief, Floats]:
    """The last year's belief, and the means [year, setting, state] that each year left.

    `first` is the belief about the first year before its data. Years without weight are skipped.
    """
    settings, states = first.means.shape
    covariances, log_weights = np.empty((settings, states, states)), np.empty(settings)
    means = np.empty((len(designs), settings, states))
    model = _plain(system.transition), _plain(system.drift), _plain(system.loading)
    spare = (0, 0), (0, -designs.shape[1] % _ROWS)  # Rows of zeros observe nothing.
    data = _plain(np.pad(designs, (*spare, (0, 0)))), _plain(np.pad(values, spare)), _plain(weights)
    for low in range(0, settings, _LANES):
        own = np.minimum(np.arange(low, low + _LANES), settings - 1)
        mean, covariance, log_weight, shocks, passing = (
            _plain(np.moveaxis(each[own], 0, -1))
            for each in (
                first.means,
                first.covariances,
                first.log_weights,
                system.shocks,
                system.passing,
            )
        )
        by_year = _filter(
            model, (shocks, passing), data, mean[:, None].copy(), covariance, log_weight
        )
        means[:, own] = by_year.transpose(0, 2, 1)
        covariances[own], log_weights[own] = np.moveaxis(covariance, -1, 0), log_weight
    return Belief(means[-1].copy(), covariances, log_weights), means


def _plain(values: Floats) -> Floats:
    return np.array(values, dtype=np.float64, order="C")


@compiled.loop
def _filter(
    model: tuple[Floats, Floats, Floats],
    noise: tuple[Floats, Floats],
    data: tuple[Floats, Floats, Floats],
    mean: Floats,
    covariance: Floats,
    log_weight: Floats,
) -> Floats:
    """Bring the last two up to date, and give the means [year, state, lane]."""
    (move, drift, loading), (shocks, passing), (designs, values, weights) = model, noise, data
    means = np.empty((len(designs), len(move), _LANES))
    for year in range(len(designs)):
        if year:
            mean, moved = _times(move, mean), _times(move, covariance)
            for row in range(len(move)):
                for n in range(_LANES):
                    mean[row, 0, n] += drift[row]
            _copy(shocks, 1.0, covariance)
            _add_times_transposed(moved, move, covariance)
        if weights[year] > 0:
            design, loaded = designs[year], _times(loading, covariance)
            effects = np.empty_like(passing)
            _copy(passing, 1.0 / weights[year], effects)
            _add_times_transposed(loaded, loading, effects)
            variance = np.zeros((len(design), len(design), _LANES))
            _add_times_transposed(_times(design, effects), design, variance)
            surprise = _times(design, _times(loading, mean))
            for row in range(len(design)):
                for n in range(_LANES):
                    surprise[row, 0, n] = values[year, row] - surprise[row, 0, n]
                    variance[row, row, n] += 1.0
            gain = _times(design, loaded)
            _whiten(variance, gain, surprise, log_weight)
            _learn(gain, surprise, mean, covariance)
        for row in range(len(move)):
            for n in range(_LANES):
                means[year, row, n] = mean[row, 0, n]
    return means


@compiled.loop
def _copy(source: Floats, factor: float, target: Floats) -> None:
    given, made = source.reshape(-1), target.reshape(-1)
    for n in range(len(given)):
        made[n] = factor * given[n]


@compiled.loop
def _times(matrix: Floats, lanes: Floats) -> Floats:
    """`matrix` times each lane's matrix."""
    given = lanes.reshape(len(lanes), -1)
    made = np.zeros((len(matrix), given.shape[1]))
    for row in range(len(matrix)):
        for inner in range(len(lanes)):
            factor = matrix[row, inner]
            if factor != 0.0:
                for n in range(given.shape[1]):
                    made[row, n] += factor * given[inner, n]
    return made.reshape(len(matrix), lanes.shape[1], _LANES)


@compiled.borrowing_loop
def _add_times_transposed(lanes: Floats, matrix: Floats, total: Floats) -> None:
    for column in range(len(matrix)):
        for inner in range(matrix.shape[1]):
            factor = matrix[column, inner]
            if factor != 0.0:
                for row in range(len(lanes)):
                    for n in range(total.shape[2]):
                        total[row, column, n] += factor * lanes[row, inner, n]


@compiled.borrowing_loop
def _whiten(variance: Floats, gain: Floats, surprise: Floats, log_weight: Floats) -> None:
    """Divide `gain` and `surprise` by the Cholesky factor of `variance`, and weigh the surprise."""
    lanes = gain.shape[2]
    for row in range(len(variance)):
        for n in range(lanes):
            variance[row, row, n] = scale = 1.0 / math.sqrt(variance[row, row, n])
            surprise[row, 0, n] *= scale
            log_weight[n] += math.log(scale) - 0.5 * surprise[row, 0, n] ** 2
        for state in range(gain.shape[1]):
            for n in range(lanes):
                gain[row, state, n] *= variance[row, row, n]
        for below in range(row + 1, len(variance)):
            for n in range(lanes):
                variance[below, row, n] *= variance[row, row, n]
                surprise[below, 0, n] -= variance[below, row, n] * surprise[row, 0, n]
            for column in range(row + 1, below + 1):
                for n in range(lanes):
                    variance[below, column, n] -= variance[below, row, n] * variance[column, row, n]
            for state in range(gain.shape[1]):
                for n in range(lanes):
                    gain[below, state, n] -= variance[below, row, n] * gain[row, state, n]


@compiled.borrowing_loop
def _learn(gain: Floats, surprise: Floats, mean: Floats, covariance: Floats) -> None:
    lanes = gain.shape[2]
    for state in range(len(mean)):
        for row in range(len(gain)):
            for n in range(lanes):
                mean[state, 0, n] += gain[row, state, n] * surprise[row, 0, n]
        for low in range(0, len(gain), _ROWS):
            some = gain[low : low + _ROWS]
            for other in range(state + 1):
                for n in range(lanes):
                    taken = 0.0
                    for row in range(_ROWS):
                        taken += some[row, state, n] * some[row, other, n]
                    covariance[state, other, n] -= taken
        for other in range(state):
            for n in range(lanes):
                covariance[other, state, n] = covariance[state, other, n]
