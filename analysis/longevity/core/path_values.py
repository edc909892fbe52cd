"""Values of portfolios on many simulated tables at once."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from longevity.core import cohorts, compiled
from longevity.core.arrays import LAST_AGE, SEXES, Floats, Ints, Sex
from longevity.core.curve import Curve
from longevity.core.errors import InputError
from longevity.core.portfolio import Portfolio, Terms
from longevity.core.table import LifeTable


@dataclass(frozen=True, eq=False)
class Liabilities:
    """Portfolios prepared for valuation on scenarios, at any date of a best-estimate run-off.

    `starting` [sex, cohort, year, portfolio] holds the pensions that begin in each year, and
    `partner` [sex, cohort, portfolio] the partners' amounts. `prices` [date, year] are discount
    factors times indexation, and `bel` [portfolio, date] is the best estimate.
    """

    terms: Terms
    sexes: tuple[Sex, ...]
    ages: Ints
    starting: Floats
    partner: Floats
    left: cohorts.InForce
    prices: Floats
    bel: Floats

    @classmethod
    def of(
        cls,
        portfolios: Sequence[Portfolio],
        table: LifeTable,
        curve: Curve,
        year: int,
        terms: Terms,
    ) -> Liabilities:
        """Prepare `portfolios`, which run off on `table` from the start of `year`."""
        years = max(cohorts.horizon(portfolio, table, terms) for portfolio in portfolios)
        due = [cohorts.payments(portfolio, terms, years) for portfolio in portfolios]
        left = cohorts.in_force(cohorts.cohort_survival(table, year, years, terms), terms)
        prices = curve.future_discount(years, terms.future_rates)
        prices *= cohorts.index_growth(terms, years)
        return cls(
            terms,
            table.sexes,
            table.ages,
            np.stack([payments.starting for payments in due], axis=-1),
            np.stack([payments.partner for payments in due], axis=-1),
            left,
            prices,
            np.stack([prices @ payments.expected(left) for payments in due]),
        )

    @property
    def years(self) -> int:
        """Years until the last payment."""
        return len(self.prices)

    def values(self, q: Floats, date: int = 0) -> Floats:
        """Values [portfolio, path] at the start of year `date` of the run-off.

        `q` [sex, age, year, path] has the table's sexes and ages, and its years start at `date`.
        """
        forces = compiled.forces(q)
        return self.scaled_values(forces, np.ones(forces.shape[:3]), date)

    def scaled_values(self, forces: Floats, scale: Floats, date: int) -> Floats:
        """Values at `date` when the force of mortality is `forces` times `scale`.

        `forces` is [sex, age, year, path] and `scale` [sex, age, year]; their years start at
        `date`.
        """
        for shape in (forces.shape, scale.shape):
            if shape[:2] != (len(self.sexes), len(self.ages)) or shape[2] < self.years - date:
                raise InputError(
                    f"Scenarios need {len(self.sexes)} sexes, {len(self.ages)} ages and "
                    f"{self.years - date} years, but have the shape {shape}."
                )
        if not 0 <= date < self.years:
            raise InputError(f"The run-off has the dates 0-{self.years - 1}, not {date}.")
        # A sex that the table lacks has no amounts, so the other's rates can stand in for it.
        rows = np.array([self.sexes.index(sex) if sex in self.sexes else 0 for sex in SEXES])
        shares = (self.left.alive, self.left.couple, self.left.widowed)
        return _value_couples(
            np.ascontiguousarray(forces),
            np.ascontiguousarray(scale),
            rows,
            int(self.ages[0]),
            min(int(self.ages[-1]), LAST_AGE),
            self.starting,
            self.partner,
            np.stack([share[:, :, date] for share in shares]),
            self.prices[date],
            date,
            self.terms.partner_age_gap,
            self.terms.partner == "joint-life",
        )


@compiled.loop
def _value_couples(
    forces: Floats,
    scale: Floats,
    rows: Ints,
    first_age: int,
    last_age: int,
    starting: Floats,
    partner: Floats,
    shares: Floats,
    prices: Floats,
    date: int,
    gap: int,
    joint_life: bool,
) -> Floats:
    """Run off each cohort of men together with the cohort of women who are their partners.

    `annuity` gathers the value of 1 a year paid so far. A pension that starts later is the whole
    annuity less what had been gathered by then, so portfolios add almost no work.
    """
    paths, years = forces.shape[3], len(prices)
    values = np.zeros((partner.shape[2], paths))
    p, alive = np.empty((2, paths)), np.empty((2, paths))
    widowed, annuity, reversion = np.empty((2, paths)), np.empty((2, paths)), np.empty((2, paths))
    for man in range(last_age + 1 - years, last_age + gap + 1 - date):
        cohort = (man, max(man - gap, 0))
        sexes = 2 if man >= gap else 1
        alive[:], p[:], widowed[:], annuity[:], reversion[:] = 1.0, 0.0, 0.0, 0.0, 0.0
        end = min(years, last_age + gap + 1 - man)
        for t in range(date, end):
            for s in range(sexes):
                for v in range(len(values)):
                    if t > date and starting[s, cohort[s], t, v] != 0.0:
                        deferred = starting[s, cohort[s], t, v] * shares[0, s, cohort[s]]
                        _add(values[v], -deferred, annuity[s])
                age = cohort[s] + t
                if first_age <= age < last_age:
                    x = age - first_age
                    _survive(forces[rows[s], x, t - date], scale[rows[s], x, t - date], p[s])
                else:
                    p[s] = 0.0
            _step(p, alive, widowed, annuity, reversion, prices[t], joint_life)
        for s in range(sexes):
            c, other = cohort[s], cohort[1 - s]
            for v in range(len(values)):
                single = starting[s, c, :end, v].sum() * shares[0, s, c]
                if sexes == 2:
                    single += partner[1 - s, other, v] * shares[2, 1 - s, other]
                _add(values[v], single, annuity[s])
                _add(values[v], partner[s, c, v] * shares[1, s, c], reversion[s])
    return values


@compiled.inline
def _add(total: Floats, weight: float, values: Floats) -> None:
    for i in range(len(total)):
        total[i] += weight * values[i]


@compiled.inline
def _survive(forces: Floats, scale: float, p: Floats) -> None:
    for i in range(len(p)):
        p[i] = compiled.exp(-scale * forces[i])


@compiled.inline
def _step(
    p: Floats,
    alive: Floats,
    widowed: Floats,
    annuity: Floats,
    reversion: Floats,
    price: float,
    joint_life: bool,
) -> None:
    """One year for both sexes [sex, path]: who survives, who is widowed, and what is paid."""
    paths = p.shape[1]
    for s in range(2):
        for i in range(paths):
            if joint_life:
                left = (1.0 - alive[s, i] * p[s, i]) * alive[1 - s, i] * p[1 - s, i]
            else:
                left = widowed[s, i] * p[1 - s, i] + alive[s, i] * (1.0 - p[s, i])
            widowed[s, i] = left
            reversion[s, i] += price * left
    for s in range(2):
        for i in range(paths):
            alive[s, i] *= p[s, i]
            annuity[s, i] += price * alive[s, i]
