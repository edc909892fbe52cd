"""A life table, a curve and the terms, laid out over the years of a run-off.

Year 0 starts at the valuation date, and every later one at an anniversary of it.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from longevity.core.arrays import LAST_AGE, SEXES, Floats
from longevity.core.curve import Curve
from longevity.core.errors import InputError
from longevity.core.portfolio import Portfolio, Terms
from longevity.core.table import LifeTable
from longevity.valuation.schedule import Schedule

CLOSED = 1e4
"""The force of mortality where q is 1: nobody lives a day."""


def horizon(portfolio: Portfolio, table: LifeTable, terms: Terms) -> int:
    """Years until the last payment can fall; refuses lives that the table lacks."""
    partnered, ages = portfolio.partner_amount > 0, portfolio.ages(terms)
    partner_sex, partner_age, _ = portfolio.partners(terms)
    first, last = int(table.ages[0]), min(int(table.ages[-1]), LAST_AGE)
    youngest = last
    for who, sex, age in (
        ("member", portfolio.sex, ages),
        ("partner", partner_sex[partnered], partner_age[partnered]),
    ):
        for code, name in enumerate(SEXES):
            if name not in table.sexes and np.any(sex == code):
                raise InputError(
                    f"The portfolio has a {name} {who}, but mortality is known only for "
                    f"{table.sexes[0]} lives. Give mortality for both sexes."
                )
        youngest = min(youngest, int(np.floor(age.min(initial=last))))
        if youngest < first:
            raise InputError(
                f"A {who} is aged {youngest}, but mortality covers the ages {first}-{last}. "
                "Start the fitted ages or the table at a lower age."
            )
    if portfolio.age.max() > last:
        raise InputError(
            f"A member is aged {portfolio.age.max()}, but the life table ends at age {last}."
        )
    if portfolio.guarantee is None:
        return last + 1 - youngest
    # The period in which a guarantee ends may be paid for up to a year later.
    certain = np.maximum(portfolio.retirement_ages(terms) - ages, 0) + portfolio.guarantee + 1
    return max(last + 1 - youngest, int(np.ceil(certain[portfolio.guarantee > 0].max(initial=0))))


def age_grid(table: LifeTable, year: int, years: int) -> Floats:
    """q [sex, age, year] for the calendar years that `years` years of run-off can meet.

    It has both sexes and every age, with 1 where the table has no figure.
    """
    q = np.ones((len(SEXES), LAST_AGE + 1, years + 1))
    ages = table.ages[table.ages < LAST_AGE]
    for sex, window in zip(table.sexes, table.window(year, years + 1), strict=True):
        q[SEXES.index(sex), ages] = window[: len(ages)]
    return q


def forces_of(q: Floats) -> Floats:
    """The forces of mortality that give the death probabilities `q`."""
    closed = q >= 1.0
    return np.where(closed, CLOSED, -np.log1p(-np.where(closed, 0.0, q)))


@dataclass(frozen=True, eq=False)
class Basis:
    """Death probabilities `q` from `age_grid`, with the curve and terms of a valuation."""

    q: Floats
    last_age: int
    curve: Curve
    terms: Terms
    _to_year_end: dict[int, Floats] = field(default_factory=dict, init=False, repr=False)

    @classmethod
    def of(cls, table: LifeTable, curve: Curve, year: int, terms: Terms, years: int) -> Basis:
        """The basis for `years` years of run-off that start in `year`."""
        return cls(age_grid(table, year, years), min(int(table.ages[-1]), LAST_AGE), curve, terms)

    @property
    def years(self) -> int:
        """The length of the run-off."""
        return int(self.q.shape[2]) - 1

    @cached_property
    def forces(self) -> Floats:
        """The force of mortality in each square of `q`."""
        return forces_of(self.q)

    @cached_property
    def partner_frequencies(self) -> Floats:
        """Those of the terms."""
        return self.terms.partner_frequencies()

    @cached_property
    def growth(self) -> Floats:
        """The terms' factors of indexation [in deferment or in payment, end of year]."""
        paid, deferred = self.terms.indexation, self.terms.deferred_indexation
        rows = []
        for given in (paid if deferred is None else deferred, paid):
            curve = given if isinstance(given, Curve) else Curve.flat(given)
            levels = curve.discount(np.arange(self.years + 1))
            rows.append(levels[:-1] / levels[1:])
        return np.stack(rows)

    def to_year_end(self, steps: int) -> Floats:
        """Interest factors [year, step] to the year's end, from `steps` + 1 even times in it."""
        if steps not in self._to_year_end:
            times = np.arange(self.years)[:, None] + np.linspace(0, 1, steps + 1)
            factors = self.curve.discount(times)
            self._to_year_end[steps] = factors / factors[:, -1:]
        return self._to_year_end[steps]

    @cached_property
    def prices(self) -> Floats:
        """Prices [date, year] of a year's payments once carried to its end; 0 if it is past."""
        date, year = np.ogrid[: self.years, : self.years]
        discount = self.curve.discount
        if self.terms.future_rates == "forward":
            prices = discount(year + 1) / discount(date)
        else:
            paid = year + Schedule.of(self.terms).mean_time
            prices = discount(paid - date) * discount(year + 1) / discount(paid)
        return np.where(year >= date, prices, 0.0)
