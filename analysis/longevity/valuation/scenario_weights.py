"""A portfolio's expected payments as weights on the survival of a fixed grid of cohorts.

A scenario changes the survival of each cohort of whole age by a ratio. The ratio of a life between
two cohorts, at a time between two dates, is interpolated in straight lines. So a portfolio of any
size becomes the same few weights, and at the best estimate nothing is approximated.

A line of the grid holds the men of one age together with the women who are usually their
partners; its number is the men's age at the valuation date.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from longevity.core.arrays import LAST_AGE, Bools, Floats, Ints
from longevity.core.portfolio import Portfolio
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


def weigh(portfolios: Sequence[Portfolio], basis: Basis) -> tuple[Weights, Floats]:
    """The weights of `portfolios`, and their payments [portfolio, year] at each year's end."""
    hazards = np.cumsum(Lines.of(basis).along(basis.forces).sum(axis=0), axis=2)
    hazards = np.pad(hazards, ((0, 0), (0, 0), (1, 0)))
    direct, stocks, payments = {}, {}, []
    for number, portfolio in enumerate(portfolios):
        grid = _Grid(basis, hazards)
        for benefit in claims(portfolio, basis.terms):
            for part in benefit.parts():
                grid.add(part)
        payments.append(grid.payments)
        for line in np.flatnonzero(grid.direct.any(axis=(0, 1, 3))):
            direct[line, number] = grid.direct[:, :, line].transpose(2, 0, 1).copy()
        for sex, line in np.argwhere(grid.stocks[PARTNERS].any(axis=2)):
            stocks[line, number, sex] = _per_unit(grid.stocks[:, sex, line].T.copy())
    ends = np.zeros(hazards.shape[1], np.int64)
    for key, entry in (*direct.items(), *stocks.items()):
        used = np.flatnonzero(entry.reshape(len(entry), -1).any(axis=1))
        ends[key[0]] = max(ends[key[0]], min(used[-1] + 1, basis.years))
    first = np.array(sorted(direct), np.int64).reshape(-1, 2)
    second = np.array(sorted(stocks), np.int64).reshape(-1, 3)
    weights = Weights(
        np.stack(
            [np.searchsorted(keys[:, 0], np.arange(len(ends) + 1)) for keys in (first, second)]
        ),
        ends,
        np.array([direct[key] for key in sorted(direct)]).reshape(-1, basis.years + 1, 2, 5),
        first[:, 1].copy(),
        np.array([stocks[key] for key in sorted(stocks)]).reshape(-1, basis.years + 1, 12),
        second[:, 1].copy(),
        second[:, 2].copy(),
    )
    return weights, np.stack(payments)


def _per_unit(entry: Floats) -> Floats:
    """Turn the totals that multiply a stock into factors."""
    bereaved = entry[:, PARTNERS] - entry[:, COUPLES]
    for column, stock in (
        (EARLY, bereaved),
        (LATE, np.roll(bereaved, -1)),
        (KEPT, entry[:, PARTNERS]),
        (TOGETHER, entry[:, COUPLES]),
    ):
        entry[:, column] = ratio(entry[:, column], stock)
    return entry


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
    low, lines = line.astype(np.int64), grid.shape[2]
    places, at = np.unique(np.r_[low, low + 1] + np.tile(sort, 2) * lines, return_inverse=True)
    shares = np.zeros((len(line), len(places)))
    parts = np.r_[low + 1 - line, line - low] * np.tile(amounts, 2)
    shares[np.tile(np.arange(len(line)), 2), at] = parts
    grid[:, places // lines, places % lines] += np.swapaxes(values @ shares, 1, 2)


def _ends(values: Floats) -> Floats:
    """`values` [date, ...] at the start and the end of each year."""
    return np.stack([values[:-1], values[1:]])
