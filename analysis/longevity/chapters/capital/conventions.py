"""The portfolio in a few figures, and the terms of its valuation in words."""

from __future__ import annotations

import numpy as np

from longevity.core.curve import Curve
from longevity.core.portfolio import Portfolio, Terms
from longevity.exhibits import formats
from longevity.exhibits.findings import Findings
from longevity.exhibits.formats import COUNT, PLAIN

_OFTEN = {1: "yearly", 2: "half-yearly", 4: "quarterly", 12: "monthly"}
_WHEN = {
    "advance": "in advance",
    "arrears": "in arrears",
    "average": "half in advance and half in arrears",
}
_AGES = {
    "exact": "Ages are exact where the portfolio file has them.",
    "nearest": "A birth date gives the age at the nearest birthday.",
    "last": "A birth date gives the age at the last birthday.",
}
_PARTNER = {
    "at-death": "Such a partner is taken to be there whenever the member dies.",
    "joint-life": "Such a partner is alive today and may die first.",
    "dutch": "Such a partner is taken to be there if the member dies before retirement, and from "
    "then on is one person who may die first.",
}


def portfolio_and_terms(portfolio: Portfolio, terms: Terms, currency: str) -> Findings:
    """Only the features that this portfolio and these terms have are named."""
    found = Findings()
    found.amount("amount", portfolio.amount.sum(), currency)
    found.amount("partner_amount", portfolio.partner_amount.sum(), currency)
    weights = portfolio.amount if portfolio.amount.any() else portfolio.partner_amount
    found.result("mean_age", np.average(portfolio.ages(terms), weights=weights), formats.number(1))
    found.flag("lives", portfolio.lives is not None)
    if portfolio.lives is not None:
        found.result("lives", portfolio.lives.sum(), COUNT)
    found.flag("partners", portfolio.has_partners)
    found.flag("forward_rates", terms.future_rates == "forward")
    found.flag("within_year", terms.elapsed)
    sentences = [*_payments(portfolio, terms), *_growth(portfolio, terms), *_costs(terms, currency)]
    found.phrase("payments", " ".join(sentences))
    found.phrase("partner_terms", " ".join(_partners(portfolio, terms)))
    return found


def youngest_life(portfolio: Portfolio, terms: Terms) -> int:
    """The lowest whole age of a member or a partner."""
    partners = portfolio.partners(terms)[1][portfolio.partner_amount > 0]
    return int(partners.min(initial=portfolio.ages(terms).min()))


def _payments(portfolio: Portfolio, terms: Terms) -> list[str]:
    how = "continuously"
    if terms.frequency != "continuous":
        how = f"{_OFTEN[terms.frequency]}, {_WHEN[terms.timing]},"
    years, months = divmod(round(12 * terms.retirement_age), 12)
    age = f"{years} years and {formats.counted(months, 'month')}" if months else f"{years}"
    sentences = [f"Pensions are paid {how} from the age of {age} unless a policy has its own."]
    if portfolio.age_fraction is not None:
        sentences.append(_AGES["exact" if portfolio.exact_ages else terms.age_basis])
    if np.isfinite(portfolio.column("end_age")).any():
        sentences.append("A temporary pension stops at its end age.")
    if portfolio.column("guarantee", 0.0).any():
        sentences.append("A guaranteed pension is paid for its term even if the member dies.")
    return sentences


def _growth(portfolio: Portfolio, terms: Terms) -> list[str]:
    def by(rate: float | Curve) -> str:
        if isinstance(rate, Curve):
            return "with the inflation curve"
        return f"by {formats.percent_text(rate)} a year"

    sentences = []
    if terms.deferred_indexation is not None:
        before, after = by(terms.deferred_indexation), by(terms.indexation)
        sentences.append(f"Amounts grow {before} before retirement, and {after} in payment.")
    elif terms.indexation:
        sentences.append(f"Amounts grow {by(terms.indexation)}.")
    if portfolio.indexation is not None or portfolio.deferred_indexation is not None:
        sentences.append("A policy with an indexation of its own follows that.")
    return sentences


def _costs(terms: Terms, currency: str) -> list[str]:
    costs = []
    if terms.expense_share:
        costs.append(f"{formats.percent_text(terms.expense_share)} of the pensions paid")
    if each := terms.expense_per_policy:
        growth = formats.percent_text(terms.expense_inflation)
        rising = f", growing by {growth} a year" if terms.expense_inflation else ""
        costs.append(f"{formats.amount_text(currency, each)} a year for each life{rising}")
    return [f"The liabilities include expenses of {formats.listing(costs)}."] if costs else []


def _partners(portfolio: Portfolio, terms: Terms) -> list[str]:
    known = portfolio.partners(terms)[2][portfolio.partner_amount > 0]
    sentences = ["A partner whom the file describes is valued as that person."] * bool(known.any())
    if not known.all():
        whose = "Otherwise a man's" if sentences else "A man's"
        sentences += [
            f"{whose} partner is a woman {PLAIN(terms.partner_age_gap)} years younger, and a "
            "woman's a man as much older.",
            _PARTNER[terms.partner],
        ]
        if (terms.partner_frequencies() < 1).any():
            sentences.append("That pension counts with the study's chance of having a partner.")
    return sentences
