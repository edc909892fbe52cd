"""The arithmetic of one differenced series, compiled. `arima` has the equation.

`data` is [time, 1 + MOST]: the series and its lags. Coefficients come in the order c, phi, theta.
"""

from __future__ import annotations

import math

import numpy as np

from longevity.core import compiled
from longevity.core.arrays import Bools, Floats
from longevity.core.compiled import dot

MOST = 3
"""The highest p, d and q, as in Plat (2009, section 4.3)."""
COEFFICIENTS = 1 + 2 * MOST
LARGEST_ROOT = 0.99
"""Inverse roots are held within this, so that a stationary process does revert."""
_MA = 1 + MOST
_TOLERANCE = 1e-10
_MOST_STEPS = 200


@compiled.loop
def fill_errors(
    data: Floats, coefficients: Floats, free: Bools, errors: Floats, slopes: Floats
) -> None:
    """Fill `errors` [time], and `slopes` [coefficient, time]: how they fall with each free one."""
    for t in range(len(data)):
        errors[t], slopes[0, t] = data[t, 0] - coefficients[0], 1.0
        for lag in range(1, 1 + MOST):
            slopes[lag, t], slopes[MOST + lag, t] = data[t, lag], errors[t - lag] if t >= lag else 0
            errors[t] -= coefficients[lag] * data[t, lag]
            errors[t] -= coefficients[MOST + lag] * slopes[MOST + lag, t]
    for t in range(len(data)):
        for k in range(COEFFICIENTS):
            slopes[k, t] *= free[k]
            for lag in range(1, min(t, MOST) + 1):
                slopes[k, t] -= coefficients[MOST + lag] * slopes[k, t - lag]


@compiled.loop
def least_squares(data: Floats, free: Bools) -> Floats:
    """The coefficients, by Gauss-Newton steps.

    The first step, without moving averages, solves a pure autoregression. After it, a step that
    does not lower the sum of squares is tried again at a quarter of its length.
    """
    errors, slopes = np.empty(len(data)), np.empty((COEFFICIENTS, len(data)))
    linear, averages, trial = free.copy(), False, np.zeros(COEFFICIENTS)
    for k in range(_MA, COEFFICIENTS):
        linear[k], averages = False, averages or free[k]
    fill_errors(data, trial, linear, errors, slopes)
    found = _step(errors, slopes)
    hold(found)
    if not averages:
        return found
    fill_errors(data, found, free, errors, slopes)
    step, before, length = _step(errors, slopes), dot(errors, errors), 1.0
    for _ in range(_MOST_STEPS):
        for k in range(COEFFICIENTS):
            trial[k] = found[k] + length * step[k]
        hold(trial)
        fill_errors(data, trial, free, errors, slopes)
        after = dot(errors, errors)
        going = abs(before - after) > _TOLERANCE * before
        length = min(2.0 * length, 1.0) if after < before else length / 4.0
        if after < before:
            found, trial, step, before = trial, found, _step(errors, slopes), after
        if not (going and length > 1e-4):
            break
    return found


@compiled.loop
def hold(coefficients: Floats) -> None:
    """Draw inverse roots beyond `LARGEST_ROOT` back to it."""
    for first, sign in ((1, 1.0), (_MA, -1.0)):
        lags, low, high = coefficients[first : first + MOST], LARGEST_ROOT, 1.0
        if roots_within(lags, sign, low):
            continue
        for lag in lags:  # No root lies beyond Cauchy's bound.
            high += abs(lag)
        while high - low > 1e-15 * high:
            middle = (low + high) / 2.0
            low, high = (low, middle) if roots_within(lags, sign, middle) else (middle, high)
        for k in range(MOST):
            lags[k] *= (LARGEST_ROOT / high) ** (k + 1)


@compiled.loop
def roots_within(lags: Floats, sign: float, radius: float) -> bool:
    """Whether the autoregression `sign` times `lags` has all inverse roots within `radius`.

    That holds if, scaled to that radius, its three partial autocorrelations lie within 1.
    """
    one, two, three = (
        sign * lags[0] / radius,
        sign * lags[1] / radius**2,
        sign * lags[2] / radius**3,
    )
    one, two = (one + three * two) / (1.0 - three**2), (two + three * one) / (1.0 - three**2)
    return bool(abs(three) < 1.0 and abs(two) < 1.0 and abs(one) < 1.0 - two)


@compiled.loop
def log_likelihood(changes: Floats, coefficients: Floats, size: int) -> float:
    """The exact normal log-likelihood of the last `size` values given the others, but a constant.

    The sum of squares itself would favour moving averages that fit the assumed zero start. Each
    value is predicted from all before it, by the recursion of Durbin and Levinson.
    """
    covariances = _autocovariances(coefficients, max(len(changes), 1 + MOST) + 1)
    mean = coefficients[0] / (1.0 - coefficients[1] - coefficients[2] - coefficients[3])
    weights, variance, squares, logs = np.zeros(len(covariances)), covariances[0], 0.0, 0.0
    for t in range(len(changes)):
        surprise, partial = changes[t] - mean, covariances[t + 1]
        for lag in range(1, t + 1):
            surprise -= weights[lag] * (changes[t - lag] - mean)
            partial -= weights[lag] * covariances[t + 1 - lag]
        if t >= len(changes) - size:
            squares, logs = squares + surprise**2 / variance, logs + math.log(variance)
        earlier, weights[t + 1] = weights.copy(), partial / variance
        for lag in range(1, t + 1):
            weights[lag] -= weights[t + 1] * earlier[t + 1 - lag]
        variance *= 1.0 - weights[t + 1] ** 2
    return -0.5 * (size * math.log(max(squares / size, 1e-300)) + logs)


@compiled.loop
def _autocovariances(coefficients: Floats, count: int) -> Floats:
    """For errors of variance 1. The first few solve linear equations, and the rest follow."""
    theta, response, found = np.ones(1 + MOST), np.zeros(1 + MOST), np.zeros(count)
    for k in range(1 + MOST):
        theta[k] = response[k] = coefficients[MOST + k] if k else 1.0
        for lag in range(1, k + 1):
            response[k] += coefficients[lag] * response[k - lag]
    equations = np.zeros((1 + MOST, 1 + MOST))
    for k in range(1 + MOST):
        equations[k, k] += 1.0
        for lag in range(1, 1 + MOST):
            equations[k, abs(k - lag)] -= coefficients[lag]
        for lag in range(k, 1 + MOST):
            found[k] += theta[lag] * response[lag - k]
    _solve(equations, found[: 1 + MOST])
    for k in range(1 + MOST, count):
        for lag in range(1, 1 + MOST):
            found[k] += coefficients[lag] * found[k - lag]
    return found


@compiled.loop
def _step(errors: Floats, slopes: Floats) -> Floats:
    """The regression of `errors` on `slopes`, by the equations of `matrices.scaled_inverse`."""
    equations, step = np.empty((COEFFICIENTS, COEFFICIENTS)), np.empty(COEFFICIENTS)
    unit = np.empty(COEFFICIENTS)
    for k in range(COEFFICIENTS):
        size = math.sqrt(dot(slopes[k], slopes[k]))
        unit[k] = 1.0 / size if size > 0.0 else 0.0
        step[k] = unit[k] * dot(slopes[k], errors)
        for j in range(k + 1):
            equations[k, j] = equations[j, k] = unit[k] * unit[j] * dot(slopes[k], slopes[j])
        equations[k, k] += 1e-12
    _solve(equations, step)
    for k in range(COEFFICIENTS):
        step[k] *= unit[k]
    return step


@compiled.borrowing_loop
def _solve(matrix: Floats, vector: Floats) -> None:
    """Gaussian elimination with partial pivoting; the solution takes the place of `vector`."""
    size = len(vector)
    for k in range(size):
        for row in range(k + 1, size):
            if abs(matrix[row, k]) > abs(matrix[k, k]):
                vector[k], vector[row] = vector[row], vector[k]
                for j in range(k, size):
                    matrix[k, j], matrix[row, j] = matrix[row, j], matrix[k, j]
        for row in range(k + 1, size):
            share = matrix[row, k] / matrix[k, k]
            vector[row] -= share * vector[k]
            for j in range(k, size):
                matrix[row, j] -= share * matrix[k, j]
    for k in range(size - 1, -1, -1):
        for j in range(k + 1, size):
            vector[k] -= matrix[k, j] * vector[j]
        vector[k] /= matrix[k, k]
