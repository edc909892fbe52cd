"""A portfolio's expected payments as weights on the survival of a fixed grid of cohorts.

A scenario changes the survival of each cohort of whole age by a ratio. The ratio of a life between
two cohorts, at a time between two dates, is interpolated in straight lines. So a portfolio of any
size becomes the same few weights, and at the best estimate nothing is approximated.

A line of the grid holds the men of one age together with the women who are usually their
partners; its number is the men's age at the valuation date.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from longevity.core import compiled
from longevity.core.arrays import LAST_AGE, Bools, Floats, Ints
from longevity.core.portfolio import Portfolio, Terms
from longevity.valuation.chains import Chains, ratio
from longevity.valuation.claims import Claims, claims
from longevity.valuation.cohorts import Basis
from longevity.valuation.within_year import SAME_TIME

MEN, WOMEN, TWO_MEN, MIXED, TWO_WOMEN = range(5)
"""Weights on each sex's ratio less 1, and on the products of two of those."""

# Where partners are not specified from the start, two stocks are run off: `PARTNERS`, who are
# living partners whether bereaved or specified, and `COUPLES`, those whose member lives too. With
# r the partner's ratio over a year and m the member's, whose ratio goes from R0 to R1 in it:
#   partners <- FROM_R0 R0 + FROM_R1 R1 + r (KEPT partners + LIVING_R0 R0 + LIVING_R1 R1)
#   couples <- FORMED R1 + r (TOGETHER m couples + FORMED_LIVING R1)
# Their difference, the bereaved, is paid `EARLY` at the start of the year and `LATE` at its end.
(
    PARTNERS,
    COUPLES,
    EARLY,
    LATE,
    KEPT,
    FROM_R0,
    FROM_R1,
    LIVING_R0,
    LIVING_R1,
    TOGETHER,
    FORMED,
    FORMED_LIVING,
) = range(12)


class Weights(NamedTuple):
    """Entries in the order of their lines, whose first positions are in `bounds` [sort, line].

    `direct` is [entry, year, start or end of the year, `MEN`...] and `stocks` [entry, year,
    `PARTNERS`...]; both have a year of zeros at the end. `ends` [line] is the number of years
    in which a line has weights.
    """

    bounds: Ints
    ends: Ints
    direct: Floats
    direct_portfolio: Ints
    stocks: Floats
    stock_portfolio: Ints
    stock_sex: Ints


class Lines(NamedTuple):
    """The squares that each line meets, as [calendar year, sex, line, year of the run-off].

    A year of the run-off meets two calendar years. `squares` are flat positions in the basis's
    [sex, age, year], and `times` the parts of the year spent in them, or 0 where the best estimate
    lets nobody survive.
    """

    squares: Ints
    times: Floats

    @classmethod
    def of(cls, basis: Basis) -> Lines:
        """The lines of every age, of which some lie outside the table."""
        gap, elapsed = basis.terms.partner_age_gap, basis.terms.elapsed
        later, sex, line, year = np.ogrid[:2, :2, : LAST_AGE + 3 + gap, : basis.years]
        ages = line - gap * sex + year
        rows = np.where(ages < 0, LAST_AGE, np.minimum(ages, LAST_AGE))
        squares = np.ravel_multi_index((sex, rows, year + later * (elapsed > 0)), basis.q.shape)
        survived = (basis.q.take(squares) < 1).all(axis=0)
        return cls(np.asarray(squares), np.where(later, elapsed, 1.0 - elapsed) * survived)

    def along(self, forces: Floats) -> Floats:
        """The hazards that the lines get from `forces` [sex, age, year]."""
        return forces.take(self.squares) * self.times


def weigh(portfolios: Sequence[Portfolio], basis: Basis, hazards: Floats) -> tuple[Weights, Floats]:
    """The weights of `portfolios`, and their payments [portfolio, year] at each year's end.

    `hazards` [sex, line, year] are the best estimate's.
    """
    hazards = np.pad(np.cumsum(hazards, axis=2), ((0, 0), (0, 0), (1, 0)))
    direct, stocks, payments = [], [], []
    for number, portfolio in enumerate(portfolios):
        grid = _Grid(basis, hazards)
        for benefit in claims(portfolio, basis.terms):
            for part in benefit.parts():
                grid.add(part)
        payments.append(grid.payments)
        (line,) = np.nonzero(grid.direct.any(axis=(0, 1, 3)))
        direct.append((grid.direct.transpose(2, 3, 0, 1)[line], line, 0 * line + number))
        sex, line = np.nonzero(grid.stocks[PARTNERS].any(axis=2))
        stocks.append((grid.stocks.transpose(1, 2, 3, 0)[sex, line], line, 0 * line + number, sex))
    first, first_lines, *keys = _by_line(direct)
    second, second_lines, *stock_keys = _by_line(stocks)
    ends, bounds = np.zeros(hazards.shape[1], np.int64), []
    for entries, lines in ((first, first_lines), (_per_unit(second), second_lines)):
        used = entries.any(axis=tuple(range(2, entries.ndim))) * np.arange(1, basis.years + 2)
        np.maximum.at(ends, lines, np.minimum(used.max(axis=1), basis.years))
        bounds.append(np.searchsorted(lines, np.arange(len(ends) + 1)))
    weights = Weights(np.stack(bounds), ends, first, keys[0], second, stock_keys[0], stock_keys[1])
    return weights, np.stack(payments)


def holds_later_payments(portfolio: Portfolio, terms: Terms) -> bool:
    """Whether a year's weights hold the value of later years' payments, and so the whole curve.

    They do for a guarantee that is still to start, and for a known partner's cover whose indexation
    changes when the member retires.
    """
    for benefit in claims(portfolio, terms):
        kinds = benefit.kinds
        later = kinds.specified <= SAME_TIME if benefit.of_partner else kinds.guarantee > 0
        if (later & (kinds.start > 0)).any():
            return True
    return False


def _by_line(portfolios: Sequence[Sequence[Any]]) -> list[Any]:
    """The portfolios' entries, their lines and further keys, joined in the order of the lines."""
    columns = [np.concatenate(column) for column in zip(*portfolios, strict=True)]
    order = np.argsort(columns[1], kind="stable")
    return [np.ascontiguousarray(column[order]) for column in columns]


def _per_unit(entries: Floats) -> Floats:
    """Turn the totals that multiply a stock into factors, in place."""
    bereaved = entries[..., PARTNERS] - entries[..., COUPLES]
    for column, stock in (
        (EARLY, bereaved),
        (LATE, np.roll(bereaved, -1, axis=1)),
        (KEPT, entries[..., PARTNERS]),
        (TOGETHER, entries[..., COUPLES]),
    ):
        entries[..., column] = ratio(entries[..., column], stock)
    return entries


class _Grid:
    """One portfolio's weights while they are added up. `hazards` is [sex, line, date]."""

    def __init__(self, basis: Basis, hazards: Floats) -> None:
        self._basis, self._hazards = basis, hazards
        self.payments = np.zeros(basis.years)
        self.direct = np.zeros((2, 5, *hazards.shape[1:]))
        self.stocks = np.zeros((12, *hazards.shape))

    def add(self, part: Claims) -> None:
        chains = Chains.of(part, self._basis)
        held = chains.held()
        self.payments += chains.payments(held) @ part.totals
        paid, (first, bereaved) = chains.payments_by_life(held), held
        if not part.of_partner:
            line = self._line(part.kinds.sex, part.kinds.age)
            _spread(self.direct[..., :-1], part.kinds.sex, line, part.totals, paid)
            return
        time = part.schedule.mean_time
        rate = ratio(paid.sum(axis=0), (1.0 - time) * bereaved[:-1] + time * bereaved[1:])
        rates = np.stack([(1.0 - time) * rate, time * rate])
        specified = np.arange(len(first))[:, None] >= part.kinds.specified - SAME_TIME
        couples = specified * first * np.pad(chains.steps.cover, ((0, 1), (0, 0)))
        if specified[0].any():
            self._add_specified(part, chains, specified[0], rates, bereaved, couples)
        if not specified[0].all():
            self._add_stocks(part, chains, specified, rates, bereaved, couples)

    def _add_specified(
        self,
        part: Claims,
        chains: Chains,
        chosen: Bools,
        rates: Floats,
        bereaved: Floats,
        couples: Floats,
    ) -> None:
        """With the ratios R and R', the bereaved become bereaved R' - couples (R - 1) R'.

        The product of the two changes is taken on the line halfway between the two lives,
        scaled to their own hazards.
        """
        kinds, amounts = part.kinds, part.totals * chosen
        on_partner, on_member = (rates * _ends(each) for each in (bereaved, -couples))
        sexes = kinds.sex, kinds.partner_sex
        own, other = self._line(kinds.sex, kinds.age), self._line(sexes[1], kinds.partner_age)
        middle = (own + other) / 2
        real = self._hazard(sexes[0], own) * self._hazard(sexes[1], other)
        usual = self._hazard(sexes[0], middle) * self._hazard(sexes[1], middle)
        on_both = on_member * _ends(ratio(real, usual, 1.0))
        if kinds.start.any():
            # What indexation in deferment adds to the cover depends on the member's survival.
            partners = bereaved + couples
            added = partners[1:] - chains.steps.keep * partners[:-1]
            on_member[1] += added * chains.at_year_end()
        _spread(self.direct[..., :-1], sexes[0], own, amounts, on_member)
        _spread(self.direct[..., :-1], sexes[1], other, amounts, on_partner)
        _spread(self.direct[..., :-1], TWO_MEN + sexes[0] + sexes[1], middle, amounts, on_both)

    def _add_stocks(
        self,
        part: Claims,
        chains: Chains,
        specified: Bools,
        rates: Floats,
        bereaved: Floats,
        couples: Floats,
    ) -> None:
        basis, steps, kinds = self._basis, chains.steps, part.kinds
        partners, waiting = bereaved + couples, ~specified[:-1]
        formed = couples[1:] * waiting
        # The part of its year that a new couple, or a newly bereaved partner, lives through.
        left = np.clip(np.arange(1, basis.years + 1)[:, None] - kinds.specified, 0.0, 1.0)
        living = part.schedule.widowed_time
        per_death = ratio(waiting * (bereaved[1:] - steps.keep * bereaved[:-1]), 1 - steps.survive)
        totals = np.zeros((12, *formed.shape))
        totals[PARTNERS], totals[COUPLES] = partners[:-1], couples[:-1]
        totals[EARLY], totals[LATE] = rates * _ends(bereaved)
        totals[KEPT], totals[TOGETHER] = steps.keep * partners[:-1], couples[1:] - formed
        totals[FORMED], totals[FORMED_LIVING] = formed * (1.0 - left), formed * left
        totals[FROM_R0], totals[LIVING_R0] = per_death * (1.0 - living), per_death * living
        totals[FROM_R1] = totals[FORMED] - steps.survive * totals[FROM_R0]
        totals[LIVING_R1] = totals[FORMED_LIVING] - steps.survive * totals[LIVING_R0]
        places = kinds.sex, self._line(kinds.sex, kinds.age), part.totals * waiting[0]
        _spread(self.stocks[..., :-1], *places, totals)
        _spread(
            self.stocks[: COUPLES + 1, ..., -1:], *places, np.stack([partners, couples])[:, -1:]
        )

    def _line(self, sex: Ints, age: Floats) -> Floats:
        return np.asarray(age + sex * self._basis.terms.partner_age_gap)

    def _hazard(self, sex: Ints, line: Floats) -> Floats:
        """The best estimate's hazard [date, kind] since the valuation date."""
        low = line.astype(np.int64)
        below, above = self._hazards[sex, low].T, self._hazards[sex, low + 1].T
        return np.asarray(below + (above - below) * (line - low))


def _spread(grid: Floats, sort: Ints, line: Floats, amounts: Floats, values: Floats) -> None:
    """Add `values` [n, year, kind] times `amounts` to `grid` [n, sort, line, year].

    Each kind is shared between the two lines around its own.
    """
    low = line.astype(np.int64)
    shares = np.stack([low + 1 - line, line - low]) * amounts
    # Kinds come in the order of their ages, so long runs of them share their two lines.
    runs = np.flatnonzero(np.diff(low + sort * grid.shape[2], prepend=-1, append=-1))
    _add_runs(np.ascontiguousarray(values), shares, runs, sort[runs[:-1]], low[runs[:-1]], grid)


@compiled.loop
def _add_runs(
    values: Floats, shares: Floats, runs: Ints, sort: Ints, low: Ints, grid: Floats
) -> None:
    for n in range(len(values)):
        for year in range(values.shape[1]):
            row = values[n, year]
            for run in range(len(low)):
                below = above = 0.0
                for kind in range(np.uint64(runs[run]), np.uint64(runs[run + 1])):
                    below += row[kind] * shares[0, kind]
                    above += row[kind] * shares[1, kind]
                grid[n, sort[run], low[run], year] += below
                grid[n, sort[run], low[run] + 1, year] += above


def _ends(values: Floats) -> Floats:
    """`values` [date, ...] at the start and the end of each year."""
    return np.stack([values[:-1], values[1:]])
