"""What the state holds and how it moves. docs/methods/state-space.md has the equations.

One index, the mean log rate at the ages of pensioners, carries nearly all of an annuity's risk.
Its three volatilities are learnt from each population. What moves some ages against others
leaves that index alone, and has the same volatilities everywhere.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import product

import numpy as np

from longevity.core.arrays import Floats, Sex
from longevity.models.state_space.kalman import Belief, System
from longevity.models.state_space.surface import CENTRES, splines

INDEX_AGES = (65, 89)

_PASSING, _LEVEL, _TREND = (0.004, 0.04, 6), (0.003, 0.03, 5), (0.001, 0.006, 5)

VOLATILITIES = np.array(
    list(product(*(np.geomspace(*each) for each in (_PASSING, _LEVEL, _TREND)), (0.0, 1.0)))
)
"""The settings, equally likely beforehand: the sizes of the index's passing, level and trend
shocks, and whether a passing effect grows with age, as influenza's does."""

SIZE = len(CENTRES)
LEVEL, WAVE, WAVE_SLOPE, GAP, GAP_WAVE, GAP_WAVE_SLOPE = (
    slice(k * SIZE, (k + 1) * SIZE) for k in range(6)
)
TREND, GAP_TREND, PACE_ERROR = range(6 * SIZE, 6 * SIZE + 3)
"""Positions in the state. The gap is men's log rate less women's."""

INDEX = splines(np.arange(INDEX_AGES[0], INDEX_AGES[1] + 1)).mean(axis=0)
"""The weight of each spline in the index."""

TREND_KEPT, SLOPE_KEPT, WAVE_KEPT = 0.95, 0.9, 0.95
"""The shares that last from one year to the next."""

PACE_DOUBT = 0.003
"""The standard deviation of the long-run pace beforehand."""

_SHAPE_REACH = 30.0


@dataclass(frozen=True)
class Constants:
    """Maximum likelihood on thirteen populations in 1950-1989, by data/estimate_constants.py.

    First come the standard deviations of shocks that leave the index alone; then the gap's
    shocks as multiples of the common ones; then multiples for the youngest and oldest ages.
    """

    shape: float = 0.016
    passing_shape: float = 0.0095
    wave: float = 0.0098
    wave_slope: float = 0.0075
    gap_trend: float = 1.7
    gap_passing: float = 0.16
    gap_shape: float = 0.37
    gap_wave_slope: float = 0.99
    young_shape: float = 1.5
    young_wave: float = 4.1
    young_wave_slope: float = 1.5
    old_lasting: float = 0.59
    old_passing: float = 1.9
    ageing: float = 0.34
    """Years of age that the slope of a wave travels in a year."""
    gap_return: float = 0.064
    """The share of the gap's distance from its past mean that goes in a year."""


CONSTANTS = Constants()


def structure(
    sexes: tuple[Sex, ...],
    pace: Floats,
    volatilities: Floats = VOLATILITIES,
    constants: Constants = CONSTANTS,
) -> tuple[System, Belief]:
    """The system with the long-run `pace` of each spline, and the belief before any data."""
    eye, transition = np.eye(SIZE), _transition(constants)
    drift, loading = np.zeros(len(transition)), np.zeros((2, SIZE, len(transition)))
    drift[LEVEL] = -pace
    loading[0, :, LEVEL] = loading[0, :, WAVE] = loading[1, :, GAP] = loading[1, :, GAP_WAVE] = eye
    by_sex = np.kron([[1.0, 0.5 if sex == "male" else -0.5] for sex in sexes], eye)
    shocks, passing = _covariances(volatilities, constants)
    system = System(
        transition,
        drift,
        by_sex @ loading.reshape(2 * SIZE, -1),
        shocks,
        by_sex @ passing @ by_sex.T,
    )
    means, even = np.zeros(shocks.shape[:2]), np.zeros(len(shocks))
    # Of the volatilities, only the trend's reaches a part of the state that has a stationary law.
    _, one_of_each, alike = np.unique(volatilities[:, 2], return_index=True, return_inverse=True)
    return system, Belief(means, _first_covariances(transition, shocks[one_of_each])[alike], even)


def _lasting(constants: Constants) -> Floats:
    """Each spline's response to a lasting change of 1 in the index."""
    response = np.interp(CENTRES, [30, 55, 75, 100], [0, 1, 1, constants.old_lasting])
    return np.asarray(response / (INDEX @ response))


def _transition(constants: Constants) -> Floats:
    eye, share = np.eye(SIZE), constants.ageing * (CENTRES[1:] > 50) / np.diff(CENTRES)
    slope = SLOPE_KEPT * (eye + np.diag(share, -1) - np.diag(np.append(0.0, share)))
    waves, gap = (WAVE_KEPT * eye, slope), (1.0 - constants.gap_return) * eye
    move = _diagonal(eye[None], *waves, gap, *waves, np.diag([TREND_KEPT, SLOPE_KEPT, 1.0]))[0]
    move[WAVE, WAVE_SLOPE] = move[GAP_WAVE, GAP_WAVE_SLOPE] = eye
    move[LEVEL, TREND] = move[LEVEL, PACE_ERROR] = move[GAP, GAP_TREND] = _lasting(constants)
    return np.asarray(move)


def _beside_index(correlation: Floats, young: float, old: float) -> Floats:
    """The covariance of age effects with this `correlation`, given that the index stays put."""
    scale = np.interp(CENTRES, [10, 50, 75, 100], [young, 1, 1, old])
    covariance = np.outer(scale, scale) * correlation
    shared = covariance @ INDEX
    return np.asarray(covariance - np.outer(shared, shared) / (INDEX @ shared))


def _covariances(volatilities: Floats, c: Constants) -> tuple[Floats, Floats]:
    """For each setting: of the state's shocks, and of the passing common and gap effects."""
    smooth = np.exp(-0.5 * ((CENTRES[:, None] - CENTRES) / _SHAPE_REACH) ** 2)
    shape = c.shape**2 * _beside_index(smooth, c.young_shape, c.old_lasting)
    wave = c.wave**2 * _beside_index(np.eye(SIZE), c.young_wave, 1.0)
    slope = c.wave_slope**2 * _beside_index(np.eye(SIZE), c.young_wave_slope, c.old_lasting)
    brief = c.passing_shape**2 * _beside_index(smooth, c.young_shape, c.old_passing)
    even = np.interp(CENTRES, [30, 55], [0, 1])
    growing = np.interp(CENTRES, [30, 80, 100], [0, 1, c.old_passing])
    on_level = np.outer(_lasting(c), _lasting(c))
    year, level, trend, grows = (volatilities**2).T[:, :, None, None]
    on_even, on_growing = (np.outer(z, z) / (INDEX @ z) ** 2 for z in (even, growing))
    on_year = year * np.where(grows, on_growing, on_even)
    blocks = [level * on_level + shape, wave, slope]
    blocks += [c.gap_shape**2 * shape, 0.0 * wave, c.gap_wave_slope**2 * slope]
    shocks = _diagonal(*blocks, trend, c.gap_trend**2 * trend, 0.0 * trend)
    gap = c.gap_passing**2 * on_year + c.gap_shape**2 * brief
    return shocks, _diagonal(on_year + brief, gap)


def _diagonal(*blocks: Floats) -> Floats:
    """A block-diagonal matrix for each setting. The first block has the axis of settings."""
    edges = np.cumsum([0, *(block.shape[-1] for block in blocks)])
    matrices = np.zeros((len(blocks[0]), edges[-1], edges[-1]))
    for block, start, end in zip(blocks, edges, edges[1:], strict=False):
        matrices[:, start:end, start:end] = block
    return matrices


def _first_covariances(transition: Floats, shocks: Floats) -> Floats:
    """Level and gap are all but unknown; waves and trends have their stationary law."""
    stationary = np.ones(len(transition))
    stationary[LEVEL] = stationary[GAP] = stationary[PACE_ERROR] = 0.0
    only = np.outer(stationary, stationary)
    move, covariances = transition * only, shocks * only
    for _ in range(10):  # Each pass doubles the years summed.
        covariances, move = covariances + move @ covariances @ move.T, move @ move
    unknown = 1.0 - stationary
    unknown[PACE_ERROR] = PACE_DOUBT**2
    return np.asarray(covariances + np.diag(unknown))
