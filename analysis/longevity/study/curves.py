"""From a study's description of a curve to the curve."""

from __future__ import annotations

import datetime
from dataclasses import replace

from longevity.core import extrapolation
from longevity.core.curve import Curve
from longevity.core.errors import InputError
from longevity.readers.kinds.curves import read_curve, read_quotes, read_vector
from longevity.study.settings.curve import CurveInput

NEAR_DAYS = 45


def build_curve(given: CurveInput) -> Curve:
    """Read the curve, and extrapolate it if the study asks for that."""
    curve = _build(given, given.volatility_adjustment)
    if given.volatility_adjustment and given.method != "as-given":
        curve = replace(curve, basic=_build(given, adjusted=False))
    if given.date and curve.date and given.date != curve.date:
        raise InputError(f"The curve is of {curve.date}, but the study dates it {given.date}.")
    return replace(curve, date=curve.date or given.date)


def date_warning(curve: Curve, valuation_date: datetime.date) -> str | None:
    """A warning if the curve is not of the valuation date, or near it."""
    if curve.date is None or abs((curve.date - valuation_date).days) <= NEAR_DAYS:
        return None
    return (
        f"The discount curve is of {curve.date}, {abs((curve.date - valuation_date).days):,} days "
        f"from the valuation date {valuation_date}."
    )


def _build(given: CurveInput, adjusted: bool) -> Curve:
    if given.flat is not None:
        return Curve.flat(given.flat)
    source, ufr = given.reader_source(), given.ufr or 0.0
    if given.method == "qb":
        if adjusted:
            raise InputError(
                "A Qb vector with the volatility adjustment has another alpha than the basic "
                "curve, which the risk margin needs. Give EIOPA's workbook of term structures."
            )
        dates, vector = read_vector(source, name=given.name)
        return extrapolation.smith_wilson_from_vector(dates, vector, ufr, given.alpha or 0.0)
    if given.method == "eu-2027":
        maturities, rates = read_quotes(source)
        net = rates - (given.credit_risk_adjustment or 0.0)
        return extrapolation.extrapolate_2027(
            extrapolation.bootstrap_swaps(maturities, net),
            ufr,
            given.weights or {},
            first_smoothing_point=given.first_smoothing_point or extrapolation.SMOOTHING_POINT,
            alpha=_alpha_2027(given),
            adjustment=(given.adjustment or 0.0) if adjusted else 0.0,
        )
    curve = read_curve(source, name=given.name, volatility_adjustment=adjusted)
    if given.method == "as-given":
        return curve
    liquid = curve.maturities <= (given.last_liquid_point or curve.maturities[-1])
    extended = extrapolation.smith_wilson(
        Curve(curve.maturities[liquid], curve.factors[liquid]),
        ufr,
        alpha=given.alpha,
        convergence=given.convergence_point,
    )
    return replace(extended, date=curve.date)


def _alpha_2027(given: CurveInput) -> float:
    if given.phase_in and given.date:
        return extrapolation.phased_alpha(given.date.year)
    return given.alpha or extrapolation.ALPHA_2027


def curve_processing(given: CurveInput) -> str:
    """What is done to the file's figures to make the curve, for the data directory."""
    if given.method == "as-given":
        return ""
    how = {
        "smith-wilson": "Extrapolated by Smith–Wilson",
        "qb": "Rebuilt from its Smith–Wilson vector",
        "eu-2027": "Bootstrapped from swaps and extrapolated by the EU's rule of 2027",
    }
    text = f"{how[given.method]}, to an ultimate forward rate of {given.ufr or 0:.2%}"
    if given.phase_in:
        text += f", at the phased-in speed of {_alpha_2027(given):.1%}"
    if given.adjustment is not None:
        text += f", with a volatility adjustment of {1e4 * given.adjustment:g} basis points"
    return f"{text}."
