"""All that happens to a claim within a year, from birthdays and New Year to monthly payments.

The loops take `LANES` kinds at a time through each period of the year. Their state is one flat
array with a fixed place for each quantity, and a period has no branches, so that the compiler can
vectorise it. A year is first planned, which takes no mortality, and then lived through: so several
sets of forces can share one plan.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from longevity.core import compiled
from longevity.core.arrays import LAST_AGE, Floats, Ints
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
    """What the loops need of a benefit and a basis, apart from its mortality.

    `interest` carries a payment to the year's end: for a member's own benefit its logarithm
    [year, month], for a partner's the factor [year, period]. `chances` [sex, age] are those of
    having a partner. With `spared`, no member dies in year 0.
    """

    of_partner: bool
    last_age: int
    elapsed: float
    growth: Floats
    interest: Floats
    chances: Floats
    periods: int
    in_advance: float
    mid_period: bool
    spared: bool


class Room(NamedTuple):
    """What the loops work in; the last axis of all but `state` is the lane.

    `levels` [year + 1] are the pension's. `squares` are the positions among the flat forces that
    the member meets in the planned year, and then the partner. `dues` [payment] hold the time,
    the size and the log interest of each payment that needs the member alive.
    """

    state: Floats
    levels: Floats
    squares: Ints
    dues: Floats

    @classmethod
    def of(cls, rules: Rules) -> Room:
        """Room for one loop at a time."""
        levels, squares = np.ones((len(rules.interest) + 2, LANES)), np.zeros((6, LANES), np.int64)
        dues = np.empty((2 * rules.periods + 2, 3, LANES))
        return cls(np.zeros(_PLACES * LANES), levels, squares, dues)


LANES = 64
_PLACES = 33

# The state opens with the year's `Steps`, which count only while the lane has `YEARS` left. A
# passage has five places. Then come those of a member's own benefit, or those of a partner's.
STAY, MOVE, KEEP, PAY, PAY_ON, _SURVIVE, _LATE, _COVER, _PARTNER_SURVIVE, YEARS = (
    LANES * n for n in range(10)
)
_MEMBER, _PARTNER = LANES * 10, LANES * 15
_LAST, _THIS, _NEXT, _START, _END, _SURE_UNTIL, _FIRST, _CERTAIN = (
    LANES * n for n in range(20, 28)
)
_LEVEL, _PRESENT, _SPECIFIED, _PAID_UNTIL, _AGE, _CHANCE, _SLOPE, _NEXT_SLOPE, _GROWTH = (
    LANES * n for n in range(20, 29)
)
_LIVES, _PARTNER_LIVES, _BEFORE, _AFTER = (LANES * n for n in range(29, _PLACES))

_Passage = tuple[float, float, float, float, float]


@compiled.borrowing_loop
def begin(kinds: Kinds, rules: Rules, room: Room, low: int) -> tuple[int, int]:
    """Put the kinds from `low` on in the lanes. It gives their number, and that of their years."""
    lanes, years = min(LANES, len(kinds.age) - low), 0
    for i in range(lanes):
        n = low + i
        if rules.of_partner:
            own = LAST_AGE + 2 - int(min(kinds.age[n], kinds.partner_age[n]))
        else:
            own = int(max(LAST_AGE - kinds.age[n], kinds.start[n] + kinds.guarantee[n] + 1.0)) + 1
        room.state[YEARS + i], years = own, max(years, own)
    years = min(years, len(rules.interest))
    for year in range(years):
        for i in range(lanes):
            growth = _growth(kinds, rules, low + i, year)
            room.levels[year + 2, i] = room.levels[year + 1, i] * growth
    return lanes, years


@compiled.borrowing_loop
def lanes_left(room: Room, lanes: int, year: int) -> int:
    """How many of the `lanes` hold all kinds that reach `year`, in whole vectors of eight."""
    left = lanes
    while left and room.state[YEARS + left - 1] <= year:
        left -= 1
    return min((left + 7) // 8 * 8, lanes)


@compiled.borrowing_loop
def plan_year(kinds: Kinds, rules: Rules, room: Room, low: int, lanes: int, year: int) -> int:
    """Prepare `year` for `live_year`, and count the `dues`."""
    state = room.state
    for i in range(lanes):
        _route(rules, room, 0, i, kinds.sex[low + i], kinds.age[low + i], year)
    if rules.of_partner:
        for i in range(lanes):
            _route(rules, room, 1, i, kinds.partner_sex[low + i], kinds.partner_age[low + i], year)
            _plan_partner(kinds, rules, room, i, low + i, year)
        return 0
    paying = certain = False
    for i in range(lanes):
        start, guarantee = kinds.start[low + i] - year, kinds.guarantee[low + i]
        state[_START + i], state[_END + i] = start, kinds.end[low + i] - year
        state[_SURE_UNTIL + i], state[_CERTAIN + i] = start + guarantee, 0.0
        state[_LAST + i], state[_THIS + i] = room.levels[year, i], room.levels[year + 1, i]
        state[_NEXT + i] = room.levels[year + 2, i]
        paying |= start < 1.0 and state[_END + i] > 0.0
        certain |= guarantee > 0.0 and start + guarantee > -1.0
    return _plan_dues(state, room.dues, lanes, rules, year, certain) if paying else 0


@compiled.borrowing_loop
def live_year(
    rules: Rules, room: Room, lanes: int, year: int, dues: int, forces: Floats, case: int
) -> None:
    """Work out the steps of the planned year, on one `case` of the `forces` [square, case]."""
    state = room.state
    for life in range(1 + rules.of_partner):
        spared = rules.spared and year == 0 and life == 0
        for part in range(3):
            squares, at = room.squares[3 * life + part], _MEMBER + (5 * life + 2 + part) * LANES
            for i in range(lanes):
                state[np.uint64(at + i)] = 0.0 if spared else forces[np.uint64(squares[i]), case]
    if rules.of_partner:
        _partner_year(state, lanes, rules, rules.interest[year])
    else:
        _own_year(state, lanes, rules, room.dues[:dues])


@compiled.inline
def _route(rules: Rules, room: Room, life: int, i: int, sex: int, age: float, year: int) -> None:
    """The three squares that a life meets in a year, and when it changes from one to the next."""
    whole, years = int(age), len(rules.interest) + 1
    birthday, new_year = 1.0 - (age - whole), 1.0 - rules.elapsed
    young = (sex * (LAST_AGE + 1) + min(whole + year, LAST_AGE)) * years + year
    old = young + years * (whole + year < LAST_AGE)
    room.squares[3 * life, i], room.squares[3 * life + 2, i] = young, old + 1
    room.squares[3 * life + 1, i] = old if birthday < new_year else young + 1
    at = _MEMBER + 5 * LANES * life + i
    room.state[at], room.state[at + LANES] = min(birthday, new_year), max(birthday, new_year)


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
def _in_payment(kinds: Kinds, rules: Rules, n: int, year: int) -> float:
    """The indexation of a pension in payment at the end of a year."""
    return float(rules.growth[1, year] if kinds.rate[n] == BY_TERMS else 1.0 + kinds.rate[n])


@compiled.inline
def _growth(kinds: Kinds, rules: Rules, n: int, year: int) -> float:
    """The indexation of the member's pension at the end of a year."""
    deferred, paid = 1.0 + kinds.deferred_rate[n], _in_payment(kinds, rules, n, year)
    if kinds.deferred_rate[n] == BY_TERMS:
        deferred = rules.growth[0, year]
    waiting = kinds.start[n] - year
    if 0.0 < waiting < 1.0:
        return float(paid * (deferred / paid) ** waiting)
    return float(deferred if waiting >= 1.0 else paid)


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
def _got(state: Floats, at: int) -> _Passage:
    early, late, first = state[at], state[at + LANES], state[at + 2 * LANES]
    return early, late, first, state[at + 3 * LANES], state[at + 4 * LANES]


@compiled.borrowing_loop
def _plan_dues(
    state: Floats, dues: Floats, lanes: int, rules: Rules, year: int, certain: bool
) -> int:
    """Fill and count the `dues`, and add up the payments that are `certain`.

    Periods run from the start of the pension.
    """
    periods, length, interest, count = rules.periods, 1.0 / rules.periods, rules.interest[year], 0
    for arrears in (False, True):
        share = 1.0 - rules.in_advance if arrears else rules.in_advance
        if share == 0.0:
            continue
        # A payment at an anniversary belongs to the year that it is for.
        edge = SAME_TIME if arrears else -SAME_TIME
        for i in range(lanes):
            state[_FIRST + i] = max(np.ceil((edge - state[_START + i]) * periods) - arrears, 0.0)
        for period in range(periods + 1):
            due, any_due = dues[count], False
            for i in range(lanes):
                time, size, sure = _due(state, i, period, length, edge)
                due[0, i], due[1, i] = time, share * (size - sure)
                any_due |= size != 0.0
            if not any_due:
                continue
            for i in range(lanes):
                months = 12.0 * due[0, i]
                month = np.uint32(min(max(months, 0.0), 11.0))
                before, after = interest[month], interest[month + np.uint32(1)]
                due[2, i] = before + (after - before) * (months - month)
            for i in range(lanes * certain):
                sure = _due(state, i, period, length, edge)[2]
                state[_CERTAIN + i] += share * sure * compiled.exp(due[2, i])
            count += 1
    return count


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


@compiled.borrowing_loop
def _own_year(state: Floats, lanes: int, rules: Rules, dues: Floats) -> None:
    """Add up the `dues` of living members. A guarantee starts for those who live to retire."""
    for i in range(lanes):
        state[PAY + i] = state[_LATE + i] = state[MOVE + i] = 0.0
    for n in range(len(dues)):
        for i in range(lanes):
            hazard = _hazard(_got(state, _MEMBER + i), 0.0, dues[n, 0, i])
            paid = dues[n, 1, i] * _surviving(hazard - dues[n, 2, i])
            state[PAY + i] += paid
            state[_LATE + i] += paid * hazard
    mean_time, starting = 0.5 + (0.5 - rules.in_advance) / rules.periods, False
    for i in range(lanes):
        yearly, pay = _hazard(_got(state, _MEMBER + i), 0.0, 1.0), state[PAY + i]
        late, certain = state[_LATE + i] / yearly, state[_CERTAIN + i]
        paying, retired = _paying(state, i), state[_START + i] < -SAME_TIME
        state[_SURVIVE + i] = state[STAY + i] = _surviving(yearly)
        state[KEEP + i], state[PAY + i] = 1.0, pay if paying else 0.0
        state[_LATE + i] = (late if yearly else pay * mean_time) if paying else 0.0
        state[PAY_ON + i] = certain if paying & retired else 0.0
        starting |= _guarantee_starts(state, i)
    for i in range(lanes * starting):
        if _guarantee_starts(state, i):
            start = state[_START + i]
            state[MOVE + i] = reached = math.exp(-_hazard(_got(state, _MEMBER + i), 0.0, start))
            state[PAY + i] += state[_CERTAIN + i] * reached
            state[_LATE + i] += state[_CERTAIN + i] * reached * start


@compiled.inline
def _paying(state: Floats, i: int) -> bool:
    return bool((state[_START + i] < 1.0 - SAME_TIME) & (state[_END + i] > 0.0))


@compiled.inline
def _guarantee_starts(state: Floats, i: int) -> bool:
    start = state[_START + i]
    return bool(_paying(state, i) & (start >= -SAME_TIME) & (state[_SURE_UNTIL + i] > start))


@compiled.inline
def _plan_partner(kinds: Kinds, rules: Rules, room: Room, i: int, n: int, year: int) -> None:
    """Periods run from the valuation date."""
    state, chances, sex, age = room.state, rules.chances, kinds.sex[n], kinds.age[n]
    state[_PRESENT + i], state[_SPECIFIED + i] = kinds.present[n], kinds.specified[n] - year
    state[_PAID_UNTIL + i] = rules.last_age + SAME_TIME - kinds.partner_age[n] - year
    state[_LEVEL + i], state[_GROWTH + i] = (
        room.levels[year + 1, i],
        _in_payment(kinds, rules, n, year),
    )
    state[_COVER + i] = state[_LEVEL + i] * state[_PRESENT + i]
    # The chance of a partner runs in straight lines between whole ages, of which a year meets two.
    whole = int(age) + year
    now, then = chances[sex, min(whole, LAST_AGE)], chances[sex, min(whole + 1, LAST_AGE)]
    state[_AGE + i], state[_CHANCE + i], state[_SLOPE + i] = age - int(age), now, then - now
    state[_NEXT_SLOPE + i] = chances[sex, min(whole + 2, LAST_AGE)] - then


@compiled.borrowing_loop
def _partner_year(state: Floats, lanes: int, rules: Rules, interest: Floats) -> None:
    """Take couples, and partners who are newly or already bereaved, through a year.

    `_BEFORE` is the member's chance to live until the partner is specified, and `_AFTER` the
    partner's to live from then, both within the period.
    """
    length, specifying = 1.0 / rules.periods, False
    for i in range(lanes):
        specifying |= (state[_SPECIFIED + i] > 0.0) & (state[_SPECIFIED + i] < 1.0)
        state[STAY + i] = state[_PARTNER_SURVIVE + i] = state[_SURVIVE + i] = 1.0
        state[MOVE + i] = state[PAY + i] = state[PAY_ON + i] = 0.0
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
            there *= math.sqrt(partner_p * after) if rules.mid_period else after
            bereaved = (1.0 - before) * there + (before - p) * state[_PRESENT + i] * after
            new, old, couple = state[MOVE + i], state[_PARTNER_SURVIVE + i], state[STAY + i]
            left, kept = new * partner_p + couple * bereaved * state[_LEVEL + i], old * partner_p
            first = early if since <= state[_PAID_UNTIL + i] else 0.0
            state[PAY + i] += first * new + late * left
            state[PAY_ON + i] += first * old + late * kept
            state[MOVE + i], state[_PARTNER_SURVIVE + i] = left, kept
            state[STAY + i] = couple * p * after
            state[_SURVIVE + i] *= p
    for i in range(lanes):
        state[MOVE + i] *= state[_GROWTH + i]
        state[KEEP + i] = state[_PARTNER_SURVIVE + i] * state[_GROWTH + i]
        state[PAY + i] *= length
        state[PAY_ON + i] *= length
