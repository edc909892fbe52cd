"""The joint process of K and kappa for both sexes, by maximum likelihood."""

import numpy as np

from longevity.core.ag_parameters import Series
from longevity.core.arrays import Floats
from longevity.core.errors import ComputationError

FEWEST_YEARS = 12
"""Fewer years of kappa cannot carry six coefficients and a covariance of four innovations."""

_MOST_ROUNDS, _TOLERANCE = 500, 1e-10


def estimate_series(common: Floats, own: Floats, *, constant: bool) -> Series:
    """The process of K and kappa, both [set, sex, year] and ending in the same year.

    Years before kappa begins enter with the steps of K alone. Without a `constant`, c is 0.
    Generalised least squares and the covariance of its residuals take turns until neither moves.
    """
    sets, n, years = own.shape
    steps = np.diff(common, axis=2)
    early, steps = steps[..., : 1 - years], steps[..., 1 - years :]
    responses = np.concatenate([steps, own[..., 1:]], axis=1)
    # The coefficients are theta, a and c of each sex; each belongs to one equation.
    ones = np.ones_like(steps)
    regressors = np.concatenate([ones, own[..., :-1], *[ones] * constant], axis=1)
    equation = np.concatenate([np.arange(2 * n), np.arange(n, 2 * n)])[: regressors.shape[1]]
    belongs = (equation == np.arange(2 * n)[:, None]).astype(float)
    products, crossed = _moments(regressors, regressors), _moments(regressors, responses)
    covariance = np.broadcast_to(np.eye(2 * n), (sets, 2 * n, 2 * n))
    found = np.zeros((sets, len(equation)))
    try:
        for _ in range(_MOST_ROUNDS):
            precision, alone = np.linalg.inv(covariance), np.linalg.inv(covariance[:, :n, :n])
            left = precision[:, equation][:, :, equation] * products
            right = (precision[:, equation] * crossed).sum(axis=2, keepdims=True)
            left[:, :n, :n] += early.shape[2] * alone
            right[:, :n] += alone @ early.sum(axis=2, keepdims=True)
            before, found = found, np.linalg.solve(left, right)[..., 0]
            residuals = responses - (belongs * found[:, None]) @ regressors
            covariance = _covariance(early - found[:, :n, None], residuals)
            if np.abs(found - before).max() < _TOLERANCE:
                c = found[:, 2 * n :] if constant else np.zeros((sets, n))
                return Series(found[:, :n], c, found[:, n : 2 * n], covariance)
    except np.linalg.LinAlgError:
        pass
    raise ComputationError(
        "The joint time series of K and kappa has no maximum of its likelihood. Fit more years, "
        "and check that the sexes' data differ."
    )


def _moments(first: Floats, second: Floats) -> Floats:
    return first @ second.swapaxes(1, 2)


def _covariance(early: Floats, residuals: Floats) -> Floats:
    """The most likely covariance: that of eps from all years, and delta's regression on eps."""
    n, years = early.shape[1], residuals.shape[2]
    joint = _moments(residuals, residuals) / years
    eps = (years * joint[:, :n, :n] + _moments(early, early)) / (years + early.shape[2])
    slopes = np.linalg.solve(joint[:, :n, :n], joint[:, :n])
    return np.asarray(joint + slopes.swapaxes(1, 2) @ (eps - joint[:, :n, :n]) @ slopes)
