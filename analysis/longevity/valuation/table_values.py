"""Values of a portfolio on one life table, today and at every future date."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import groupby
from typing import NamedTuple, TypeAlias

import numpy as np

from longevity.core import compiled
from longevity.core.arrays import Floats, Ints
from longevity.core.curve import Curve
from longevity.core.errors import InputError
from longevity.core.portfolio import Portfolio, Terms
from longevity.core.reuse import cached
from longevity.core.table import LifeTable
from longevity.valuation import cohorts
from longevity.valuation.chains import Chains, ratio, restarted, survivors
from longevity.valuation.claims import Claims, claims
from longevity.valuation.cohorts import Basis


@dataclass(frozen=True, eq=False)
class RunOff:
    """The best estimate and a capital requirement at the valuation date and its anniversaries.

    The first date lies in `year`. If the curve has a volatility adjustment, `basic` is the same
    run-off without it.
    """

    year: int
    bel: Floats
    scr: Floats
    basic: RunOff | None = None

    @property
    def margin_scr(self) -> Floats:
        """The capital that the risk margin pays for, which knows no volatility adjustment."""
        return (self.basic or self).scr

    def proportional(self) -> RunOff:
        """Today's capital projected as a fixed share of the best estimate."""
        share = self.scr[0] / self.bel[0] if self.bel[0] > 0 else 0.0
        basic = self.basic.proportional() if self.basic else None
        return RunOff(self.year, self.bel, share * self.bel, basic)


def expected_payments(benefit: Claims, basis: Basis) -> Floats:
    """A benefit's payments in each year, carried to the year's end on the basis's curve."""
    total = np.zeros(basis.years)
    for part in benefit.parts():
        chains = Chains.of(part, basis)
        total += chains.payments(chains.held()) @ part.totals
    return total


def cash_flows(portfolio: Portfolio, table: LifeTable, year: int, terms: Terms) -> Floats:
    """All that is expected to be paid in each year from the valuation date, not discounted."""
    years = cohorts.horizon(portfolio, table, terms)
    basis = Basis.of(table, Curve.flat(0.0), year, terms, years)
    return sum((expected_payments(b, basis) for b in claims(portfolio, terms)), np.zeros(years))


def first_year_outcomes(
    portfolio: Portfolio, table: LifeTable, curve: Curve, year: int, terms: Terms
) -> tuple[Floats, Floats]:
    """Each row's value today if its members die in the first year, and if they survive it."""
    basis = Basis.of(table, curve, year, terms, cohorts.horizon(portfolio, table, terms))
    dying, surviving = np.zeros((2, portfolio.rows))
    for part in (part for benefit in claims(portfolio, terms) for part in benefit.parts()):
        chains = Chains.of(part, basis)
        value, q = chains.values(range(1))[0][0], 1.0 - chains.steps.survive[0]
        spared = Chains.of(part, basis, spared=True).values(range(1))[0][0]
        at_risk = ratio(spared - value, q)
        surviving[part.rows] += part.amounts * spared[part.kind]
        dying[part.rows] += part.amounts * (spared - at_risk)[part.kind]
    return dying, surviving


def stress_run_off(
    portfolio: Portfolio,
    table: LifeTable,
    stressed: LifeTable,
    curve: Curve,
    year: int,
    terms: Terms,
    *,
    dates: int | None = None,
    restart: bool = False,
) -> RunOff:
    """The loss when `stressed` replaces `table`, at each date after a best-estimate run-off.

    Only policies whose value the stress raises count. `dates` limits how many dates are valued.
    With `restart` the stress begins anew at each date: the factor by which it changes q after k
    years applies k years after that date. That matters for a stress that builds up over time.
    """
    if not np.array_equal(table.ages, stressed.ages) or table.sexes != stressed.sexes:
        raise InputError("The stressed table must have the sexes and ages of the best estimate.")
    given = portfolio, table, stressed, curve, year, terms, dates
    # A restarted stress values each date apart, so chapters share it.
    return cached(_run_off, *given, restart=True) if restart else _run_off(*given, restart=False)


def loss_today(
    portfolio: Portfolio, table: LifeTable, curve: Curve, year: int, terms: Terms
) -> Callable[[float], float]:
    """Today's loss by the size of a permanent shock. The best estimate is valued only once."""
    years, today = cohorts.horizon(portfolio, table, terms), range(1)
    benefits, best = claims(portfolio, terms), Basis.of(table, curve, year, terms, years)
    expected = cache(partial(_Expected.of, best, today))

    def loss(shock: float) -> float:
        shocked = Basis.of(table.shocked(shock), curve, year, terms, years)
        values = _permanent(best, shocked, today)
        return float(_losses(benefits, portfolio.rows, best, expected, values, today)[1][0])

    return loss


_Values: TypeAlias = Callable[[Claims], Floats]
"""The values [state, date, kind] of some claims under a stress."""


def _run_off(
    portfolio: Portfolio,
    table: LifeTable,
    stressed: LifeTable,
    curve: Curve,
    year: int,
    terms: Terms,
    dates: int | None,
    *,
    restart: bool,
) -> RunOff:
    stress = _restarted if restart else _permanent
    years = cohorts.horizon(portfolio, table, terms)
    benefits, valued = claims(portfolio, terms), range(years)[:dates]

    def on(rates: Curve) -> RunOff:
        best, shocked = (Basis.of(each, rates, year, terms, years) for each in (table, stressed))
        both = partial(_Expected.of, best, valued), stress(best, shocked, valued)
        return RunOff(year, *_losses(benefits, portfolio.rows, best, *both, valued))

    return replace(on(curve), basic=on(curve.basic) if curve.basic else None)


def _permanent(best: Basis, shocked: Basis, dates: range) -> _Values:
    return lambda part: np.stack(Chains.of(part, shocked).values(dates))


def _restarted(best: Basis, shocked: Basis, dates: range) -> _Values:
    factor = ratio(shocked.q, best.q, 1.0)
    if np.allclose(factor, factor[:, :, :1], rtol=1e-15, atol=0.0):
        return _permanent(best, shocked, dates)  # It is the same whenever it begins.
    return restarted(best, factor, len(dates))


class _Expected(NamedTuple):
    """Some claims on the best estimate.

    `payments` are by year, and `values` and `held` [state, date, kind]. `share` [kind, date] is
    the first state's share of the members.
    """

    payments: Floats
    values: Floats
    held: Floats
    share: Floats

    @classmethod
    def of(cls, best: Basis, dates: range, part: Claims) -> _Expected:
        chains = Chains.of(part, best)
        held, count = chains.held(), len(dates)
        share = ratio(held[0][:count], survivors(chains.steps.survive[:count])[:-1], 1.0)
        return cls(
            chains.payments(held) @ part.totals,
            np.stack(chains.values(dates)),
            np.stack([state[:count] for state in held]),
            share.T.copy(),
        )


def _losses(
    benefits: Sequence[Claims],
    rows: int,
    best: Basis,
    expected: Callable[[Claims], _Expected],
    shocked: _Values,
    dates: range,
) -> tuple[Floats, Floats]:
    """The best estimate and the loss at each date, floored for each policy and each of its states.

    A policy is a couple, a member whose specified partner has died, or a partner who is left.
    """
    payments, loss = np.zeros(best.years), np.zeros(len(dates))

    def changes(part: Claims) -> tuple[Floats, Floats]:
        """[kind, date]: the expected change in the first state, and its share of the members."""
        nonlocal payments, loss
        known = expected(part)
        payments += known.payments
        first, second = (shocked(part) - known.values) * known.held
        loss += np.maximum(second, 0.0) @ part.totals
        return first.T.copy(), known.share

    # Each row has two places for claims of the member's own: the pension, and the costs.
    own = [benefit for benefit in benefits if not benefit.of_partner]
    by_kind = np.zeros((1 + sum(len(benefit.kinds.age) for benefit in own), len(dates)))
    kind, amounts, filled = np.zeros((rows, 2), np.int64), np.zeros((rows, 2)), 1
    for benefit in own:
        place = int(benefit.expense)
        for part in benefit.parts():
            kind[part.rows, place], amounts[part.rows, place] = filled + part.kind, part.amounts
            by_kind[filled : filled + len(part.kinds.age)] = changes(part)[0]
            filled += len(part.kinds.age)
    single = np.ones(rows, bool)
    for parts in _partners_parts(benefits):
        found, at = [changes(part) for part in parts], parts[0].rows
        held = np.stack([part.amounts for part in parts], axis=1)
        partners = np.stack([change for change, _ in found]), parts[0].kind, held
        loss += _floored((by_kind, kind[at], amounts[at]), partners, found[0][1])
        single[at] = False
    count = int(single.sum())
    nobody = np.zeros((0, 1, len(dates))), np.zeros(count, np.int64), np.zeros((count, 0))
    loss += _floored((by_kind, kind[single], amounts[single]), nobody, np.ones((1, len(dates))))
    return best.prices[: len(dates)] @ payments, loss


def _partners_parts(benefits: Sequence[Claims]) -> Iterator[tuple[Claims, ...]]:
    """Each part of the partners' pensions, with the same part of their costs if there are any."""
    for _, alike in groupby((b for b in benefits if b.of_partner), lambda b: b.schedule):
        yield from zip(*(benefit.parts() for benefit in alike), strict=True)


@compiled.loop
def _floored(
    own: tuple[Floats, Ints, Floats], partners: tuple[Floats, Ints, Floats], couples: Floats
) -> Floats:
    """The rises in value of rows with a living member, for each date.

    `own` and `partners` hold changes for 1 a year of each kind, then each row's kinds and amounts.
    `couples` [partner's kind, date] is the share of living members who can still leave a partner.
    """
    total, reversion = np.zeros(couples.shape[1]), np.zeros(couples.shape[1])
    for row in range(len(own[1])):
        kind = partners[1][row]
        reversion[:] = 0.0
        for place in range(len(partners[0])):
            change, amount = partners[0][place, kind], partners[2][row, place]
            for date in range(len(total)):
                reversion[date] += amount * change[date]
        first, second, share = own[0][own[1][row, 0]], own[0][own[1][row, 1]], couples[kind]
        one, other = own[2][row, 0], own[2][row, 1]
        for date in range(len(total)):
            member = one * first[date] + other * second[date]
            together = max(share[date] * member + reversion[date], 0.0)
            total[date] += together + (1.0 - share[date]) * max(member, 0.0)
    return total
