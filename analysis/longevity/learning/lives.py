"""A portfolio as whole numbers of lives, whose deaths can be simulated."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from longevity.core.arrays import Floats, Ints
from longevity.core.curve import Curve
from longevity.core.errors import InputError
from longevity.core.portfolio import Portfolio, Terms
from longevity.core.table import LifeTable
from longevity.valuation import cohorts
from longevity.valuation.chains import Chains, ratio, survivors
from longevity.valuation.claims import claims
from longevity.valuation.cohorts import Basis

_MEMBER, _COUPLE, _PARTNER = range(3)
_CLOSING = 0.05
"""A chance to live through a year below this is the table's end, which no factor Z can move."""


@dataclass(frozen=True, eq=False)
class Lives:
    """Groups of like members, youngest first, with all values discounted to the start.

    `q`, `couple_q` and `partner_q` [year, group] are the table's death probabilities: of members,
    of their partners while the member lives, and of bereaved partners. `reserve` [state, date,
    group] is the best estimate for one life in each state: a member, a member who can leave a
    partner, and a bereaved partner. `paid` [state, year, group] is the year's pension for each
    life that is counted at its end, and `paid_early` for each that is counted at its start.
    """

    count: Ints
    partnered: Ints
    q: Floats
    couple_q: Floats
    partner_q: Floats
    reserve: Floats
    paid: Floats
    paid_early: Floats
    joint_life: bool

    @classmethod
    def of(
        cls, portfolio: Portfolio, table: LifeTable, curve: Curve, year: int, terms: Terms
    ) -> Lives:
        """`portfolio` at the valuation date. Assets and reserves both follow forward rates."""
        terms = replace(terms, future_rates="forward")
        group, count = grouped(portfolio, terms)
        years = cohorts.horizon(portfolio.subset(group >= 0), table, terms)
        totals = _Totals(Basis.of(table, curve, year, terms, years), group, len(count))
        for benefit in claims(portfolio, terms, apart=group):
            for part in benefit.parts():
                totals.add(Chains.of(part, totals.basis))
        chances = ratio(totals.surviving, totals.exposed)
        p, couple_p, partner_p = chances * (chances > _CLOSING)
        partnered = count * (totals.exposed[_PARTNER, 0] > 0)
        joint_life = totals.specified
        couple_p = couple_p if joint_life else np.ones_like(p)
        couples = partnered * survivors(p * couple_p)
        bereaved = np.zeros_like(couples)
        for t in range(years):
            newly = couples[t] * (1.0 - p[t]) * (partner_p[t] if joint_life else 1.0)
            bereaved[t + 1] = bereaved[t] * partner_p[t] + newly
        heads = np.stack([count * survivors(p), couples, bereaved])
        prices = curve.discount(np.arange(years + 1))[:, None]
        early, late = totals.paid * prices[1:]
        return cls(
            count,
            partnered,
            1.0 - p,
            1.0 - couple_p,
            1.0 - partner_p,
            ratio(totals.reserve * prices, heads),
            ratio(late, heads[:, 1:]),
            # Where nobody is left at the year's end, all is paid to those at its start.
            ratio(early + late * (heads[:, 1:] == 0), heads[:, :-1]),
            joint_life,
        )

    @property
    def years(self) -> int:
        """Years until everyone has died."""
        return len(self.q)

    @property
    def bel(self) -> float:
        """The best estimate at the start."""
        return float(self.count @ (self.reserve[_MEMBER, 0] + self.reserve[_COUPLE, 0]))


class _Totals:
    """Expected amounts [state, year or date, group], added up over the kinds of claim."""

    def __init__(self, basis: Basis, group: Ints, groups: int) -> None:
        self.basis, self._group, self.specified = basis, group, False
        self.reserve = np.zeros((3, basis.years + 1, groups))
        self.paid = np.zeros((2, 3, basis.years, groups))
        self.exposed, self.surviving = np.zeros((2, 3, basis.years, groups))

    def add(self, chains: Chains) -> None:
        part, steps, held = chains.claims, chains.steps, chains.held()
        amounts = np.zeros((len(part.totals), self.reserve.shape[2]))
        np.add.at(amounts, (part.kind, self._group[part.rows]), part.amounts)
        first, second = chains.values(range(self.basis.years))
        chances = {_MEMBER: (survivors(steps.survive)[:-1], survivors(steps.survive)[1:])}
        if part.of_partner:
            self.specified |= bool((part.kinds.specified < self.basis.years).any())
            self.reserve[_COUPLE, :-1] += held[0][:-1] * first @ amounts
            self.reserve[_PARTNER, :-1] += held[1][:-1] * second @ amounts
            partners = survivors(steps.partner_survive)
            chances[_COUPLE] = held[0][:-1] * steps.survive, held[0][1:]
            chances[_PARTNER] = partners[:-1], partners[1:]
        else:
            self.reserve[_MEMBER, :-1] += held[0][:-1] * first @ amounts
        paid = chains.payments_by_life(held) @ amounts
        self.paid[:, _PARTNER if part.of_partner else _MEMBER] += paid
        for state, (before, after) in chances.items():
            self.exposed[state] += before @ amounts
            self.surviving[state] += after @ amounts


def grouped(portfolio: Portfolio, terms: Terms) -> tuple[Ints, Ints]:
    """Each row's group, or -1 if it has no amounts, and the number of lives in each group.

    There is one for each whole age, sex, whole retirement age and cover, youngest first. Without a
    number of lives, a row of `portfolio` is one life. A group whose amounts differ gets fewer
    lives: as many equal ones as give the same variance in the amounts that fall away.
    """
    ages = portfolio.ages(terms)
    retirement = np.maximum(portfolio.retirement_ages(terms), ages)
    end_age = portfolio.column("end_age", np.inf)
    both = portfolio.amount * (end_age > retirement) + portfolio.partner_amount
    insured = both > 0
    if not insured.any():
        raise InputError("The portfolio has no amounts, so there are no lives to simulate.")
    lives = np.fmax(portfolio.column("lives", 1.0), 1.0)
    cover = (portfolio.partner_amount > 0) * (1 + portfolio.partners(terms)[2])
    traits = (ages, portfolio.sex, retirement, cover, np.isfinite(end_age))
    columns = [trait.astype(np.int64)[insured] for trait in traits]
    codes = np.ravel_multi_index(columns, [int(column.max()) + 1 for column in columns])
    group = np.full(portfolio.rows, -1)
    group[insured] = np.unique(codes, return_inverse=True)[1]
    total, squares = (np.bincount(group[insured], c[insured]) for c in (both, both**2 / lives))
    return group, np.rint(total**2 / squares).astype(np.int64)
