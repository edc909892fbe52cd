"""Values of a portfolio on one life table, today and at every future date."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import groupby

import numpy as np

from longevity.core import compiled
from longevity.core.arrays import Floats, Ints
from longevity.core.curve import Curve
from longevity.core.errors import InputError
from longevity.core.portfolio import Portfolio, Terms
from longevity.core.table import LifeTable
from longevity.valuation import cohorts
from longevity.valuation.chains import Chains, ratio, survivors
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
    years = cohorts.horizon(portfolio, table, terms)
    benefits, valued = claims(portfolio, terms), range(years)[:dates]

    def on(rates: Curve) -> RunOff:
        best, shocked = (Basis.of(each, rates, year, terms, years) for each in (table, stressed))
        values = partial(_restarted, best) if restart else _permanent
        return RunOff(
            year, *_losses(benefits, portfolio.rows, best, partial(values, shocked, valued), valued)
        )

    return replace(on(curve), basic=on(curve.basic) if curve.basic else None)


def _permanent(shocked: Basis, dates: range, part: Claims) -> Floats:
    return np.stack(Chains.of(part, shocked).values(dates))


def _restarted(best: Basis, shocked: Basis, dates: range, part: Claims) -> Floats:
    factor = ratio(shocked.q, best.q, 1.0)
    values = []
    for date in dates:
        q = best.q.copy()
        q[:, :, date:] *= factor[:, :, : q.shape[2] - date]
        chains = Chains.of(part, replace(best, q=q), first_year=date)
        values.append(np.stack(chains.values(range(date, date + 1))))
    return np.concatenate(values, axis=1)


def _losses(
    benefits: Sequence[Claims],
    rows: int,
    best: Basis,
    shocked: Callable[[Claims], Floats],
    dates: range,
) -> tuple[Floats, Floats]:
    """The best estimate and the loss at each date, floored for each policy and each of its states.

    A policy is a couple, a member whose specified partner has died, or a partner who is left.
    """
    payments, loss = np.zeros(best.years), np.zeros(len(dates))

    def changes(part: Claims) -> tuple[Floats, Floats]:
        """[kind, date]: the expected change in the first state, and its share of the members."""
        nonlocal payments, loss
        chains = Chains.of(part, best)
        held = chains.held()
        payments += chains.payments(held) @ part.totals
        first, second = (shocked(part) - chains.values(dates)) * np.stack(held)[:, : len(dates)]
        loss += np.maximum(second, 0.0) @ part.totals
        alive = survivors(chains.steps.survive)[: len(dates)]
        share = ratio(held[0][: len(dates)], alive, 1.0)
        return first.T.copy(), share.T.copy()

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
