"""A portfolio and a life table laid out by cohort, ready to be valued.

A cohort is named by its sex and its age at the valuation date; year 0 starts at that date.
Annuities are valued once for each cohort and then weighted by amounts, so the cost of a
valuation does not grow with the number of policies.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from longevity.core.arrays import LAST_AGE, SEXES, Floats, Ints
from longevity.core.errors import InputError
from longevity.core.portfolio import Portfolio, Terms
from longevity.core.table import LifeTable


def cohort_count(terms: Terms) -> int:
    """Length of the cohort axis: every age, and the oldest woman's partner."""
    return LAST_AGE + 1 + terms.partner_age_gap


def partner_ages(sex: Ints, age: Ints, terms: Terms) -> Ints:
    """Ages of the partners of these members."""
    return np.where(sex == 0, age - terms.partner_age_gap, age + terms.partner_age_gap)


def of_partner(values: Floats, terms: Terms) -> Floats:
    """`values` [sex, cohort, ...] moved so that each member's place holds the partner's."""
    gap, size = terms.partner_age_gap, values.shape[1]
    moved = np.zeros_like(values)
    moved[0, gap:] = values[1, : size - gap]
    moved[1, : size - gap] = values[0, gap:]
    return moved


def horizon(portfolio: Portfolio, table: LifeTable, terms: Terms) -> int:
    """Years until the last member and partner have died; refuses lives the table lacks."""
    released = Terms(65, terms.partner, terms.partner_age_gap, terms.indexation, terms.future_rates)
    extra = ("end_age", "guarantee", "indexation", "deferred_indexation", "partner_age")
    if (
        replace(terms, retirement_age=65, age_basis="last") != released
        or terms.partner == "dutch"
        or not isinstance(terms.indexation, float | int)
        or (portfolio.ages(terms) != portfolio.age).any()
        or (portfolio.retirement_ages(terms) % 1).any()
        or any(getattr(portfolio, name) is not None for name in (*extra, "partner_sex"))
    ):
        raise InputError("Only yearly pensions for life, in arrears and at whole ages, are valued.")
    partnered = portfolio.partner_amount > 0
    partner_age = partner_ages(portfolio.sex, portfolio.age, terms)[partnered]
    first, last = int(table.ages[0]), min(int(table.ages[-1]), LAST_AGE)
    youngest = last
    for who, sex, age in (
        ("member", portfolio.sex, portfolio.age),
        ("partner", 1 - portfolio.sex[partnered], partner_age),
    ):
        for code, name in enumerate(SEXES):
            if name not in table.sexes and np.any(sex == code):
                raise InputError(
                    f"The portfolio has a {name} {who}, but mortality is known only for "
                    f"{table.sexes[0]} lives. Give mortality for both sexes."
                )
        youngest = min(youngest, int(age.min(initial=last)))
        if youngest < first:
            raise InputError(
                f"A {who} is aged {youngest}, but mortality covers the ages {first}-{last}. "
                "Start the fitted ages or the table at a lower age."
            )
    if portfolio.age.max() > last:
        raise InputError(
            f"A member is aged {portfolio.age.max()}, but the life table ends at age {last}."
        )
    return last + 1 - youngest


def age_grid(table: LifeTable, year: int, years: int, terms: Terms) -> Floats:
    """q [sex, age, year] for both sexes and every age; 1 where the table has no figure."""
    q = np.ones((len(SEXES), cohort_count(terms), years))
    ages = table.ages[table.ages <= LAST_AGE]
    for sex, window in zip(table.sexes, table.window(year, years), strict=True):
        q[SEXES.index(sex), ages] = window[: len(ages)]
    q[:, LAST_AGE] = 1.0
    return q


def cohort_survival(table: LifeTable, year: int, years: int, terms: Terms) -> Floats:
    """One-year survival probabilities [sex, cohort, year]."""
    q = age_grid(table, year, years, terms)
    cohort, step = np.ogrid[: q.shape[1], :years]
    return np.asarray(1.0 - q[:, np.minimum(cohort + step, q.shape[1] - 1), step])


@dataclass(frozen=True, eq=False)
class InForce:
    """What is left of one policy at the start of each year, as shares [sex, cohort, year].

    `alive`: the member lives. `couple`: a partner's pension can still fall due.
    `widowed`: the partner's pension is in payment.
    """

    alive: Floats
    couple: Floats
    widowed: Floats


def in_force(survival: Floats, terms: Terms) -> InForce:
    """Run one policy of every cohort off under `survival` [sex, cohort, year]."""
    start = np.ones((*survival.shape[:2], 1))
    alive = np.cumprod(np.concatenate([start, survival], axis=2), axis=2)
    if terms.partner == "joint-life":
        partner_alive = of_partner(alive, terms)
        return InForce(alive, alive * partner_alive, (1.0 - alive) * partner_alive)
    partner_survival = of_partner(survival, terms)
    widowed = np.zeros_like(alive)
    for t in range(survival.shape[2]):
        newly = alive[:, :, t] - alive[:, :, t + 1]
        widowed[:, :, t + 1] = widowed[:, :, t] * partner_survival[:, :, t] + newly
    return InForce(alive, alive, widowed)


def index_growth(terms: Terms, years: int) -> Floats:
    """What an amount of 1 has grown to when each year's payment falls due."""
    return np.asarray((1.0 + terms.indexation) ** np.arange(years, dtype=np.float64))


@dataclass(frozen=True, eq=False)
class Payments:
    """Yearly amounts by cohort, before indexation.

    `starting` [sex, cohort, year] holds the members' pensions that are first paid at the end of
    each year, and `partner` [sex, cohort] the pensions that members leave to their partners.
    """

    starting: Floats
    partner: Floats

    def expected(self, left: InForce) -> Floats:
        """The amounts paid at the end of each year."""
        own = np.cumsum(self.starting, axis=2) * left.alive[:, :, 1:]
        return np.asarray(
            (own + self.partner[:, :, None] * left.widowed[:, :, 1:]).sum(axis=(0, 1))
        )


def payments(portfolio: Portfolio, terms: Terms, years: int) -> Payments:
    """Add a portfolio's amounts up by cohort."""
    shape = (len(SEXES), cohort_count(terms), years + 1)
    cohort = portfolio.sex * shape[1] + portfolio.age
    deferral = np.clip(portfolio.retirement_ages(terms) - portfolio.age, 0, years)
    starting = np.bincount(cohort * shape[2] + deferral, portfolio.amount, int(np.prod(shape)))
    partner = np.bincount(cohort, portfolio.partner_amount, shape[0] * shape[1])
    return Payments(
        np.asarray(starting, np.float64).reshape(shape)[:, :, :years],
        np.asarray(partner, np.float64).reshape(shape[:2]),
    )
