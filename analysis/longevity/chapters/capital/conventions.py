"""The portfolio in a few figures, and the terms of its valuation in words."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from longevity.capital.methods import MethodValuer
from longevity.core.portfolio import Portfolio, Terms
from longevity.core.table import LifeTable
from longevity.exhibits import formats
from longevity.exhibits.findings import Findings
from longevity.exhibits.formats import COUNT
from longevity.exhibits.money import Money
from longevity.valuation import description
from longevity.valuation.standard import standard_formula


def portfolio_and_terms(portfolio: Portfolio, terms: Terms, money: Money) -> Findings:
    """What is valued, and on which terms."""
    found = Findings()
    found.result("amount", portfolio.amount.sum(), money.prose)
    found.result("partner_amount", portfolio.partner_amount.sum(), money.prose)
    weights = portfolio.amount if portfolio.amount.any() else portfolio.partner_amount
    found.result("mean_age", np.average(portfolio.ages(terms), weights=weights), formats.number(1))
    found.flag("lives", portfolio.lives is not None)
    if portfolio.lives is not None:
        found.result("lives", portfolio.lives.sum(), COUNT)
    found.flag("partners", portfolio.has_partners)
    found.flag("forward_rates", terms.future_rates == "forward")
    found.flag("within_year", terms.elapsed)
    found.phrase("payments", description.payment_terms(terms))
    found.phrase("partner_terms", description.partner_terms(terms))
    found.phrase("expense_terms", description.expense_terms(terms, money.prose.unit))
    return found


def whole_ages(own: MethodValuer, table: LifeTable, bel: float) -> Findings:
    """A warning with the bias in `bel`, if the study rounds birth dates down to whole ages."""
    found = Findings()
    if description.years_too_young(own.portfolio, own.terms):
        terms = replace(own.terms, age_basis="exact")
        exact = standard_formula(own.portfolio, table, own.curve, year=own.year, terms=terms).bel
        bias = bel / exact - 1 if exact else None
        found.warn(description.age_warning(own.portfolio, own.terms, bias))
    return found
