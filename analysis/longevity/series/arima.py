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

import numpy as np

from longevity.core import compiled
from longevity.core.arrays import Bools, Floats
from longevity.core.matrices import scaled_inverse

MOST = 3
"""The highest p, d and q, as in Plat (2009, section 4.3)."""
AR, MA = slice(1, 1 + MOST), slice(1 + MOST, 1 + 2 * MOST)
COEFFICIENTS = 1 + 2 * MOST
LARGEST_ROOT = 0.99
"""Inverse roots are held within this, so that a stationary process does revert."""
_TOLERANCE = 1e-10
_MOST_STEPS = 200
_FREQUENCIES = 8192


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
    slopes = np.zeros((*data.shape[:-1], COEFFICIENTS))
    slopes[..., 0], slopes[..., AR] = 1.0, data[..., 1:]
    errors = data[..., 0] - (slopes @ coefficients[..., None])[..., 0]
    if free[..., MA].any():
        errors = _unwind(errors[..., None], coefficients[..., MA])[..., 0]
        slopes[..., MA] = _with_lags(errors)[..., 1:]
        slopes = _unwind(slopes, coefficients[..., MA])
    return errors, slopes * free[..., None, :]


def least_squares(data: Floats, free: Bools) -> Floats:
    """Coefficients [row, coefficient] of `lagged` data [row, time, lag], by Gauss-Newton steps.

    The first step, without moving averages, solves a pure autoregression. After it, a step that
    does not lower the sum of squares is tried again at a quarter of its length.
    """
    linear = free.copy()
    linear[:, MA] = False
    found = stable(_step(*errors_and_slopes(data, np.zeros(free.shape), linear)))
    length = np.ones(len(data))
    rows = np.flatnonzero(free[:, MA].any(axis=1))
    errors, slopes = errors_and_slopes(data[rows], found[rows], free[rows])
    for _ in range(_MOST_STEPS):
        if not rows.size:
            break
        trial = stable(found[rows] + length[rows, None] * _step(errors, slopes))
        new_errors, new_slopes = errors_and_slopes(data[rows], trial, free[rows])
        before, after = (errors**2).sum(axis=1), (new_errors**2).sum(axis=1)
        better = after < before
        found[rows[better]] = trial[better]
        errors[better], slopes[better] = new_errors[better], new_slopes[better]
        length[rows] = np.where(better, np.minimum(2.0 * length[rows], 1.0), length[rows] / 4.0)
        going = (np.abs(before - after) > _TOLERANCE * before) & (length[rows] > 1e-4)
        rows, errors, slopes = rows[going], errors[going], slopes[going]
    return found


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
    data = np.stack([lagged(series, order.d, start) for order in orders])
    free = np.stack([order.free for order in orders])
    found = least_squares(data, free)
    size = len(series) - start
    fits = [_log_likelihood(series, o.d, row, size) for o, row in zip(orders, found, strict=True)]
    bic = fits - 0.5 * free.sum(axis=1) * np.log(size)
    edge = at_limit(-found[:, MA]) | (at_limit(found[:, AR]) & (not reverting))
    return orders[int(np.argmax(np.where(edge, -np.inf, bic)))]


def stable(coefficients: Floats) -> Floats:
    """The same coefficients, with inverse roots beyond `LARGEST_ROOT` drawn back to it."""
    held = coefficients.copy()
    for part, sign in ((AR, 1.0), (MA, -1.0)):
        shrink = LARGEST_ROOT / np.maximum(_largest_root(sign * held[..., part]), LARGEST_ROOT)
        held[..., part] *= shrink[..., None] ** np.arange(1, MOST + 1)
    return held


def at_limit(lags: Floats) -> Bools:
    """Whether the autoregression with coefficients `lags` [..., lag] is held by the limit."""
    return _largest_root(lags) > LARGEST_ROOT - 1e-3


def _log_likelihood(series: Floats, d: int, coefficients: Floats, size: int) -> float:
    """The exact normal log-likelihood of the last `size` values given the others, but a constant.

    The sum of squares itself would favour moving averages that fit the assumed zero start.
    """
    ar, ma = np.r_[1.0, -coefficients[AR]], np.r_[1.0, coefficients[MA]]
    changes = np.diff(series, n=d) - coefficients[0] / ar.sum()
    spectrum = np.abs(np.fft.rfft(ma, _FREQUENCIES) / np.fft.rfft(ar, _FREQUENCIES)) ** 2
    times = np.arange(len(changes))
    root = np.linalg.cholesky(np.fft.irfft(spectrum)[np.abs(times - times[:, None])])
    variance = max(float(np.mean(np.linalg.solve(root, changes)[-size:] ** 2)), 1e-300)
    return float(-0.5 * size * np.log(variance) - np.log(np.diag(root)[-size:]).sum())


def _largest_root(lags: Floats) -> Floats:
    if not lags[..., 1:].any():
        return np.asarray(np.abs(lags[..., 0]))
    companion = np.tile(np.eye(MOST, k=-1), (*lags.shape[:-1], 1, 1))
    companion[..., 0, :] = lags
    return np.asarray(np.abs(np.linalg.eigvals(companion)).max(axis=-1))


def _step(errors: Floats, slopes: Floats) -> Floats:
    across = np.swapaxes(slopes, -1, -2)
    return np.asarray((scaled_inverse(across @ slopes) @ (across @ errors[..., None]))[..., 0])


def _with_lags(values: Floats) -> Floats:
    padded = np.concatenate([np.zeros((*values.shape[:-1], MOST)), values], axis=-1)
    return np.lib.stride_tricks.sliding_window_view(padded, MOST + 1, axis=-1)[..., ::-1]


def _unwind(values: Floats, theta: Floats) -> Floats:
    """Divide `values` [..., time, column] by the moving-average polynomial."""
    rows = np.broadcast_to(theta, (*values.shape[:-2], MOST)).reshape(-1, MOST).copy()
    out = np.array(values, dtype=np.float64, order="C")
    _divide(out.reshape(len(rows), *values.shape[-2:]), rows)
    return out


@compiled.loop
def _divide(values: Floats, theta: Floats) -> None:
    for row in range(len(values)):
        for time in range(values.shape[1]):
            for lag in range(1, min(time, theta.shape[1]) + 1):
                for column in range(values.shape[2]):
                    values[row, time, column] -= (
                        theta[row, lag - 1] * values[row, time - lag, column]
                    )
