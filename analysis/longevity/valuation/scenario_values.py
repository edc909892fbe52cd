"""Values of portfolios on many simulated tables at once."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from longevity.core import compiled
from longevity.core.arrays import LAST_AGE, SEXES, Floats, Ints, Sex
from longevity.core.curve import Curve
from longevity.core.errors import InputError
from longevity.core.portfolio import Portfolio, Terms
from longevity.core.table import LifeTable
from longevity.valuation import cohorts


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
        if not 0 <= date < self.years:
            raise InputError(f"The run-off has the dates 0-{self.years - 1}, not {date}.")
        dated = np.pad(scale, ((0, 0), (0, 0), (date, 0)))
        return self._values(forces, dated, date, date + 1)[:, 0]

    def restarted_values(self, deviations: Floats, expected: Floats, dates: int) -> Floats:
        """Values [portfolio, date, path] at the first `dates` dates, each with a new start.

        k years after a date, the force of mortality is that year's in `expected` [sex, age, year]
        times year k of `deviations` [sex, age, year, path].
        """
        return self._values(deviations, expected, 0, min(dates, self.years))

    def _values(self, forces: Floats, scale: Floats, first: int, end: int) -> Floats:
        for shape, years in ((forces.shape, self.years - first), (scale.shape, self.years)):
            if shape[:2] != (len(self.sexes), len(self.ages)) or shape[2] < years:
                raise InputError(
                    f"Scenarios need {len(self.sexes)} sexes, {len(self.ages)} ages and "
                    f"{years} years, but have the shape {shape}."
                )
        # A sex that the table lacks has no amounts, so the other's rates can stand in for it.
        rows = np.array([self.sexes.index(sex) if sex in self.sexes else 0 for sex in SEXES])
        values = _value_couples(
            np.ascontiguousarray(forces),
            np.ascontiguousarray(scale),
            rows,
            (int(self.ages[0]), min(int(self.ages[-1]), LAST_AGE)),
            (first, end),
            self.starting,
            self.partner,
            np.stack([self.left.alive, self.left.couple, self.left.widowed]),
            self.prices,
            self.terms.partner_age_gap,
            self.terms.partner == "joint-life",
        )
        return values[:, :, : forces.shape[3]]


# The loops below take this many paths at a time. Their state is one flat array with a fixed place
# for each quantity, men first and then women, so that the compiler can vectorise them.
_LANES = 64
_ALIVE, _WIDOWED, _ANNUITY, _REVERSION, _P, _STATE = (2 * _LANES * n for n in range(6))


@compiled.loop
def _value_couples(
    forces: Floats,
    scale: Floats,
    rows: Ints,
    ages: tuple[int, int],
    dates: tuple[int, int],
    starting: Floats,
    partner: Floats,
    shares: Floats,
    prices: Floats,
    gap: int,
    joint_life: bool,
) -> Floats:
    """Run off men of each age together with the women who are their partners, from each date.

    Couples of one age meet the same diagonal of `forces` whatever the date, so it is gathered
    once and stays in the cache. The annuity is the value of 1 a year paid so far: a pension that
    starts later is the whole annuity less what it was then, so portfolios add almost no work.
    """
    paths, years, portfolios = forces.shape[3], len(prices), partner.shape[2]
    values = np.zeros((portfolios, dates[1] - dates[0], -(-paths // _LANES) * _LANES))
    diagonal, state = np.zeros(years * 2 * _LANES), np.empty(_STATE)
    total, begins = starting.sum(axis=2), starting.sum(axis=3) > 0.0
    youngest = ages[1] + 1 - years
    for lane in range(0, paths, _LANES):
        for age in range(youngest + dates[0], ages[1] + gap + 1):
            _gather(forces, rows, ages, (age, age - gap), lane, years - dates[0], diagonal)
            for date in range(dates[0], min(dates[1], age - youngest + 1)):
                cohort, slot = (age - date, age - date - gap), date - dates[0]
                state[:] = 0.0
                state[:_WIDOWED] = 1.0
                for t in range(date, min(years, date + ages[1] + gap + 1 - age)):
                    for s in range(2):
                        c = cohort[s]
                        if t > date and c >= 0 and begins[s, c, t]:
                            for v in range(portfolios):
                                weight = -starting[s, c, t, v] * shares[0, s, c, date]
                                _add(values, v, slot, lane, weight, state, _ANNUITY + s * _LANES)
                    man = _scale_at(scale, rows[0], ages, cohort[0] + t, t)
                    woman = _scale_at(scale, rows[1], ages, cohort[1] + t, t)
                    _step(diagonal, t - date, man, woman, prices[date, t], joint_life, state)
                for s in range(2 if cohort[1] >= 0 else 1):
                    c, other = cohort[s], cohort[1 - s]
                    for v in range(portfolios):
                        weight = total[s, c, v] * shares[0, s, c, date]
                        if other >= 0:
                            weight += partner[1 - s, other, v] * shares[2, 1 - s, other, date]
                        _add(values, v, slot, lane, weight, state, _ANNUITY + s * _LANES)
                        weight = partner[s, c, v] * shares[1, s, c, date]
                        _add(values, v, slot, lane, weight, state, _REVERSION + s * _LANES)
    return values


@compiled.inline
def _gather(
    forces: Floats,
    rows: Ints,
    ages: tuple[int, int],
    couple: tuple[int, int],
    lane: int,
    years: int,
    diagonal: Floats,
) -> None:
    """Copy the forces that a couple meets, as [year, sex, lane]."""
    for s in range(2):
        for k in range(max(ages[0] - couple[s], 0), min(years, ages[1] - couple[s])):
            for i in range(min(_LANES, forces.shape[3] - lane)):
                force = forces[rows[s], couple[s] + k - ages[0], k, lane + i]
                diagonal[(2 * k + s) * _LANES + i] = force


@compiled.inline
def _scale_at(scale: Floats, row: int, ages: tuple[int, int], age: int, year: int) -> float:
    """The scale of one cell; negative at an age that nobody survives."""
    return float(scale[row, age - ages[0], year]) if ages[0] <= age < ages[1] else -1.0


@compiled.inline
def _step(
    diagonal: Floats, k: int, man: float, woman: float, price: float, joint: bool, state: Floats
) -> None:
    """Year k for both partners: who survives, who is widowed, and what is paid."""
    for s, scale in enumerate((man, woman)):
        start, to = np.uint64((2 * k + s) * _LANES), np.uint64(_P + s * _LANES)
        if scale >= 0.0:
            for n in range(np.uint64(_LANES)):
                state[to + n] = compiled.exp(-scale * diagonal[start + n])
        else:
            for n in range(np.uint64(_LANES)):
                state[to + n] = 0.0
    for i in range(_LANES):
        j = i + _LANES
        p_man, p_woman = state[_P + i], state[_P + j]
        men, women = state[_ALIVE + i] * p_man, state[_ALIVE + j] * p_woman
        if joint:
            widows, widowers = (1.0 - men) * women, (1.0 - women) * men
        else:
            widows = state[_WIDOWED + i] * p_woman + (state[_ALIVE + i] - men)
            widowers = state[_WIDOWED + j] * p_man + (state[_ALIVE + j] - women)
        state[_ALIVE + i], state[_ALIVE + j] = men, women
        state[_WIDOWED + i], state[_WIDOWED + j] = widows, widowers
        state[_ANNUITY + i] += price * men
        state[_ANNUITY + j] += price * women
        state[_REVERSION + i] += price * widows
        state[_REVERSION + j] += price * widowers


@compiled.inline
def _add(
    values: Floats, portfolio: int, date: int, lane: int, weight: float, state: Floats, at: int
) -> None:
    if weight != 0.0:
        for i in range(_LANES):
            values[portfolio, date, np.uint64(lane + i)] += weight * state[np.uint64(at + i)]
