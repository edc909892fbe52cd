"""Values of portfolios on many simulated tables at once."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from longevity.core import compiled
from longevity.core.arrays import LAST_AGE, SEXES, Floats, Ints, Sex
from longevity.core.curve import Curve
from longevity.core.errors import InputError
from longevity.core.portfolio import Portfolio, Terms
from longevity.core.table import LifeTable
from longevity.valuation import cohorts
from longevity.valuation import scenario_weights as sw
from longevity.valuation.cohorts import Basis


@dataclass(frozen=True, eq=False)
class Liabilities:
    """Portfolios prepared for valuation on scenarios, at any date of a best-estimate run-off.

    `bel` [portfolio, date] is the best estimate. A scenario adds to it what `weights` give for
    the scenario's survival, and `hazards` [sex, line, year] are those of the best estimate.
    """

    sexes: tuple[Sex, ...]
    ages: Ints
    basis: Basis
    weights: sw.Weights
    lines: sw.Lines
    hazards: Floats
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
        """Prepare `portfolios`, which run off on `table` from the valuation date in `year`."""
        years = max(cohorts.horizon(portfolio, table, terms) for portfolio in portfolios)
        basis = Basis.of(table, curve, year, terms, years)
        lines = sw.Lines.of(basis)
        hazards = lines.along(basis.forces).sum(axis=0)
        weights, payments = sw.weigh(portfolios, basis, hazards)
        bel = payments @ basis.prices.T
        return cls(table.sexes, table.ages, basis, weights, lines, hazards, bel)

    @property
    def years(self) -> int:
        """Years until the last payment."""
        return self.basis.years

    @property
    def youngest(self) -> int:
        """No force is read of a cohort that is below this age in a scenario's first year."""
        lines = np.flatnonzero(self.weights.ends)
        return int(lines.min(initial=LAST_AGE)) - self.basis.terms.partner_age_gap - 1

    def values(self, q: Floats, date: int = 0) -> Floats:
        """Values [portfolio, path] `date` years after the valuation date.

        `q` [sex, age, year, path] has the table's sexes and ages, and its calendar years start
        with the one in which `date` lies.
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
        return self.around(np.ones(scale.shape), dated, range(date, date + 1)).values(forces)[:, 0]

    def around(self, centre: Floats, expected: Floats, dates: range) -> Revaluation:
        """Prepare for scenarios that start anew at each of the `dates`.

        k years after a date, the force of mortality is that year's in `expected` [sex, age, year]
        times a scenario's force over that of `centre`, both in their year k.
        """
        dates = range(dates.start, min(dates.stop, self.years), dates.step)
        self.require(centre.shape, self.years - dates.start)
        self.require(expected.shape, self.years)
        # A sex that the table lacks has no amounts, so the other's rates can stand in for it.
        rows = np.array([self.sexes.index(sex) if sex in self.sexes else 0 for sex in SEXES])
        basis, youngest = self.basis, int(self.ages[0])
        scales = np.zeros_like(basis.q)
        scales[:, youngest : basis.last_age, :-1] = expected[
            rows, : basis.last_age - youngest, : self.years
        ]
        scenarios = _Scenarios(
            np.empty((0, 0, 0, 0)),
            np.ascontiguousarray(1.0 / centre),
            rows,
            youngest,
            basis.terms.partner_age_gap,
            basis.terms.elapsed > 0,
            self.lines.along(scales),
            self.hazards,
        )
        return Revaluation(self, dates, scenarios, np.pad(basis.prices, ((0, 0), (0, 1))))

    def require(self, shape: tuple[int, ...], years: int) -> None:
        """Refuse an array [sex, age, year, ...] of other sexes or ages, or of fewer `years`."""
        if shape[:2] != (len(self.sexes), len(self.ages)) or shape[2] < years:
            raise InputError(
                f"Scenarios need {len(self.sexes)} sexes, {len(self.ages)} ages and "
                f"{years} years, but have the shape {shape}."
            )


@dataclass(frozen=True, eq=False)
class Revaluation:
    """The liabilities `due`, with all that is the same for every block of scenarios."""

    due: Liabilities
    dates: range
    scenarios: _Scenarios
    prices: Floats

    def values(self, forces: Floats) -> Floats:
        """Values [portfolio, date, path] under `forces` [sex, age, year, path].

        Forces of one year hold for every year.
        """
        best = self.due.bel[:, self.dates.start : self.dates.stop : self.dates.step]
        return best[:, :, None] + self._changes(forces, by_year=False)

    def by_anniversary(self, forces: Floats) -> Floats:
        """What each later anniversary adds to the first date's value [portfolio, year, path].

        A payment counts at the two around it, as its survival is interpolated between them.
        """
        return self._changes(forces, by_year=True)

    def _changes(self, forces: Floats, *, by_year: bool) -> Floats:
        due, dates, paths = self.due, self.dates[:1] if by_year else self.dates, forces.shape[3]
        due.require(forces.shape, 1 if forces.shape[2] == 1 else due.years - dates.start)
        columns = due.years if by_year else len(dates)
        changes = np.zeros((len(due.bel), columns, -(-paths // _LANES) * _LANES))
        state = np.zeros(_STOCKS + 4 * _LANES * len(due.bel))
        scenarios = self.scenarios._replace(forces=np.ascontiguousarray(forces))
        when = dates.start, dates.stop, dates.step
        _add_changes(scenarios, due.weights, self.prices, when, by_year, state, changes)
        return changes[:, :, :paths]


class _Scenarios(NamedTuple):
    """`forces` times `relative` [sex, age, year] are the departures from the centre.

    `scales` are [first or second calendar year, sex, line, year]; `straddling` needs both.
    """

    forces: Floats
    relative: Floats
    rows: Ints
    youngest: int
    gap: int
    straddling: bool
    scales: Floats
    hazards: Floats


# The loops below take this many paths at a time. Their state is one flat array with a fixed place
# for each quantity, men first and then women, so that the compiler can vectorise them.
_LANES = 64
_BEFORE, _AFTER, _STEP, _STOCKS = (2 * _LANES * n for n in range(4))


@compiled.borrowing_loop
def _add_changes(
    scenarios: _Scenarios,
    weights: sw.Weights,
    prices: Floats,
    dates: tuple[int, int, int],
    by_year: bool,
    state: Floats,
    changes: Floats,
) -> None:
    """Add up the changes in value [portfolio, date or year, path], running each line off.

    Couples of one age meet the same diagonal of the forces whatever the date, so it stays in
    the cache. `dates` are the first, the end and the step.
    """
    first, end, step = dates
    paths, years, lines = scenarios.forces.shape[3], len(prices), len(weights.ends)
    bounds, stocks = weights.bounds, weights.stocks
    for lane in range(0, paths, _LANES):
        for age in range(first, lines):
            for date in range(first, min(end, age + 1), step):
                line = age - date
                if date >= weights.ends[line]:
                    continue
                for i in range(_AFTER, _STEP):
                    state[i] = 1.0
                for entry in range(bounds[1, line], bounds[1, line + 1]):
                    at = _STOCKS + 2 * _LANES * (entry - bounds[1, line])
                    for i in range(at, at + _LANES):
                        state[i] = stocks[entry, date, sw.PARTNERS]
                        state[i + _LANES] = stocks[entry, date, sw.COUPLES]
                for year in range(date, weights.ends[line]):
                    since = year - date, years - first - 1
                    _step(scenarios, line, year, since, lane, date == first, state)
                    column = year if by_year else (date - first) // step
                    price = prices[date, year], prices[date, year + 1]
                    for entry in range(bounds[0, line], bounds[0, line + 1]):
                        to = weights.direct_portfolio[entry], column, lane
                        _add_direct(weights.direct, entry, year, price, state, changes, to)
                    for entry in range(bounds[1, line], bounds[1, line + 1]):
                        to = weights.stock_portfolio[entry], column, lane
                        place = weights.stock_sex[entry], entry - bounds[1, line]
                        _add_stocks(stocks, entry, year, price, place, state, changes, to)


@compiled.inline
def _step(
    scenarios: _Scenarios,
    line: int,
    year: int,
    since: tuple[int, int],
    lane: int,
    fresh: bool,
    state: Floats,
) -> None:
    """Each sex's ratio of survival over one year, and from the date to its start and end.

    `since` holds the years since the date, and the last year of the scenarios that counts. A
    `fresh` diagonal is not yet in the cache, and no processor foresees its long strides.
    """
    forces, relative, start = scenarios.forces, scenarios.relative, np.uint64(lane)
    lanes, last = np.uint64(min(_LANES, forces.shape[3] - lane)), forces.shape[2] - 1
    now, then = since[0], min(since[0] + scenarios.straddling, since[1])
    for sex in range(2):
        s, row = scenarios.rows[sex], line + year - sex * scenarios.gap - scenarios.youngest
        best, to = scenarios.hazards[sex, line, year], np.uint64(_STEP + sex * _LANES)
        if not 0 <= row < forces.shape[1] - 1:
            for n in range(lanes):
                state[to + n] = 1.0
            continue
        early = scenarios.scales[0, sex, line, year] * relative[s, row, now]
        late = scenarios.scales[1, sex, line, year] * relative[s, row, then]
        first, second = forces[s, row, min(now, last)], forces[s, row, min(then, last)]
        if fresh:
            ahead = forces[s, min(row + 3, forces.shape[1] - 1), min(now + 3, last)]
            for n in range(0, _LANES, 8):
                compiled.prefetch(ahead, lane + n)
        for n in range(lanes):
            state[to + n] = compiled.exp(best - early * first[start + n] - late * second[start + n])
    for i in range(2 * _LANES):
        state[_BEFORE + i] = state[_AFTER + i]
        state[_AFTER + i] *= state[_STEP + i]


@compiled.inline
def _add_direct(
    direct: Floats,
    entry: int,
    year: int,
    price: tuple[float, float],
    state: Floats,
    changes: Floats,
    to: tuple[int, int, int],
) -> None:
    """The end of this year and the start of the next are one moment, with one ratio."""

    def weight(sort: int) -> float:
        ending, starting = direct[entry, year, 1, sort], direct[entry, year + 1, 0, sort]
        return float(price[0] * ending + price[1] * starting)

    men, women, mixed = weight(sw.MEN), weight(sw.WOMEN), weight(sw.MIXED)
    two_men, two_women = weight(sw.TWO_MEN), weight(sw.TWO_WOMEN)
    if men != 0.0 or women != 0.0 or mixed != 0.0 or two_men != 0.0 or two_women != 0.0:
        for i in range(_LANES):
            his, hers = state[_AFTER + i] - 1.0, state[_AFTER + _LANES + i] - 1.0
            change = his * (men + two_men * his + mixed * hers) + hers * (women + two_women * hers)
            changes[to[0], to[1], np.uint64(to[2] + i)] += change


@compiled.inline
def _add_stocks(
    stocks: Floats,
    entry: int,
    year: int,
    price: tuple[float, float],
    place: tuple[int, int],
    state: Floats,
    changes: Floats,
    to: tuple[int, int, int],
) -> None:
    """Run the stocks on by a year. `place` is the members' sex and the entry's place in `state`."""
    weight = price[0] * stocks[entry, year, sw.LATE] + price[1] * stocks[entry, year + 1, sw.EARLY]
    best = stocks[entry, year + 1, sw.PARTNERS] - stocks[entry, year + 1, sw.COUPLES]
    kept, together = stocks[entry, year, sw.KEPT], stocks[entry, year, sw.TOGETHER]
    from_0, from_1 = stocks[entry, year, sw.FROM_R0], stocks[entry, year, sw.FROM_R1]
    living_0, living_1 = stocks[entry, year, sw.LIVING_R0], stocks[entry, year, sw.LIVING_R1]
    formed, formed_living = stocks[entry, year, sw.FORMED], stocks[entry, year, sw.FORMED_LIVING]
    own, lane = place[0] * _LANES, np.uint64(to[2])
    before, after = np.uint64(_BEFORE + own), np.uint64(_AFTER + own)
    member, partner = np.uint64(_STEP + own), np.uint64(_STEP + _LANES - own)
    partners = np.uint64(_STOCKS + 2 * _LANES * place[1])
    couples = partners + np.uint64(_LANES)
    for n in range(np.uint64(_LANES)):
        start, end = state[before + n], state[after + n]
        living = kept * state[partners + n] + living_0 * start + living_1 * end
        left = from_0 * start + from_1 * end + state[partner + n] * living
        state[partners + n] = left
        changes[to[0], to[1], lane + n] += weight * (left - best)
    if together != 0.0 or formed != 0.0 or formed_living != 0.0:
        for n in range(np.uint64(_LANES)):
            end = state[after + n]
            living = together * state[member + n] * state[couples + n] + formed_living * end
            left = formed * end + state[partner + n] * living
            state[couples + n] = left
            changes[to[0], to[1], lane + n] -= weight * left
