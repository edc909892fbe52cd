"""ARIMA processes by conditional least squares, for whole batches of series at once.

After d differences a series follows

    w(t) = c + sum of phi(i) w(t - i) + sum of theta(j) e(t - j) + e(t),

given its first values and no earlier errors. The coefficients lie on a last axis in the order c,
phi, theta, with zeros for those that an order lacks. Every bootstrap refit and every candidate
order is a row of one batch; fitting them one by one with statsmodels would take minutes.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from longevity.core import compiled
from longevity.core.arrays import Bools, Floats
from longevity.series import arma
from longevity.series.arma import COEFFICIENTS, MOST

LARGEST_ROOT = arma.LARGEST_ROOT
AR, MA = slice(1, 1 + MOST), slice(1 + MOST, 1 + 2 * MOST)


@dataclass(frozen=True)
class Order:
    """ARIMA(p, d, q). Only a series differenced once has a constant: its drift."""

    p: int
    d: int
    q: int

    def __str__(self) -> str:
        return f"ARIMA({self.p},{self.d},{self.q})"

    @property
    def free(self) -> Bools:
        """Which coefficients are estimated."""
        lags = np.arange(MOST)
        return np.concatenate([[self.d == 1], lags < self.p, lags < self.q])


RANDOM_WALK, AR1 = Order(0, 1, 0), Order(1, 0, 0)


def lagged(series: Floats, d: int, start: int) -> Floats:
    """[..., time, 1 + MOST]: from position `start` on, the d-th difference and its lags."""
    changes = np.diff(series, n=d, axis=-1)
    return _with_lags(changes)[..., start - d :, :]


def errors_and_slopes(data: Floats, coefficients: Floats, free: Bools) -> tuple[Floats, Floats]:
    """Errors [..., time] of `lagged` data, and how they fall with each free coefficient."""
    batch, times = data.shape[:-2], data.shape[-2]
    errors, slopes = np.empty((*batch, times)), np.empty((*batch, COEFFICIENTS, times))
    marks = np.broadcast_to(free, coefficients.shape)
    given = _rows(data, 2), _rows(coefficients), _rows(marks)
    _fill_errors(*given, errors.reshape(-1, times), slopes.reshape(-1, COEFFICIENTS, times))
    return errors, slopes.swapaxes(-1, -2)


def least_squares(data: Floats, free: Bools) -> Floats:
    """Coefficients [row, coefficient] of `lagged` data [row, time, lag]."""
    return _least_squares(_rows(data, 2), _rows(free))


def choose_order(series: Floats, *, reverting: bool) -> Order:
    """The order with the best BIC: stationary if `reverting`, else differenced at least once.

    All candidates predict the same observations, so their likelihoods can be compared whatever
    their d. Short series get lower orders. A candidate that ends on the edge of invertibility,
    or of stationarity after differencing, has the wrong d and is passed over.
    """
    most = int(np.clip((len(series) - 1) // 8, 1, MOST))
    lags = range(most + 1)
    orders = [Order(*pdq) for pdq in product(lags, [0] if reverting else lags[1:], lags)]
    start = max(order.p + order.d for order in orders)
    by_d = {d: lagged(series, d, start) for d in {order.d for order in orders}}
    data = np.stack([by_d[order.d] for order in orders])
    free = np.stack([order.free for order in orders])
    found = least_squares(data, free)
    size = len(series) - start
    changes = [np.diff(series, n=d).astype(np.float64) for d in lags]
    fits = [
        arma.log_likelihood(changes[o.d], row, size) for o, row in zip(orders, found, strict=True)
    ]
    bic = fits - 0.5 * free.sum(axis=1) * np.log(size)
    edge = at_limit(-found[:, MA]) | (at_limit(found[:, AR]) & (not reverting))
    return orders[int(np.argmax(np.where(edge | np.isnan(bic), -np.inf, bic)))]


def stable(coefficients: Floats) -> Floats:
    """The same coefficients, with inverse roots beyond `LARGEST_ROOT` drawn back to it."""
    held = _rows(coefficients)
    _hold(held)
    return held.reshape(coefficients.shape)


def at_limit(lags: Floats) -> Bools:
    """Whether the autoregression with coefficients `lags` [..., lag] is held by the limit."""
    return _beyond(_rows(lags), LARGEST_ROOT - 1e-3).reshape(lags.shape[:-1])


def _with_lags(values: Floats) -> Floats:
    padded = np.concatenate([np.zeros((*values.shape[:-1], MOST)), values], axis=-1)
    return np.lib.stride_tricks.sliding_window_view(padded, MOST + 1, axis=-1)[..., ::-1]


def _rows(values: NDArray[Any], axes: int = 1) -> NDArray[Any]:
    """A copy for the loops, with one axis before the last `axes`."""
    return np.array(values, order="C").reshape(-1, *values.shape[-axes:])


@compiled.loop
def _fill_errors(
    data: Floats, coefficients: Floats, free: Bools, errors: Floats, slopes: Floats
) -> None:
    for row in range(len(data)):
        arma.fill_errors(data[row], coefficients[row], free[row], errors[row], slopes[row])


@compiled.loop
def _least_squares(data: Floats, free: Bools) -> Floats:
    found = np.empty(free.shape)
    for row in range(len(data)):
        for k, coefficient in enumerate(arma.least_squares(data[row], free[row])):
            found[row, k] = coefficient
    return found


@compiled.loop
def _hold(coefficients: Floats) -> None:
    for row in range(len(coefficients)):
        arma.hold(coefficients[row])


@compiled.loop
def _beyond(lags: Floats, radius: float) -> Bools:
    found = np.empty(len(lags), np.bool_)
    for row in range(len(lags)):
        found[row] = not arma.roots_within(lags[row], 1.0, radius)
    return found
