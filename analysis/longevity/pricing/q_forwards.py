"""q-forward rates, and the market prices of risk that they imply (Plat 2009, section 6)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from longevity.core.arrays import Floats, Sex
from longevity.core.errors import InputError


@dataclass(frozen=True)
class Quote:
    """The fixed `rate` against the population's death probability at `age`.

    That probability is the one of the contract's last year, `maturity` years from the valuation.
    """

    sex: Sex
    age: int
    maturity: int
    rate: float


def forward_rate(
    expected: ArrayLike, volatility: ArrayLike, *, maturity: int, sharpe_ratio: float
) -> Floats:
    """The fixed rate (6.3) that pays its buyer `sharpe_ratio` for each year's `volatility`.

    >>> float(forward_rate(0.02, 0.04, maturity=10, sharpe_ratio=0.25).round(6))
    0.018
    """
    premium = maturity * sharpe_ratio * np.asarray(volatility, dtype=np.float64)
    if np.any(premium >= 1):
        raise InputError(
            f"A Sharpe ratio of {sharpe_ratio} over {maturity} years leaves no positive forward "
            f"rate at a volatility of {np.max(volatility):.1%}."
        )
    return np.asarray((1.0 - premium) * np.asarray(expected))


def loading(expected: ArrayLike, forward: ArrayLike) -> Floats:
    """h of (6.8): how far the forward's log death rate lies below the expected one."""
    both = np.array([expected, forward], dtype=np.float64)
    if not np.all((both > 0) & (both < 1)):
        raise InputError("Expected and forward rates are probabilities, above 0 and below 1.")
    log_rates = np.log(-np.log1p(-both))
    return np.asarray(log_rates[0] - log_rates[1])


def solve_exactly(response: Floats, h: Floats) -> Floats:
    """The prices of risk (6.9) that meet every quote; the smallest, if quotes are too few.

    `response` [quote, factor] is the fall in each quote's log rate for a price of risk of 1.
    """
    prices = solve_least_squares(response, h)
    if not np.allclose(response @ prices, h, rtol=0.0, atol=1e-9):
        raise InputError(
            f"No prices of risk meet all {len(h)} quotes: they depend on only "
            f"{np.linalg.matrix_rank(response)} independent factors. Use least squares."
        )
    return prices


def solve_least_squares(response: Floats, h: Floats) -> Floats:
    """The prices of risk (6.11) that come nearest to the quotes; the smallest, if several do."""
    return np.asarray(np.linalg.lstsq(response, h, rcond=1e-9)[0], dtype=np.float64)


def summed_response(
    ages: Floats, mean_age: float, years: int, cohort_years: Floats, covariance: Floats
) -> Floats:
    """Plat's own response (6.7, 6.10), in which every year's shift stays in full.

    The cohort factor counts in `cohort_years` of the `years` to maturity. A model whose factors
    revert to their mean forgets part of each shift, so its scenarios respond less than this.
    """
    below = mean_age - ages
    periods = years * np.column_stack([np.ones(len(ages)), below, np.maximum(below, 0.0)])
    return np.asarray(np.column_stack([periods, cohort_years]) @ np.linalg.cholesky(covariance))
