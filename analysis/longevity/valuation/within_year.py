"""All that happens to a claim within a year, from birthdays and New Year to monthly payments.

The loops take `_LANES` kinds at a time through each period of the year. Their state is one flat
array with a fixed place for each quantity, and a period has no branches, so that the compiler can
vectorise it.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from longevity.core import compiled
from longevity.core.arrays import LAST_AGE, Floats
from longevity.valuation.claims import BY_TERMS, Kinds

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


class Rules(NamedTuple):
    """What the loops need of a basis and a schedule. Years before `first_year` are left empty."""

    forces: Floats
    last_age: int
    elapsed: float
    growth: Floats
    periods: int
    in_advance: float
    first_year: int
    spared: bool


_LANES = 64
_PLACES = 28

# A passage has five places. Then come those of `own_steps`, or those of `partner_steps`.
_MEMBER, _PARTNER, _PAY, _PAY_ON = (_LANES * n for n in (0, 5, 10, 11))
_LAST, _THIS, _NEXT, _START, _END, _SURE_UNTIL, _FIRST, _INTEREST, _LATE = (
    _LANES * n for n in range(12, 21)
)
_LEVEL, _PRESENT, _SPECIFIED, _PAID_UNTIL, _AGE, _CHANCE, _SLOPE, _NEXT_SLOPE = (
    _LANES * n for n in range(12, 20)
)
_COUPLE, _NEW, _OLD, _ALIVE, _LIVES, _PARTNER_LIVES, _BEFORE, _AFTER = (
    _LANES * n for n in range(20, _PLACES)
)

_Passage = tuple[float, float, float, float, float]


@compiled.inline
def _passage(rules: Rules, sex: int, age: float, year: int) -> _Passage:
    """The three squares that a life meets in a year: when it changes, and their forces."""
    whole = int(age)
    birthday, new_year = 1.0 - (age - whole), 1.0 - rules.elapsed
    young, old = min(whole + year, LAST_AGE), min(whole + year + 1, LAST_AGE)
    forces = rules.forces
    middle = forces[sex, old, year] if birthday < new_year else forces[sex, young, year + 1]
    early, late = min(birthday, new_year), max(birthday, new_year)
    return early, late, forces[sex, young, year], middle, forces[sex, old, year + 1]


@compiled.inline
def _member_passage(rules: Rules, sex: int, age: float, year: int) -> _Passage:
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
def _growth(kinds: Kinds, rules: Rules, n: int, year: int) -> tuple[float, float]:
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


@compiled.inline
def _surviving(hazard: float) -> float:
    chance = compiled.exp(-hazard)
    return chance if hazard < 700.0 else 0.0


@compiled.inline
def _put(state: Floats, at: int, passage: _Passage) -> None:
    state[at], state[at + _LANES], state[at + 2 * _LANES] = passage[0], passage[1], passage[2]
    state[at + 3 * _LANES], state[at + 4 * _LANES] = passage[3], passage[4]


@compiled.inline
def _got(state: Floats, at: int) -> _Passage:
    early, late, first = state[at], state[at + _LANES], state[at + 2 * _LANES]
    return early, late, first, state[at + 3 * _LANES], state[at + 4 * _LANES]


@compiled.inline
def _own_years(kinds: Kinds, n: int) -> int:
    return int(max(LAST_AGE - kinds.age[n], kinds.start[n] + kinds.guarantee[n] + 1.0)) + 1


def own_steps(kinds: Kinds, rules: Rules, log_interest: Floats, steps: Steps) -> None:
    """Periods run from the start of the pension. `log_interest` is [year, month]."""
    _own_steps(kinds, rules, log_interest, steps, np.empty(_PLACES * _LANES))


@compiled.borrowing_loop
def _own_steps(
    kinds: Kinds, rules: Rules, log_interest: Floats, steps: Steps, state: Floats
) -> None:
    for low in range(0, len(kinds.age), _LANES):
        lanes = min(_LANES, len(kinds.age) - low)
        years = 0
        for i in range(lanes):
            years = max(years, _own_years(kinds, low + i))
            state[_THIS + i] = state[_NEXT + i] = 1.0
        for year in range(min(len(log_interest), years)):
            for i in range(lanes):
                state[_LAST + i], state[_THIS + i] = state[_THIS + i], state[_NEXT + i]
                state[_NEXT + i] *= _growth(kinds, rules, low + i, year)[0]
            if year < rules.first_year:
                continue
            paying = certain = False
            for i in range(lanes):
                n = low + i
                _put(state, _MEMBER + i, _member_passage(rules, kinds.sex[n], kinds.age[n], year))
                start, end = kinds.start[n] - year, kinds.end[n] - year
                state[_START + i], state[_END + i] = start, end
                state[_SURE_UNTIL + i] = start + kinds.guarantee[n]
                state[_PAY + i] = state[_LATE + i] = state[_PAY_ON + i] = 0.0
                paying |= start < 1.0 and end > 0.0
                certain |= kinds.guarantee[n] > 0.0 and start + kinds.guarantee[n] > -1.0
            if paying:
                _own_payments(state, lanes, rules, log_interest[year], certain)
            for i in range(lanes):
                if year < _own_years(kinds, low + i):
                    _own_step(state, i, rules, steps, year, low + i)


@compiled.borrowing_loop
def _own_payments(state: Floats, lanes: int, rules: Rules, interest: Floats, certain: bool) -> None:
    """Add up a year's payments: those that need the member alive, and those that are `certain`."""
    periods, length = rules.periods, 1.0 / rules.periods
    for arrears in (False, True):
        share = 1.0 - rules.in_advance if arrears else rules.in_advance
        if share == 0.0:
            continue
        # A payment at an anniversary belongs to the year that it is for.
        edge = SAME_TIME if arrears else -SAME_TIME
        for i in range(lanes):
            state[_FIRST + i] = max(np.ceil((edge - state[_START + i]) * periods) - arrears, 0.0)
        for period in range(periods + 1):
            for i in range(lanes):
                since, until = _period(state, i, period, length)
                months = 12.0 * (until if arrears else since)
                month = np.uint32(min(max(months, 0.0), 11.0))
                before, after = interest[month], interest[month + np.uint32(1)]
                state[_INTEREST + i] = before + (after - before) * (months - month)
            for i in range(lanes):
                time, size, sure = _due(state, i, period, length, edge)
                hazard = _hazard(_got(state, _MEMBER + i), 0.0, time)
                paid = share * (size - sure) * _surviving(hazard - state[_INTEREST + i])
                state[_PAY + i] += paid
                state[_LATE + i] += paid * hazard
            if certain:
                for i in range(lanes):
                    sure = _due(state, i, period, length, edge)[2]
                    state[_PAY_ON + i] += share * sure * compiled.exp(state[_INTEREST + i])


@compiled.inline
def _period(state: Floats, i: int, period: int, length: float) -> tuple[float, float]:
    since = state[_START + i] + (state[_FIRST + i] + period) * length
    return since, min(since + length, state[_END + i])


@compiled.inline
def _due(
    state: Floats, i: int, period: int, length: float, edge: float
) -> tuple[float, float, float]:
    """When a period is paid, its pension if that falls in this year, and the guaranteed part."""
    since, until = _period(state, i, period, length)
    time, levels = (
        until if edge > 0.0 else since,
        (state[_LAST + i], state[_THIS + i], state[_NEXT + i]),
    )
    due = (since < state[_END + i]) & (time >= edge) & (time < 1.0 + edge)
    size = _accrued(levels, since, until)
    sure = _accrued(levels, since, min(until, state[_SURE_UNTIL + i]))
    return time, size if due else 0.0, sure if due else 0.0


@compiled.inline
def _own_step(state: Floats, i: int, rules: Rules, steps: Steps, year: int, n: int) -> None:
    passage, start = _got(state, _MEMBER + i), state[_START + i]
    yearly = _hazard(passage, 0.0, 1.0)
    steps.survive[year, n] = steps.stay[year, n] = _surviving(yearly)
    steps.keep[year, n] = 1.0
    if start < 1.0 - SAME_TIME and state[_END + i] > 0.0:
        pay, certain = state[_PAY + i], state[_PAY_ON + i]
        mean_time = 0.5 + (0.5 - rules.in_advance) / rules.periods
        late = state[_LATE + i] / yearly if yearly else pay * mean_time
        if start < -SAME_TIME:
            steps.pay_on[year, n] = certain
        elif state[_SURE_UNTIL + i] > start:
            steps.move[year, n] = reached = math.exp(-_hazard(passage, 0.0, start))
            pay, late = pay + certain * reached, late + certain * reached * start
        steps.pay[year, n], steps.late[year, n] = pay, late


@compiled.inline
def _partner_years(kinds: Kinds, n: int) -> int:
    return LAST_AGE + 2 - int(min(kinds.age[n], kinds.partner_age[n]))


def partner_steps(
    kinds: Kinds, rules: Rules, interest: Floats, chances: Floats, mid_period: bool, steps: Steps
) -> None:
    """Periods run from the valuation date. `interest` is [year, period], `chances` [sex, age]."""
    _partner_steps(kinds, rules, interest, chances, mid_period, steps, np.empty(_PLACES * _LANES))


@compiled.borrowing_loop
def _partner_steps(
    kinds: Kinds,
    rules: Rules,
    interest: Floats,
    chances: Floats,
    mid_period: bool,
    steps: Steps,
    state: Floats,
) -> None:
    length = 1.0 / rules.periods
    for low in range(0, len(kinds.age), _LANES):
        lanes = min(_LANES, len(kinds.age) - low)
        years = 0
        for i in range(lanes):
            years, state[_LEVEL + i] = max(years, _partner_years(kinds, low + i)), 1.0
        for year in range(min(len(interest), years)):
            if year >= rules.first_year:
                for i in range(lanes):
                    _partner_start(state, i, kinds, rules, chances, year, low + i)
                _partner_payments(state, lanes, rules, interest[year], mid_period)
            for i in range(lanes):
                n = low + i
                growth, paid_growth = _growth(kinds, rules, n, year)
                if rules.first_year <= year < _partner_years(kinds, n):
                    steps.cover[year, n] = state[_LEVEL + i] * state[_PRESENT + i]
                    steps.stay[year, n] = state[_COUPLE + i]
                    steps.survive[year, n] = state[_ALIVE + i]
                    steps.partner_survive[year, n] = state[_OLD + i]
                    steps.move[year, n] = state[_NEW + i] * paid_growth
                    steps.keep[year, n] = state[_OLD + i] * paid_growth
                    steps.pay[year, n] = state[_PAY + i] * length
                    steps.pay_on[year, n] = state[_PAY_ON + i] * length
                state[_LEVEL + i] *= growth


@compiled.inline
def _partner_start(
    state: Floats, i: int, kinds: Kinds, rules: Rules, chances: Floats, year: int, n: int
) -> None:
    sex, age, partner_age = kinds.sex[n], kinds.age[n], kinds.partner_age[n]
    _put(state, _MEMBER + i, _member_passage(rules, sex, age, year))
    _put(state, _PARTNER + i, _passage(rules, kinds.partner_sex[n], partner_age, year))
    state[_PRESENT + i], state[_SPECIFIED + i] = kinds.present[n], kinds.specified[n] - year
    state[_PAID_UNTIL + i] = rules.last_age + SAME_TIME - partner_age - year
    # The chance of a partner runs in straight lines between whole ages, of which a year meets two.
    whole = int(age) + year
    now, then = chances[sex, min(whole, LAST_AGE)], chances[sex, min(whole + 1, LAST_AGE)]
    state[_AGE + i], state[_CHANCE + i], state[_SLOPE + i] = age - int(age), now, then - now
    state[_NEXT_SLOPE + i] = chances[sex, min(whole + 2, LAST_AGE)] - then
    state[_COUPLE + i] = state[_OLD + i] = state[_ALIVE + i] = 1.0
    state[_NEW + i] = state[_PAY + i] = state[_PAY_ON + i] = 0.0


@compiled.borrowing_loop
def _partner_payments(
    state: Floats, lanes: int, rules: Rules, interest: Floats, mid_period: bool
) -> None:
    """Take couples, and partners who are newly or already bereaved, through a year.

    `_BEFORE` is the member's chance to live until the partner is specified, and `_AFTER` the
    partner's to live from then, both within the period.
    """
    length, specifying = 1.0 / rules.periods, False
    for i in range(lanes):
        specifying |= 0.0 < state[_SPECIFIED + i] < 1.0
    for period in range(rules.periods):
        since, until = period * length, (period + 1) * length
        for i in range(lanes):
            p = _surviving(_hazard(_got(state, _MEMBER + i), since, until))
            partner_p = _surviving(_hazard(_got(state, _PARTNER + i), since, until))
            known = state[_SPECIFIED + i] <= since
            state[_LIVES + i], state[_PARTNER_LIVES + i] = p, partner_p
            state[_BEFORE + i], state[_AFTER + i] = 1.0 if known else p, partner_p if known else 1.0
        for i in range(lanes * specifying):
            time = state[_SPECIFIED + i]
            if since < time < until:
                state[_BEFORE + i] = math.exp(-_hazard(_got(state, _MEMBER + i), since, time))
                state[_AFTER + i] = math.exp(-_hazard(_got(state, _PARTNER + i), time, until))
        early = rules.in_advance * interest[period]
        late = (1.0 - rules.in_advance) * interest[period + 1]
        for i in range(lanes):
            p, partner_p = state[_LIVES + i], state[_PARTNER_LIVES + i]
            before, after, at = state[_BEFORE + i], state[_AFTER + i], state[_AGE + i] + since
            there = state[_CHANCE + i] + state[_SLOPE + i] * min(at, 1.0)
            there += state[_NEXT_SLOPE + i] * max(at - 1.0, 0.0)
            there *= math.sqrt(partner_p * after) if mid_period else after
            bereaved = (1.0 - before) * there + (before - p) * state[_PRESENT + i] * after
            new, old, couple = state[_NEW + i], state[_OLD + i], state[_COUPLE + i]
            left, kept = new * partner_p + couple * bereaved * state[_LEVEL + i], old * partner_p
            first = early if since <= state[_PAID_UNTIL + i] else 0.0
            state[_PAY + i] += first * new + late * left
            state[_PAY_ON + i] += first * old + late * kept
            state[_NEW + i], state[_OLD + i], state[_COUPLE + i] = left, kept, couple * p * after
            state[_ALIVE + i] *= p
