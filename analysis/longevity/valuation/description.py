"""The terms of a valuation in sentences, and the warning that whole ages deserve."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from longevity.core.curve import Curve
from longevity.core.portfolio import Portfolio, Terms

_FREQUENCIES = {1: "yearly", 2: "half-yearly", 4: "quarterly", 12: "monthly"}
_TIMINGS = {
    "advance": "in advance",
    "arrears": "in arrears",
    "average": "with half in advance and half in arrears",
}
_AGES = {
    "exact": "exact ages",
    "nearest": "ages at the nearest birthday",
    "last": "ages at the last birthday",
}
_PARTNERS = {
    "at-death": "is there whenever the member dies",
    "joint-life": "may die before the member",
    "dutch": "is there whenever the member dies before retirement, and may die first after it",
}


def payment_terms(terms: Terms) -> str:
    """When pensions are paid, and how they grow."""
    when = "continuously"
    if terms.frequency != "continuous":
        when = f"{_FREQUENCIES[terms.frequency]} {_TIMINGS[terms.timing]}"
    growth = _growth(terms.indexation)
    if terms.deferred_indexation is not None:
        growth = f"{_growth(terms.deferred_indexation)} before retirement and {growth} after it"
    years, months = divmod(round(12 * terms.retirement_age), 12)
    age = f"{years} years and {months} month{'s' * (months > 1)}" if months else f"{years}"
    return (
        f"Unless a policy says otherwise, its pension is paid for life from the age of {age}, "
        f"{when}, and {growth}. Birth dates give {_AGES[terms.age_basis]}."
    )


def partner_terms(terms: Terms) -> str:
    """Who gets a partner's pension."""
    gap, chance = terms.partner_age_gap, terms.partner_frequency
    ages = f"the woman {gap} year{'s' * (gap > 1)} the younger" if gap else "of the same age"
    share = ""
    if isinstance(chance, Mapping):
        share = " That is weighted by the study's chances that a member has a partner."
    elif chance < 1:
        share = f" That is weighted by a chance of {_percent(chance)} that a member has a partner."
    return (
        "A partner's pension is paid for life after the member's death. A partner whose age or sex "
        "the policy gives may die first. Any other is of the other sex, "
        f"{ages}, and {_PARTNERS[terms.partner]}.{share}"
    )


def expense_terms(terms: Terms, currency: str) -> str:
    """Which expenses are valued."""
    parts = [f"{_percent(terms.expense_share)} of the pensions paid"] if terms.expense_share else []
    if terms.expense_per_policy:
        cost = f"{currency} {terms.expense_per_policy:,.2f}".strip()
        parts.append(f"{cost} a year for each life, which {_growth(terms.expense_inflation)}")
    return f"Expenses are {' and '.join(parts)}." if parts else "No expenses are valued."


def years_too_young(portfolio: Portfolio, terms: Terms) -> float:
    """By how much rounding down lowers the members' ages, weighted by amounts."""
    weights = portfolio.amount + portfolio.partner_amount
    if terms.age_basis != "last" or not weights.any():
        return 0.0
    lost = portfolio.age + portfolio.column("age_fraction", 0.0) - portfolio.ages(terms)
    return float(np.average(lost, weights=weights))


def age_warning(portfolio: Portfolio, terms: Terms, bias: float | None = None) -> str | None:
    """A warning if ages are rounded down; `bias` is what that does to the best estimate."""
    if not (lost := years_too_young(portfolio, terms)):
        return None
    effect = (
        "Half a year overstates a pension in payment by about 1.5% at 65 and by more at higher "
        "ages, and understates a deferred one."
    )
    if bias is not None:
        side = "higher" if bias > 0 else "lower"
        effect = f"The best estimate is about {abs(bias):.1%} {side} than at exact ages."
    return (
        f"Ages are rounded down to whole years, which makes the members {lost:.2f} years too young "
        f"on average. {effect} Set valuation.age_basis to exact."
    )


def _growth(rate: float | Curve) -> str:
    if isinstance(rate, Curve):
        return "follows the study's curve of inflation"
    if not rate:
        return "stays level"
    return f"{'grows' if rate > 0 else 'falls'} by {_percent(abs(rate))} a year"


def _percent(share: float) -> str:
    return f"{100 * share:.4g}%"
