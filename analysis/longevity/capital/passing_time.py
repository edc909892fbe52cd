"""The passing of time in an analysis of change: interest, payments and deaths."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from longevity.capital import roll_forward
from longevity.capital.change import Position, Stage, Step
from longevity.core import dates
from longevity.core.arrays import Floats
from longevity.core.counts import Experience, MortalityCounts
from longevity.core.portfolio import Portfolio
from longevity.core.table import LifeTable

EXPECTED, DEATHS = "expected", "deaths"
PARTS = ("interest", "payments", "payment_dates", DEATHS)
"""The steps that together are the passing of time."""


@dataclass(frozen=True)
class Deaths:
    """The experience of the calendar `years` that lie between two valuations, whole or in part.

    `share` is the part of the time between the valuations that they cover.
    """

    years: tuple[int, ...]
    share: float
    by_amounts: bool
    actual: float
    expected: float


@dataclass(frozen=True, eq=False)
class Passage:
    """So many `years` from the basis `start`, with the payments that it expected in them.

    `stages` hold the basis at their end: as expected, and then with the actual deaths.
    """

    start: Position
    years: float
    paid: float
    paid_value: float
    deaths: Deaths | None
    stages: tuple[Stage, ...]

    @classmethod
    def of(
        cls, start: Position, year: int, elapsed: float, experience: Experience | None
    ) -> Passage | None:
        """To the day when the part `elapsed` of `year` is over; None unless that is later."""
        first, last = dates.day_in(start.year, start.terms.elapsed), dates.day_in(year, elapsed)
        if last <= first:
            return None
        years = dates.exact_age(first, last)
        terms = replace(roll_forward.later_terms(start.terms, years), elapsed=elapsed)
        later = replace(
            start, curve=roll_forward.forward(start.curve, years), year=year, terms=terms
        )

        def left(observed: LifeTable | None) -> Portfolio:
            when = start.year, start.terms, years
            return roll_forward.rolled(start.portfolio, start.table, *when, observed)

        stages, deaths = [Stage(EXPECTED, True, replace(later, portfolio=left(None)))], None
        counts = experience and (experience.amounts or experience.lives)
        if experience and counts and (seen := _years_seen(counts, start.year, year)):
            observed = roll_forward.with_observed(start.table, counts, range(start.year, year))
            stages.append(Stage(DEATHS, True, replace(later, portfolio=left(observed))))
            covered = len(seen) - start.terms.elapsed * (seen[0] == start.year)
            share = covered / (year + elapsed - start.year - start.terms.elapsed)
            totals = _against(start.table, counts, seen)
            deaths = Deaths(seen, share, experience.amounts is not None, *totals)
        basis = start.portfolio, start.table, start.curve, start.year, start.terms
        return cls(start, years, *roll_forward.payments(*basis, years), deaths, tuple(stages))

    def before(self, stages: Sequence[Stage]) -> tuple[Stage, ...]:
        """Its own stages and then `stages`, in which whatever is still old has moved on in time.

        So the portfolio, the curve and the terms are held against what was expected of them.
        """
        moved, found = self.stages[-1].basis, list(self.stages)
        assert moved is not None
        old = {name: getattr(moved, name) for name in ("portfolio", "curve", "terms", "regime")}
        for stage in stages:
            changed, basis = stage.changed or stage.cause in old, stage.basis
            if stage.cause == "settings":
                changed |= bool(
                    basis and (basis.terms, basis.regime) != (moved.terms, moved.regime)
                )
                old = {}
            old.pop(stage.cause, None)
            found.append(Stage(stage.cause, changed, basis and replace(basis, **old)))
        return tuple(found)

    def split(self, step: Step, start: Floats) -> list[Step]:
        """The expected step from the figures `start`, as interest, payments and what is left.

        Capital and margin earn interest as the best estimate does. The rest of their step is what
        the run-off releases, which stands with the payments.
        """
        curve = self.start.curve
        growth = np.full(len(start), 1.0 / curve.discount(self.years))
        growth[2] = 1.0 / (curve.basic or curve).discount(self.years)
        interest = start * (growth - 1.0)
        interest[0] += self.paid - self.paid_value * growth[0]
        payments = step.effect - interest
        payments[0] = -self.paid
        effects = interest, payments, step.effect - interest - payments
        return [Step((cause,), effect) for cause, effect in zip(PARTS, effects, strict=False)]


def _years_seen(counts: MortalityCounts, first: int, end: int) -> tuple[int, ...]:
    seen = counts.years[counts.observed.any(axis=(0, 1))]
    return tuple(year for year in seen.tolist() if first <= year < end)


def _against(
    table: LifeTable, counts: MortalityCounts, years: Sequence[int]
) -> tuple[float, float]:
    """The actual deaths, and those that `table` expects, below its last age."""
    actual = expected = 0.0
    for s, x, t in np.argwhere(counts.observed & np.isin(counts.years, years)):
        sex, age, year = counts.sexes[s], int(counts.ages[x]), int(counts.years[t])
        if sex in table.sexes and table.ages[0] <= age < table.ages[-1]:
            q = min(table.death_probability(sex, age=age, year=year), 1.0 - 1e-9)
            actual += counts.deaths[s, x, t]
            expected -= counts.exposure[s, x, t] * np.log1p(-q)
    return float(actual), float(expected)
