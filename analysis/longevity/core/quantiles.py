"""Simulated figures with their Monte Carlo error."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from longevity.core.arrays import Floats, Ints
from longevity.core.errors import InputError

CONFIDENCE = 0.995
"""The level of the directive's value-at-risk."""
DEVIATIONS_95 = 1.959964
"""Standard deviations to either side that hold 95% of a normal law."""
FEWEST_BEYOND = 10
"""With fewer draws than this beyond a quantile, it and its error are unreliable."""
FEWEST_AIMED = 256
"""The same holds with fewer draws than this in all, if they are aimed at the quantile."""


@dataclass(frozen=True)
class Estimate:
    """A simulated figure and its Monte Carlo standard error."""

    value: float
    error: float


def quantile_with_error(draws: Floats, level: float) -> tuple[Floats, Floats]:
    """The `level` quantile along the last axis, and its standard error.

    The number of draws below the true quantile is binomial. The error is half the distance
    between the order statistics two of its standard deviations to either side, per deviation.
    """
    low, high, spread = _bracket(draws.shape[-1], level)
    below, value, above = np.quantile(draws, [low, level, high], axis=-1)
    return value, (above - below) * spread / (high - low)


def quantile(draws: Floats, level: float) -> Estimate:
    """The `level` quantile of one sample."""
    value, error = quantile_with_error(draws, level)
    return Estimate(float(value), float(error))


def mean(draws: Floats) -> Estimate:
    """The mean of one sample."""
    return Estimate(float(draws.mean()), float(draws.std(ddof=1) / np.sqrt(len(draws))))


def thin_tail_warning(draws: int, level: float, what: str, *, aimed: bool = False) -> str | None:
    """A warning if few of `draws` lie beyond the `level` quantile of `what`.

    Fewer will do if they are `aimed` at it.
    """
    needed = int(np.ceil(FEWEST_BEYOND / min(level, 1.0 - level) - 1e-6))
    needed = min(needed, FEWEST_AIMED) if aimed else needed
    if draws >= needed:
        return None
    return (
        f"The {100 * level:.4g}% quantile of {what} rests on {draws:,} simulations. "
        f"Use at least {needed:,}."
    )


class UpperTail:
    """High quantiles of many series, from blocks of draws, keeping only the largest of them.

    The series share their draws, so their errors are correlated; `error_of_sum` allows for that.
    """

    def __init__(self, draws: int, level: float) -> None:
        self._draws, self._level = draws, level
        self._keep = min(draws, int((1.0 - _bracket(draws, level)[0]) * draws) + 3)
        self._seen = 0
        self._values: Floats = np.empty(0)
        self._draw: Ints = np.empty(0, dtype=np.int64)

    def add(self, block: Floats) -> None:
        """Take the next draws [series..., draw]."""
        draw = np.broadcast_to(self._seen + np.arange(block.shape[-1]), block.shape)
        if self._seen:
            values = np.concatenate([self._values, block], axis=-1)
            draw = np.concatenate([self._draw, draw], axis=-1)
        else:
            values = block
        largest = np.argsort(values, axis=-1)[..., -self._keep :]
        self._values = np.take_along_axis(values, largest, axis=-1)
        self._draw = np.take_along_axis(draw, largest, axis=-1)
        self._seen += block.shape[-1]

    def quantiles(self) -> tuple[Floats, Floats]:
        """What `quantile_with_error` would give on all the draws."""
        low, high, spread = _bracket(self._draws, self._level)
        return self._at(self._level), (self._at(high) - self._at(low)) * spread / (high - low)

    def exceedances(self) -> tuple[Ints, Floats]:
        """For each series its largest draws' numbers, and each one's part in the quantile's error.

        A draw beyond the quantile moves it up by its error over sqrt(n p (1 - p)).
        """
        value, error = self.quantiles()
        step = error / np.sqrt(self._draws * self._level * (1.0 - self._level))
        return self._draw, (self._values > value[..., None]) * step[..., None]

    def _at(self, level: float) -> Floats:
        position = level * (self._draws - 1) - (self._draws - self._keep)
        below = min(int(position), self._keep - 1)
        above = min(below + 1, self._keep - 1)
        lower, upper = self._values[..., below], self._values[..., above]
        return lower + (position - below) * (upper - lower)


def error_of_sum(weights: Floats, draw: Ints, effect: Floats, draws: int) -> float:
    """Standard error of a weighted sum of quantiles, from `UpperTail.exceedances` [series, k]."""
    by_draw = np.bincount(draw.ravel(), (weights[:, None] * effect).ravel())
    return float(np.sqrt(max(by_draw @ by_draw - by_draw.sum() ** 2 / draws, 0.0)))


def _bracket(draws: int, level: float) -> tuple[float, float, float]:
    """Levels two standard deviations to either side of `level`, and that deviation."""
    if not 0 < level < 1:
        raise InputError(f"A confidence level lies between 0 and 1, not at {level}.")
    spread = float(np.sqrt(level * (1.0 - level) / draws))
    return max(level - 2 * spread, 0.0), min(level + 2 * spread, 1.0), spread
