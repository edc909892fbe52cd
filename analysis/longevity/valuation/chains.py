"""Each kind of claim as a chain of two states, which steps from one year to the next.

In the first state the member lives, and so does a specified partner. The second holds what runs
on without the member: a partner's pension, or a guarantee. `within_year` works out each step,
so that every method downstream counts in whole years.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from longevity.core import compiled
from longevity.core.arrays import Floats
from longevity.valuation import within_year as wy
from longevity.valuation.claims import Claims, Kinds
from longevity.valuation.cohorts import CLOSED, Basis
from longevity.valuation.within_year import SAME_TIME, Room, Rules, Steps


@dataclass(frozen=True, eq=False)
class Chains:
    """The `steps` of 1 a year of every kind of one benefit, on `basis`."""

    steps: Steps
    claims: Claims
    basis: Basis

    @classmethod
    def of(cls, claims: Claims, basis: Basis, *, spared: bool = False) -> Chains:
        """With `spared`, no member dies in year 0."""
        steps = np.zeros((len(Steps._fields), basis.years, len(claims.kinds.age)))
        rules = _rules(claims, basis, spared)
        _fill_steps(claims.kinds, rules, Room.of(rules), basis.forces.reshape(-1, 1), steps)
        return cls(Steps(*steps), claims, basis)

    def held(self) -> tuple[Floats, Floats]:
        """What is expected in each state [date, kind], up to the date after the last year."""
        first, second = np.zeros((2, self.basis.years + 1, len(self.claims.kinds.age)))
        first[0] = 1.0
        _run_on(self.steps, first, second)
        return first, second

    def payments(self, held: tuple[Floats, Floats]) -> Floats:
        """The expected payments [year, kind], carried to the year's end."""
        return held[0][:-1] * self.steps.pay + held[1][:-1] * self.steps.pay_on

    def payments_by_life(self, held: tuple[Floats, Floats]) -> Floats:
        """The payments [start or end of the year, year, kind] by when their lives are counted.

        A payment within a year is shared between the members, or the bereaved partners, who are
        there at its start and at its end. A guarantee counts in full when it starts, as it
        depends on nobody's survival afterwards.
        """
        steps, (first, second) = self.steps, held
        if self.claims.of_partner:
            time = self.claims.schedule.mean_time
            shares = np.stack([(1.0 - time) * second[:-1], time * second[1:]])
            return shares * ratio(self.payments(held), shares.sum(axis=0))
        pay, late, kinds = steps.pay, steps.late, self.claims.kinds
        if kinds.guarantee.any():
            certain = steps.move * self.at_year_end()
            pay, late = pay + certain, late + certain * ((kinds.start + SAME_TIME) % 1)
        return np.asarray(first[:-1] * np.stack([pay - late, late]))

    def at_year_end(self) -> Floats:
        """The value [year, kind] of 1 in the second state at the end of each year."""
        return np.pad(self.values(range(1, self.basis.years))[1], ((0, 1), (0, 0)))

    def values(self, dates: range) -> tuple[Floats, Floats]:
        """The value [date, kind] of 1 in each state, in the money of that date."""
        steps, prices = self.steps, self.basis.prices
        values = np.zeros((2, len(dates), steps.stay.shape[1]))
        if self.basis.terms.future_rates == "forward":
            # All dates share one recursion, in today's money.
            _run_back(steps, prices[0], dates.start, values)
            values *= (prices.diagonal() / prices[0])[dates.start : dates.stop, None]
        else:
            at_date = np.zeros((2, 1, values.shape[2]))
            for place, date in enumerate(dates):
                _run_back(steps, prices[date], date, at_date)
                values[:, place] = at_date[:, 0]
        return values[0], values[1]


def restarted(basis: Basis, factor: Floats, dates: int) -> Callable[[Claims], Floats]:
    """What gives the values [state, date, kind] of claims under a stress that starts at each date.

    k years after a date, the death probabilities are those of `basis` times year k of `factor`.
    """
    forces = _restarted_forces(basis.q, np.ascontiguousarray(factor), dates).reshape(-1, dates)

    def values(claims: Claims) -> Floats:
        found, rules = np.zeros((2, dates, len(claims.kinds.age))), _rules(claims, basis)
        _fill_values(claims.kinds, rules, Room.of(rules), forces, basis.prices, found)
        return found

    return values


def survivors(chances: Floats) -> Floats:
    """From the chances [year, ...] to live through each year, the shares alive at each date."""
    return np.cumprod(np.concatenate([np.ones_like(chances[:1]), chances]), axis=0)


def ratio(amounts: Floats, stock: Floats, otherwise: float = 0.0) -> Floats:
    """`amounts` for each 1 of `stock`, where any of that is left."""
    out = np.full(amounts.shape, otherwise)
    np.divide(amounts, stock, out=out, where=stock > 1e-250)
    return out


def _rules(claims: Claims, basis: Basis, spared: bool = False) -> Rules:
    schedule, of_partner = claims.schedule, claims.of_partner
    return Rules(
        of_partner,
        basis.last_age,
        float(basis.terms.elapsed),
        basis.growth,
        basis.to_year_end(schedule.periods) if of_partner else np.log(basis.to_year_end(12)),
        basis.partner_frequencies,
        schedule.periods,
        schedule.in_advance,
        schedule.mid_period,
        spared,
    )


@compiled.borrowing_loop
def _fill_steps(kinds: Kinds, rules: Rules, room: Room, forces: Floats, steps: Floats) -> None:
    """Fill `steps` [field, year, kind] on the one case of `forces` [square, case]."""
    state, case = room.state, forces.shape[1] - 1  # For a literal 0 a year would be compiled again.
    for low in range(0, len(kinds.age), wy.LANES):
        filled, years = wy.begin(kinds, rules, room, low)
        for year in range(years):
            lanes = wy.lanes_left(room, filled, year)
            dues = wy.plan_year(kinds, rules, room, low, lanes, year)
            wy.live_year(rules, room, lanes, year, dues, forces, case)
            for field in range(len(steps)):
                row, found = steps[field, year, low:], state[field * wy.LANES :]
                for i in range(lanes):
                    row[i] = found[i] if year < state[wy.YEARS + i] else 0.0


@compiled.borrowing_loop
def _fill_values(
    kinds: Kinds, rules: Rules, room: Room, forces: Floats, prices: Floats, values: Floats
) -> None:
    """Run `values` [state, date, kind] back, each date on its own `forces` [square, date]."""
    state = room.state
    for low in range(0, len(kinds.age), wy.LANES):
        filled, years = wy.begin(kinds, rules, room, low)
        for year in range(years - 1, -1, -1):
            lanes = wy.lanes_left(room, filled, year)
            dues = wy.plan_year(kinds, rules, room, low, lanes, year)
            for date in range(min(year + 1, values.shape[1])):
                wy.live_year(rules, room, lanes, year, dues, forces, date)
                one, two, price = values[0, date, low:], values[1, date, low:], prices[date, year]
                for i in range(lanes):
                    first = price * state[wy.PAY + i] + state[wy.STAY + i] * one[i]
                    first += state[wy.MOVE + i] * two[i]
                    second = price * state[wy.PAY_ON + i] + state[wy.KEEP + i] * two[i]
                    left = year < state[wy.YEARS + i]
                    one[i], two[i] = first if left else 0.0, second if left else 0.0


@compiled.loop
def _restarted_forces(q: Floats, factor: Floats, dates: int) -> Floats:
    """The forces [sex, age, year, date]; 0 in the years before a date."""
    forces = np.zeros((*q.shape, dates))
    for sex, age, year in np.ndindex(q.shape):
        row, best, factors = forces[sex, age, year], q[sex, age, year], factor[sex, age, year::-1]
        for date in range(min(year + 1, dates)):
            row[date] = best * factors[date]
        for date in range(min(year + 1, dates)):
            force = compiled.force(row[date])
            row[date] = CLOSED if row[date] >= 1.0 else force
    return forces


@compiled.loop
def _run_back(steps: Steps, prices: Floats, first: int, values: Floats) -> None:
    """Fill `values` [state, date, kind] from the date `first` on, at `prices` [year]."""
    one, two = np.zeros(values.shape[2]), np.zeros(values.shape[2])
    for year in range(len(prices) - 1, first - 1, -1):
        price, stay, move, keep = prices[year], steps.stay[year], steps.move[year], steps.keep[year]
        pay, pay_on = steps.pay[year], steps.pay_on[year]
        for n in range(len(one)):
            one[n] = price * pay[n] + stay[n] * one[n] + move[n] * two[n]
        for n in range(len(two)):
            two[n] = price * pay_on[n] + keep[n] * two[n]
        if year - first < values.shape[1]:
            for n in range(len(one)):
                values[0, year - first, n], values[1, year - first, n] = one[n], two[n]


@compiled.loop
def _run_on(steps: Steps, first: Floats, second: Floats) -> None:
    for year in range(len(steps.stay)):
        for n in range(first.shape[1]):
            first[year + 1, n] = first[year, n] * steps.stay[year, n]
            kept = second[year, n] * steps.keep[year, n]
            second[year + 1, n] = kept + first[year, n] * steps.move[year, n]
