"""From fitted rates to each class's factor against the population, its process and its trend.

Every class axis ends with one more row: the whole portfolio.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from longevity.core.arrays import Floats, Span
from longevity.experience.groups.paths import ClassProcess
from longevity.experience.selection import Innovations


def with_whole(cells: Floats) -> Floats:
    """`cells` [..., class, age, year] and their sum over the classes."""
    return np.concatenate([cells, cells.sum(axis=-3, keepdims=True)], axis=-3)


def averaging(years: int, window: int) -> Floats:
    """The matrix [year, window] that takes a moving average."""
    lag = np.arange(years)[:, None] - np.arange(years - window + 1)
    return np.asarray(((lag >= 0) & (lag < window)) / window)


def window_factors(fitted: Floats, expected: Floats, left: Floats, window: int) -> Floats:
    """f [..., class, window] of the slides' (3), by least squares weighted by `expected`.

    `fitted` are the regression's deaths and `expected` those on the population's rates, both
    [..., class, age, year]. `left` [age] is the share of selection that has not worn off.
    """
    moving = averaging(fitted.shape[-1], window)
    fitted, expected = fitted @ moving, expected @ moving
    ratio = np.divide(fitted, expected, out=np.ones(fitted.shape), where=expected > 0)
    return np.asarray(left @ (expected * np.log(ratio)) / (left**2 @ expected))


def fit_class_process(factors: Floats, steps: Floats, span: Span) -> ClassProcess:
    """White noise about a mean (4), for `factors` [set, class, window]; set 0 is the estimate.

    `steps` [year] are those of the population's index, and are averaged over the same windows.
    Averages vary less than single years, so the covariance is scaled back to one year. A resample
    adds its noise to that in the data, so the replicates' variances are scaled to the estimate's.
    """
    moving = averaging(len(steps), len(steps) - factors.shape[-1] + 1)
    known = np.isfinite(steps)
    steps = np.where(known, steps, steps[known].mean() if known.any() else 0.0) @ moving
    series = np.concatenate([factors, np.broadcast_to(steps, factors[:, :1].shape)], axis=1)
    centred = series - series.mean(axis=2, keepdims=True)
    if len(factors) > 1:
        variance = np.sum(centred**2, axis=2, keepdims=True)
        centred[1:] *= np.sqrt(variance[0] / np.maximum(variance[1:].mean(axis=0), 1e-300))
    freedom = np.sum((moving - moving.mean(axis=1, keepdims=True)) ** 2)
    covariance = centred @ centred.transpose(0, 2, 1) / freedom
    return ClassProcess(span, factors.mean(axis=2), Innovations.of(covariance))


@dataclass(frozen=True, eq=False)
class Trends:
    """Straight lines through yearly series: their slopes, standard errors and p-values."""

    slope: Floats
    error: Floats
    p: Floats

    @classmethod
    def of(cls, series: Floats) -> Trends:
        """Student's test of each row of `series` [row, year]. The years must not overlap."""
        from scipy import special

        time = np.arange(series.shape[1]) - (series.shape[1] - 1) / 2
        slope, freedom = series @ time / (time @ time), len(time) - 2
        residuals = series - series.mean(axis=1, keepdims=True) - np.outer(slope, time)
        error = np.sqrt(np.sum(residuals**2, axis=1) / freedom / (time @ time))
        return cls(slope, error, 2 * special.stdtr(freedom, -np.abs(slope) / (error + 1e-12)))

    @property
    def any_p(self) -> float:
        """The p-value of any row having a trend, by Bonferroni's rule."""
        return float(min(1.0, len(self.p) * self.p.min()))
