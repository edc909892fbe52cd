"""The level and trend stress that best match the simulated gains (section 4.2)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from longevity.core.arrays import Floats, Span, span_slice
from longevity.core.quantiles import error_of_sum
from longevity.danish.benchmark import Benchmark, cohort_expectancies
from longevity.danish.updates import Gains

PUBLISHED = 0.06
"""The paper's stress of both level and trend."""
STEP = 0.005
LARGEST = (0.5, 2.0)
"""The search for the level and the trend stress runs from zero to these."""
_REACH = (3, 16)
_NUDGE = 1e-4


@dataclass(frozen=True, eq=False)
class Calibration:
    """The stress [sex, 2] of level and trend, and its Monte Carlo `error`.

    `miss` [sex] is the root mean square gap to the simulated gains over `ages`, in years. The two
    parts trade off, so the stress as a whole is far more certain than either: `overall_error` is
    the error of the mean gain, as a level stress.
    """

    ages: Span
    stress: Floats
    error: Floats
    unisex_error: Floats
    overall_error: float
    miss: Floats

    @property
    def unisex(self) -> Floats:
        """The mean of the sexes' level stress, and of their trend stress."""
        return np.asarray(self.stress.mean(axis=0))


def stress_gains(benchmark: Benchmark, sex: int, stresses: Floats) -> Floats:
    """What each of the `stresses` [2, n] adds to cohort life expectancy, [age, n] (11)."""
    lower, steeper = np.c_[np.zeros(2), stresses]
    trend = np.outer(benchmark.trend[sex], 1.0 + steeper)
    level = np.outer(benchmark.level[sex], 1.0 - lower) * (1.0 - trend)
    expectancies = cohort_expectancies(level, trend, int(benchmark.ages[0]))
    return np.asarray(expectancies[:, 1:] - expectancies[:, :1])


def closest_stress(benchmark: Benchmark, sex: int, rows: slice, gains: Floats) -> Floats:
    """The point of the grid that minimises (12), for the `gains` at the ages in `rows`.

    The distance is nearly quadratic, with one valley. So the search takes a patch of the grid,
    wide enough to span that valley, and moves it until its best point is its centre.
    """
    centre = np.zeros(2, dtype=np.int64)
    while True:
        axes = [
            np.arange(max(at - reach, 0), min(at + reach, round(most / STEP)) + 1)
            for at, reach, most in zip(centre.tolist(), _REACH, LARGEST, strict=True)
        ]
        points = np.reshape(np.meshgrid(*axes, indexing="ij"), (2, -1))
        gaps = stress_gains(benchmark, sex, STEP * points.astype(np.float64))[rows] - gains[:, None]
        best = points[:, np.argmin((gaps**2).sum(axis=0))]
        if np.array_equal(best, centre):
            return np.asarray(np.round(STEP * best, 6))
        centre = best


def calibrate(benchmark: Benchmark, gains: Gains, ages: Span) -> Calibration:
    """The stress of each sex, with errors from the least-squares fit linearised around it."""
    rows = span_slice(gains.ages, ages, "ages", "The Danish calibration")
    stresses, misses, slopes = [], [], []
    for sex, target in enumerate(gains.quantile[:, rows]):
        stress = closest_stress(benchmark, sex, rows, target)
        near = stress_gains(benchmark, sex, stress[:, None] + _NUDGE * np.eye(2, 3, 1))[rows]
        stresses.append(stress)
        misses.append(np.sqrt(np.mean((near[:, 0] - target) ** 2)))
        slopes.append((near[:, 1:] - near[:, :1]) / _NUDGE)
    slope, sexes = np.stack(slopes), len(slopes)
    response = np.linalg.pinv(slope).transpose(1, 0, 2)  # [part, sex, age]

    def error(weights: Floats) -> float:
        draw = gains.draw[:, rows].reshape(weights.size, -1)
        effect = gains.effect[:, rows].reshape(weights.size, -1)
        return error_of_sum(weights.ravel(), draw, effect, gains.updates)

    return Calibration(
        ages,
        np.stack(stresses),
        np.array([[error(part * only[:, None]) for part in response] for only in np.eye(sexes)]),
        np.array([error(part / sexes) for part in response]),
        error(np.ones(slope.shape[:2]) / slope[..., 0].sum()),
        np.array(misses),
    )
