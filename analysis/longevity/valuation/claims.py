"""A portfolio's benefits, each reduced to a few kinds that are valued once.

Rows of one kind differ by at most a quarter of a year in ages and durations (half a year in the
ages of a known couple, a year in a deferred guarantee), and 0.1 of a point in rates. A kind takes
the mean of its rows, weighted by amounts, so its value errs only in the second order, and not at
all if the rows are alike.
"""

from __future__ import annotations

import hashlib
import pickle
import threading
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from longevity.core.arrays import LAST_AGE, Bools, Floats, Ints
from longevity.core.portfolio import Portfolio, Terms
from longevity.valuation.schedule import Schedule

NEVER = 1000.0
"""A time after every run-off."""
BY_TERMS = -1.0
"""In place of a rate of indexation: that of the terms."""

_YEARS, _COUPLE_YEARS, _RATES = 0.25, 0.5, 0.001
_AT_A_TIME = 512
_SEGMENTED_ROWS = 100_000
"""Up to this size no kind spans two segments, so that they add up to the last digit."""
_KEPT, _KEPT_ROWS = 64, 1_200_000
"""A run values the same portfolios hundreds of times, so the latest keep their claims."""
_kept: dict[bytes, tuple[int, list[Claims]]] = {}
_lock = threading.Lock()


class Kinds(NamedTuple):
    """What decides the value of 1 a year. Times are in years from the valuation date.

    The member retires at `start`. A member's own benefit runs from then until `end`, and is
    certain for `guarantee` years. A partner is a specified person from the time `specified`, and
    is then there with the chance `present`.
    """

    sex: Ints
    age: Floats
    start: Floats
    deferred_rate: Floats
    rate: Floats
    end: Floats
    guarantee: Floats
    partner_sex: Ints
    partner_age: Floats
    specified: Floats
    present: Floats


@dataclass(frozen=True, eq=False)
class Claims:
    """One benefit: row `rows[n]` holds `amounts[n]` a year of the kind `kind[n]`, which ascends."""

    kinds: Kinds
    rows: Ints
    kind: Ints
    amounts: Floats
    schedule: Schedule
    of_partner: bool
    expense: bool = False

    @property
    def totals(self) -> Floats:
        """The amount of each kind."""
        return np.asarray(np.bincount(self.kind, self.amounts), np.float64)

    def parts(self) -> tuple[Claims, ...]:
        """The same claims, so few kinds at a time that their years take little memory."""
        return self._parts

    @cached_property
    def _parts(self) -> tuple[Claims, ...]:
        return tuple(self._split())

    def _split(self) -> Iterator[Claims]:
        for first in range(0, len(self.kinds.age), _AT_A_TIME):
            held = slice(*np.searchsorted(self.kind, [first, first + _AT_A_TIME]))
            yield replace(
                self,
                kinds=Kinds(*(column[first : first + _AT_A_TIME] for column in self.kinds)),  # type: ignore[arg-type]
                rows=self.rows[held],
                kind=self.kind[held] - first,
                amounts=self.amounts[held],
            )


def claims(portfolio: Portfolio, terms: Terms, apart: Ints | None = None) -> list[Claims]:
    """For each schedule: members' and partners' pensions, and the costs by policy of each.

    Pensions include their share of expenses. Benefits that nobody holds are left out. No kind
    spans two values of `apart`. Partners' pensions and their costs have the same rows and kinds.
    """
    if apart is not None or portfolio.rows > _KEPT_ROWS:
        return _claims(portfolio, terms, apart)
    # By content, as a caller may change a portfolio's arrays between two valuations.
    hashed = hashlib.sha256(pickle.dumps(terms))
    hashed.update(
        pickle.dumps(portfolio, 5, buffer_callback=lambda each: hashed.update(each.raw()))
    )
    with _lock:
        found = _kept.pop(key := hashed.digest(), None)
    found = found or (portfolio.rows, _claims(portfolio, terms, None))
    with _lock:
        _kept[key] = found
        while len(_kept) > _KEPT or sum(rows for rows, _ in _kept.values()) > _KEPT_ROWS:
            del _kept[next(iter(_kept))]
    return list(found[1])


def _claims(portfolio: Portfolio, terms: Terms, apart: Ints | None) -> list[Claims]:
    if apart is None and portfolio.rows <= _SEGMENTED_ROWS:
        apart = portfolio.segment
    own, loading = _own(portfolio, terms), 1.0 + terms.expense_share
    paid, partnered = portfolio.amount * (own.end > own.start), portfolio.partner_amount > 0
    costs = terms.expense_per_policy * portfolio.column("lives", 1.0) * ((paid > 0) | partnered)
    found = []
    for schedule, rows in Schedule.within(portfolio, terms):
        group = partial(_grouped, schedule=schedule, apart=apart)
        if paid[rows].any():
            found.append(group(own, _own_keys(own), loading * paid * rows, of_partner=False))
        if costs[rows].any():
            running = _costs(own._replace(end=np.where(partnered, NEVER, own.end)), terms)
            members = group(running, _own_keys(running), costs * rows, of_partner=False)
            found.append(replace(members, expense=True))
        if partnered[rows].any():
            amounts = loading * portfolio.partner_amount * rows
            found.append(left := group(*_partners(own, portfolio, terms), amounts, of_partner=True))
            if costs[left.rows].any():
                kinds = _costs(left.kinds, terms)
                found.append(replace(left, kinds=kinds, amounts=costs[left.rows], expense=True))
    return found


_Keys = Sequence[Floats | Ints | Bools]


def _own(portfolio: Portfolio, terms: Terms) -> Kinds:
    sex, age, none = portfolio.sex, portfolio.ages(terms), np.broadcast_to(0.0, portfolio.rows)
    rate = portfolio.column("indexation", BY_TERMS)
    usual = rate if terms.deferred_indexation is None else BY_TERMS
    start = np.maximum(portfolio.retirement_ages(terms) - age, 0.0)
    deferred_rate = np.where(start > 0, portfolio.column("deferred_indexation", usual), rate)
    end = np.minimum(portfolio.column("end_age", np.inf) - age, NEVER)
    guarantee = portfolio.column("guarantee", 0.0)
    return Kinds(sex, age, start, deferred_rate, rate, end, guarantee, sex, none, none, none)


def _own_keys(rows: Kinds) -> _Keys:
    end_age = np.where(rows.end < NEVER, rows.age + rows.end + _YEARS / 2, 0.0)
    guarantee = rows.guarantee / np.where(rows.start > 0, 1.0, _YEARS)
    return [rows.age / _YEARS, end_age / _YEARS, np.ceil(guarantee)]


def _partners(own: Kinds, portfolio: Portfolio, terms: Terms) -> tuple[Kinds, _Keys]:
    sex, age, known = portfolio.partners(terms)
    rule = own.start if terms.partner == "dutch" else NEVER * (terms.partner == "at-death")
    specified = np.where(known, 0.0, rule)
    men, women = (
        np.interp(own.age + specified, np.arange(LAST_AGE + 1), chances)
        for chances in terms.partner_frequencies()
    )
    # Retirement matters to a partner only if the indexation or the partner's rule changes then.
    matters = (own.deferred_rate != own.rate) | (terms.deferred_indexation is not None)
    matters |= ~known & (terms.partner == "dutch")
    rows = own._replace(
        start=np.where(matters, own.start, 0.0),
        partner_sex=sex,
        partner_age=age,
        specified=specified,
        present=np.where(known, 1.0, np.where(own.sex == 0, men, women)),
    )
    width = np.where(known, _COUPLE_YEARS, _YEARS)
    return rows, [known, sex, own.age / width, age / width]


def _costs(kinds: Kinds, terms: Terms) -> Kinds:
    """Costs by policy run from now on, and have their own inflation."""
    none = np.zeros(len(kinds.age))
    rate = none + terms.expense_inflation
    return kinds._replace(start=none, guarantee=none, deferred_rate=rate, rate=rate)


def _grouped(
    rows: Kinds,
    keys: _Keys,
    amounts: Floats,
    *,
    schedule: Schedule,
    apart: Ints | None,
    of_partner: bool,
) -> Claims:
    """Rows are of one kind if the whole parts of all their `keys` agree."""
    held = np.flatnonzero(amounts > 0)
    retirement = np.where(rows.start > 0, (rows.age + rows.start) / _YEARS + 1.5, 0.0)
    rates = (np.rint(rows.deferred_rate / _RATES), np.rint(rows.rate / _RATES))
    among = held if len(held) < len(amounts) else slice(None)
    code, codes = np.zeros(len(held), np.int64), 1
    for key in (*keys, rows.sex, retirement, *rates, *([] if apart is None else [apart])):
        own = key[among]
        low, high = int(own.min()), int(own.max())
        if low < high:
            if codes > 2**40:
                code, codes = _numbered(code, codes)
            code *= high - low + 1
            code += own.astype(np.int64) - low
            codes *= high - low + 1
    (kind, count), weights = _numbered(code, codes), amounts[among]
    # NumPy sorts short whole numbers in linear time.
    order = np.argsort(kind.astype(np.min_scalar_type(count)), kind="stable")
    sizes, totals = np.bincount(kind), np.bincount(kind, weights)
    firsts = held[order[np.cumsum(sizes) - sizes]]

    def mean(column: Floats | Ints) -> Floats | Ints:
        first = column[firsts]
        if column.dtype.kind != "f" or column.min() == column.max():
            return np.asarray(first)
        return np.asarray(
            first + np.bincount(kind, weights * (column[among] - first[kind])) / totals
        )

    kinds, ascending = Kinds(*map(mean, rows)), np.repeat(np.arange(count), sizes)  # type: ignore[arg-type]
    return Claims(kinds, held[order], ascending, weights[order], schedule, of_partner)


def _numbered(code: Ints, codes: int) -> tuple[Ints, int]:
    """Each code's rank among the different ones, and their number. All are below `codes`."""
    if codes > 4 * len(code):
        different, rank = np.unique(code, return_inverse=True)
        return rank, len(different)
    ranks = np.cumsum(np.bincount(code) > 0) - 1
    return ranks[code], int(ranks[-1]) + 1
