"""EIOPA's two ways of extending a curve past its liquid maturities."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Final

import numpy as np
from numpy.typing import ArrayLike

from longevity.core.arrays import Floats
from longevity.core.curve import Curve
from longevity.core.errors import ComputationError, InputError

MATURITIES: Final = np.arange(1.0, 151.0)
LOWEST_ALPHA = 0.05
SMOOTHING_POINT = 20
ALPHA_2027 = 0.11
PHASE_IN = {2027: 0.2, 2028: 0.182, 2029: 0.164, 2030: 0.146, 2031: 0.128}
"""Alpha by calendar year, for a firm whose supervisor has approved the phase-in."""
_BASIS_POINT = 1e-4


def smith_wilson_from_vector(
    dates: ArrayLike, vector: ArrayLike, ufr: float, alpha: float
) -> Curve:
    """The curve that EIOPA's calibration `vector` Qb, at the cash-flow `dates`, stands for."""
    heart = _heart(MATURITIES, np.asarray(dates, dtype=np.float64), alpha)
    factors = (1.0 + ufr) ** -MATURITIES * (1.0 + heart @ np.asarray(vector, dtype=np.float64))
    if not np.all(factors > 0):
        raise ComputationError("Smith-Wilson gives negative discount factors: raise alpha.")
    return Curve(MATURITIES, factors, "Smith-Wilson", parameters={"ufr": ufr, "alpha": alpha})


def smith_wilson(
    liquid: Curve, ufr: float, *, alpha: float | None = None, convergence: float | None = None
) -> Curve:
    """A curve through the `liquid` zero rates whose forward rate tends to `ufr`.

    Without `alpha`, it is the smallest from 0.05 that brings the forward intensity within one
    basis point of its limit at the `convergence` point: by default 40 years past the last
    liquid maturity, and 60 at least.
    """
    dates = liquid.maturities
    excess = liquid.factors * (1.0 + ufr) ** dates - 1.0
    point = max(dates[-1] + 40.0, 60.0) if convergence is None else convergence
    if point <= dates[-1]:
        raise InputError("The convergence point must lie past the last liquid maturity.")

    def vector(speed: float) -> Floats:
        return np.asarray(np.linalg.solve(_heart(dates, dates, speed), excess), dtype=np.float64)

    def converges(speed: float) -> bool:
        qb = vector(speed)
        slope = speed * np.exp(-speed * point) * (np.sinh(speed * dates) @ qb)
        level = 1.0 + _heart(np.array([point]), dates, speed)[0] @ qb
        return bool(abs(slope / level) <= _BASIS_POINT)

    if alpha is None:
        alpha = LOWEST_ALPHA
        while not converges(alpha):
            alpha += 0.01
            if alpha > 2.0:
                raise ComputationError("No alpha up to 2 makes the Smith-Wilson curve converge.")
        low = max(alpha - 0.01, LOWEST_ALPHA)
        while alpha - low > 1e-7:
            middle = (low + alpha) / 2.0
            low, alpha = (low, middle) if converges(middle) else (middle, alpha)
    return smith_wilson_from_vector(dates, vector(alpha), ufr, alpha)


def bootstrap_swaps(maturities: ArrayLike, par_rates: ArrayLike) -> Curve:
    """Yearly discount factors from annual par swaps, with constant forwards between quotes."""
    from scipy.optimize import brentq

    terms = np.asarray(maturities, dtype=np.float64)
    if np.any(terms % 1 != 0) or np.any(np.diff(terms, prepend=0.0) <= 0):
        raise InputError("Swap maturities must be increasing whole years.")
    factors = np.ones(1)
    for term, rate in zip(terms, np.asarray(par_rates, dtype=np.float64), strict=True):
        try:
            growth = brentq(_par_gap, 0.5, 2.0, args=(factors, int(term), rate), xtol=1e-15)
        except ValueError:
            raise InputError(f"No forward rate fits the {term:g}-year swap at {rate}.") from None
        factors = _extended(factors, int(term), growth)
    return Curve(np.arange(1.0, len(factors)), factors[1:], "swaps")


def phased_alpha(year: int) -> float:
    """Alpha under the phase-in. A curve from before 2027 shows the first year's effect."""
    return PHASE_IN.get(max(year, min(PHASE_IN)), ALPHA_2027)


def extrapolate_2027(
    liquid: Curve,
    ufr: float,
    weights: Mapping[int, float],
    *,
    first_smoothing_point: int = SMOOTHING_POINT,
    alpha: float = ALPHA_2027,
    adjustment: float = 0.0,
) -> Curve:
    """The extrapolation that applies from 30 January 2027.

    Past the first smoothing point, forward rates move from the last liquid forward rate to the
    `ufr`. That rate is the mean, by `weights`, of the forward rate into the smoothing point and
    of those from it to each later liquid maturity. A volatility `adjustment` raises the forward
    rates up to the smoothing point, and so the first of those.
    """
    point = first_smoothing_point
    if abs(sum(weights.values()) - 1.0) > 1e-9:
        raise InputError(f"The liquidity weights must sum to 1, not {sum(weights.values()):g}.")
    if min(weights) < point or max(max(weights), point) > liquid.maturities[-1]:
        raise InputError(
            f"The weights need maturities from the first smoothing point ({point}) to the last "
            f"quote ({liquid.maturities[-1]:g}), but lie at {min(weights)}-{max(weights)}."
        )

    def forward(start: int, end: int) -> float:
        return float(np.log(liquid.discount(start) / liquid.discount(end))) / (end - start)

    llfr = sum(
        weight * (forward(point - 1, point) if term == point else forward(point, term))
        for term, weight in weights.items()
    )
    spread, within = np.log1p(adjustment), np.minimum(MATURITIES, point)
    llfr += weights.get(point, 0.0) * spread
    beyond = np.maximum(MATURITIES - point, 0.0)
    limit = np.log1p(ufr)
    accrued = limit * beyond - (llfr - limit) * np.expm1(-alpha * beyond) / alpha
    factors = liquid.discount(within) * np.exp(-spread * within - accrued)
    parameters = {"ufr": ufr, "alpha": alpha, "first_smoothing_point": point, "llfr": llfr}
    if adjustment:
        parameters["volatility_adjustment"] = adjustment
    return Curve(MATURITIES, factors, "2027 extrapolation", parameters=parameters)


def _heart(terms: Floats, dates: Floats, alpha: float) -> Floats:
    """The Wilson function without its discounting, [term, date]."""
    low = alpha * np.minimum.outer(terms, dates)
    high = alpha * np.maximum.outer(terms, dates)
    return np.asarray(low - 0.5 * (np.exp(low - high) - np.exp(-low - high)))


def _extended(factors: Floats, term: int, growth: float) -> Floats:
    later = factors[-1] * growth ** -np.arange(1.0, term - len(factors) + 2)
    return np.concatenate([factors, later])


def _par_gap(growth: float, factors: Floats, term: int, rate: float) -> float:
    extended = _extended(factors, term, growth)
    return float(rate * extended[1:].sum() + extended[-1] - 1.0)
