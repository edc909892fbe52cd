"""Each kind of claim as a chain of two states, which steps from one year to the next.

In the first state the member lives, and so does a specified partner. The second holds what runs
on without the member: a partner's pension, or a guarantee. All that happens within a year, from
birthdays and New Year to monthly payments, is worked out here, so that every method downstream
counts in whole years.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from longevity.core import compiled
from longevity.core.arrays import LAST_AGE, Floats
from longevity.valuation.claims import BY_TERMS, Claims, Kinds
from longevity.valuation.cohorts import Basis

SAME_TIME = 1e-9
"""Times that differ by less than this are one moment."""


class Steps(NamedTuple):
    """What becomes in each year of 1 in each state at its start; all are [year, kind].

    Of the first state `stay` remains and `move` enters the second; of the second `keep` remains.
    `pay` and `pay_on` are their payments, carried to the year's end at interest. `survive` is the
    member's chance to live through the year. For a member's own benefit, `late` is `pay` times
    the part of the year's hazard that comes before it. For a partner's, `cover` is the
    pension that a specified partner would get, at the year's start, and `partner_survive` the
    partner's chance to live through the year.
    """

    stay: Floats
    move: Floats
    keep: Floats
    pay: Floats
    pay_on: Floats
    survive: Floats
    late: Floats
    cover: Floats
    partner_survive: Floats


class _Rules(NamedTuple):
    forces: Floats
    last_age: int
    elapsed: float
    growth: Floats
    periods: int
    in_advance: float
    first_year: int
    spared: bool


@dataclass(frozen=True, eq=False)
class Chains:
    """The `steps` of 1 a year of every kind of one benefit, on `basis`."""

    steps: Steps
    claims: Claims
    basis: Basis

    @classmethod
    def of(
        cls, claims: Claims, basis: Basis, *, first_year: int = 0, spared: bool = False
    ) -> Chains:
        """Years before `first_year` are left empty. With `spared`, no member dies in year 0."""
        steps = Steps(*np.zeros((len(Steps._fields), basis.years, len(claims.kinds.age))))
        elapsed, schedule = float(basis.terms.elapsed), claims.schedule
        timing = (schedule.periods, schedule.in_advance, first_year, spared)
        rules = _Rules(basis.forces, basis.last_age, elapsed, basis.growth, *timing)
        if claims.of_partner:
            interest, chances = (
                basis.to_year_end(schedule.periods),
                basis.terms.partner_frequencies(),
            )
            _partner_steps(claims.kinds, rules, interest, chances, schedule.mid_period, steps)
        else:
            _own_steps(claims.kinds, rules, np.log(basis.to_year_end(12)), steps)
        return cls(steps, claims, basis)

    def held(self) -> tuple[Floats, Floats]:
        """What is expected in each state [date, kind], up to the date after the last year."""
        first = survivors(self.steps.stay)
        second = np.zeros_like(first)
        for year, (move, keep) in enumerate(zip(self.steps.move, self.steps.keep, strict=True)):
            second[year + 1] = second[year] * keep + first[year] * move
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
        # Under forward rates all dates share one recursion, in today's money.
        shared = self.basis.terms.future_rates == "forward"
        rows = prices[:1] if shared else prices[dates.start : dates.stop]
        first, second = np.zeros((2, len(rows), steps.stay.shape[1]))
        values = np.zeros((2, len(dates), steps.stay.shape[1]))
        for year in reversed(range(dates.start, self.basis.years)):
            left = min(year + 1 - dates.start, len(rows))
            price, first, second = rows[:left, year, None], first[:left], second[:left]
            first = price * steps.pay[year] + steps.stay[year] * first + steps.move[year] * second
            second = price * steps.pay_on[year] + steps.keep[year] * second
            if year in dates:
                money = prices[year, year] / price[-1]
                values[:, year - dates.start] = first[-1] * money, second[-1] * money
        return values[0], values[1]


def survivors(chances: Floats) -> Floats:
    """From the chances [year, ...] to live through each year, the shares alive at each date."""
    return np.cumprod(np.concatenate([np.ones_like(chances[:1]), chances]), axis=0)


def ratio(amounts: Floats, stock: Floats, otherwise: float = 0.0) -> Floats:
    """`amounts` for each 1 of `stock`, where any of that is left."""
    out = np.full(amounts.shape, otherwise)
    np.divide(amounts, stock, out=out, where=stock > 1e-250)
    return out


_Passage = tuple[float, float, float, float, float]


@compiled.inline
def _passage(rules: _Rules, sex: int, age: float, year: int) -> _Passage:
    """The three squares that a life meets in a year: when it changes, and their forces."""
    whole = int(age)
    birthday, new_year = 1.0 - (age - whole), 1.0 - rules.elapsed
    young, old = min(whole + year, LAST_AGE), min(whole + year + 1, LAST_AGE)
    forces = rules.forces
    middle = forces[sex, old, year] if birthday < new_year else forces[sex, young, year + 1]
    early, late = min(birthday, new_year), max(birthday, new_year)
    return early, late, forces[sex, young, year], middle, forces[sex, old, year + 1]


@compiled.inline
def _member_passage(rules: _Rules, sex: int, age: float, year: int) -> _Passage:
    if rules.spared and year == 0:
        return 1.0, 1.0, 0.0, 0.0, 0.0
    return _passage(rules, sex, age, year)


@compiled.inline
def _hazard(passage: _Passage, since: float, until: float) -> float:
    """The force of mortality, integrated between two times of the year."""
    early, late, first, middle, last = passage
    return (
        first * max(min(until, early) - since, 0.0)
        + middle * max(min(until, late) - max(since, early), 0.0)
        + last * max(until - max(since, late), 0.0)
    )


@compiled.inline
def _growth(kinds: Kinds, rules: _Rules, n: int, year: int) -> tuple[float, float]:
    """The indexation at the end of a year: of the member's pension, and of one in payment."""
    deferred, paid = 1.0 + kinds.deferred_rate[n], 1.0 + kinds.rate[n]
    if kinds.deferred_rate[n] == BY_TERMS:
        deferred = rules.growth[0, year]
    if kinds.rate[n] == BY_TERMS:
        paid = rules.growth[1, year]
    waiting = kinds.start[n] - year
    if 0.0 < waiting < 1.0:
        return paid * (deferred / paid) ** waiting, paid
    return deferred if waiting >= 1.0 else paid, paid


@compiled.inline
def _accrued(levels: tuple[float, float, float], since: float, until: float) -> float:
    """The pension between two times of a year, at the levels of the last, this and the next."""
    last = levels[0] * max(min(until, 0.0) - since, 0.0)
    this = levels[1] * max(min(until, 1.0) - max(since, 0.0), 0.0)
    return last + this + levels[2] * max(until - max(since, 1.0), 0.0)


@compiled.loop
def _own_steps(kinds: Kinds, rules: _Rules, log_interest: Floats, steps: Steps) -> None:
    """Periods run from the start of the pension. `log_interest` is [year, month]."""
    periods, in_advance, length = rules.periods, rules.in_advance, 1.0 / rules.periods
    for n in range(len(kinds.age)):
        levels = (1.0, 1.0, 1.0)
        last_year = max(LAST_AGE - kinds.age[n], kinds.start[n] + kinds.guarantee[n] + 1.0)
        for year in range(min(len(log_interest), int(last_year) + 1)):
            levels = (levels[1], levels[2], levels[2] * _growth(kinds, rules, n, year)[0])
            if year < rules.first_year:
                continue
            passage = _member_passage(rules, kinds.sex[n], kinds.age[n], year)
            yearly = _hazard(passage, 0.0, 1.0)
            steps.survive[year, n] = steps.stay[year, n] = math.exp(-yearly)
            steps.keep[year, n] = 1.0
            start, end = kinds.start[n] - year, kinds.end[n] - year
            if start >= 1.0 - SAME_TIME or end <= 0.0:
                continue
            certain_until, pay, late, certain = start + kinds.guarantee[n], 0.0, 0.0, 0.0
            for side in range(2):
                share = 1.0 - in_advance if side else in_advance
                if share == 0.0:
                    continue
                # A payment at an anniversary belongs to the year that it is for.
                edge = SAME_TIME if side else -SAME_TIME
                first = max(math.ceil((edge - start) * periods) - side, 0)
                exponent, factor, step = 0.0, 1.0, (0.0, 1.0)
                for period in range(first, first + periods + 1):
                    since = start + period * length
                    until = min(since + length, end)
                    time = until if side else since
                    if since >= end or time >= 1.0 + edge:
                        break
                    if time < edge:
                        continue
                    month = min(int(12 * time), 11)
                    before, after = log_interest[year, month], log_interest[year, month + 1]
                    interest = before + (after - before) * (12 * time - month)
                    size = share * _accrued(levels, since, until)
                    if since < certain_until:
                        sure = share * _accrued(levels, since, min(until, certain_until))
                        size, certain = size - sure, certain + sure * math.exp(interest)
                    hazard = _hazard(passage, 0.0, time)
                    step = _surviving(hazard - interest - exponent, step)
                    exponent, factor = hazard - interest, factor * step[1]
                    pay, late = pay + size * factor, late + size * factor * hazard
            late = late / yearly if yearly else pay * (0.5 + (0.5 - in_advance) * length)
            if start < -SAME_TIME:
                steps.pay_on[year, n] = certain
            elif certain_until > start:
                steps.move[year, n] = reached = math.exp(-_hazard(passage, 0.0, start))
                pay, late = pay + certain * reached, late + certain * reached * start
            steps.pay[year, n], steps.late[year, n] = pay, late


@compiled.inline
def _surviving(hazard: float, known: tuple[float, float]) -> tuple[float, float]:
    """A hazard and the chance to survive it. Most periods repeat the one before."""
    return known if abs(hazard - known[0]) < 1e-15 else (hazard, math.exp(-hazard))


@compiled.loop
def _partner_steps(
    kinds: Kinds, rules: _Rules, interest: Floats, chances: Floats, mid_period: bool, steps: Steps
) -> None:
    """Periods run from the valuation date. `interest` is [year, period], `chances` [sex, age]."""
    length = 1.0 / rules.periods
    for n in range(len(kinds.age)):
        sex, age, level, present = kinds.sex[n], kinds.age[n], 1.0, kinds.present[n]
        lives = partner_lives = (0.0, 1.0)
        for year in range(min(len(interest), LAST_AGE + 2 - int(min(age, kinds.partner_age[n])))):
            growth, paid_growth = _growth(kinds, rules, n, year)
            steps.cover[year, n] = level * present
            if year < rules.first_year:
                level *= growth
                continue
            member = _member_passage(rules, sex, age, year)
            partner = _passage(rules, kinds.partner_sex[n], kinds.partner_age[n], year)
            specified = kinds.specified[n] - year
            couple, new, old, pay, pay_on, alive = 1.0, 0.0, 1.0, 0.0, 0.0, 1.0
            for period in range(rules.periods):
                since, until = period * length, (period + 1) * length
                lives = _surviving(_hazard(member, since, until), lives)
                partner_lives = _surviving(_hazard(partner, since, until), partner_lives)
                p, partner_p = lives[1], partner_lives[1]
                if kinds.partner_age[n] + year + since <= rules.last_age + SAME_TIME:
                    pay += rules.in_advance * interest[year, period] * new
                    pay_on += rules.in_advance * interest[year, period] * old
                if specified <= since:
                    bereaved, together = (1.0 - p) * present * partner_p, p * partner_p
                else:
                    before, after = p, 1.0
                    if specified < until:
                        before = math.exp(-_hazard(member, since, specified))
                        after = math.exp(-_hazard(partner, specified, until))
                    at = min(age + year + since, LAST_AGE - SAME_TIME)
                    low, high = chances[sex, int(at)], chances[sex, int(at) + 1]
                    there = low + (high - low) * (at - int(at))
                    there *= math.sqrt(partner_p * after) if mid_period else after
                    bereaved = (1.0 - before) * there + (before - p) * present * after
                    together = p * after
                new, old = new * partner_p + couple * bereaved * level, old * partner_p
                couple, alive = couple * together, alive * p
                pay += (1.0 - rules.in_advance) * interest[year, period + 1] * new
                pay_on += (1.0 - rules.in_advance) * interest[year, period + 1] * old
            steps.stay[year, n], steps.survive[year, n] = couple, alive
            steps.partner_survive[year, n] = old
            steps.move[year, n], steps.keep[year, n] = new * paid_growth, old * paid_growth
            steps.pay[year, n], steps.pay_on[year, n] = pay * length, pay_on * length
            level *= growth
