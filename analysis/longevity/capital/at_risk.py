"""One portfolio's value-at-risk: the figure of today, and the capital of the dates after it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from longevity.capital.aiming import Target
from longevity.capital.individual import Members, with_own_deaths
from longevity.capital.one_year import learnt, one_year_scenarios
from longevity.capital.run_off_model import run_off_scenarios
from longevity.capital.scenarios import Scenarios
from longevity.capital.simulated import SimulatedCapital
from longevity.capital.today import capital_today
from longevity.core.curve import Curve
from longevity.core.portfolio import Portfolio, Terms
from longevity.projection.next_year import OneYear
from longevity.projection.scenarios import Projection
from longevity.projection.start_years import StartYears


@dataclass(frozen=True, eq=False, repr=False)
class AtRisk:
    """A portfolio on `scenarios`. Each figure is computed when it is first asked for, and once.

    One-year scenarios come with their `refits`. With `own_deaths` the capital holds the chance in
    who dies, where the amounts within a row have the coefficient of variation `amount_variation`.
    """

    portfolio: Portfolio
    curve: Curve
    terms: Terms
    confidence: float
    scenarios: Scenarios
    refits: OneYear | None = None
    own_deaths: bool = False
    amount_variation: float = 1.0

    @property
    def capital(self) -> SimulatedCapital:
        """Today's."""
        return self.joint if self.own_deaths else self.systematic

    @cached_property
    def systematic(self) -> SimulatedCapital:
        """Today's capital without the chance in who dies."""
        rules = self.curve, self.terms, self.confidence
        return capital_today(self.scenarios, self.portfolio, *rules)

    @cached_property
    def joint(self) -> SimulatedCapital:
        """Today's capital with that chance."""
        own = self.systematic
        joint = with_own_deaths(own, self.members, self.scenarios, self.confidence)
        if own.basic is None:
            return joint
        return replace(joint, basic=self._with_deaths(own.basic, self.scenarios))

    @cached_property
    def members(self) -> Members:
        """The portfolio's rows, with their sums at risk."""
        return self._members(self.curve)

    def ahead(
        self, projection: Projection, windows: StartYears[Any] | None, year: int, seed: int
    ) -> Scenarios:
        """Scenarios of `projection` from `year`, aimed at future dates: half as many as today's.

        One-year scenarios need the projection's `windows`, and the study's `seed`.
        """
        target = Target(self.portfolio, self.terms, self.confidence, future=True)
        paths = max(self.scenarios.paths // 2, 2)
        if self.refits is None:
            return run_off_scenarios(projection, year, paths, target)
        assert windows is not None
        refits = learnt(windows, projection, year, paths, seed, target)
        return one_year_scenarios(refits, projection, year, self.terms.elapsed)

    def followed_by(self, ahead: SimulatedCapital, later: Scenarios | None) -> SimulatedCapital:
        """Today's capital, and at the future dates that of `ahead`.

        What own deaths add keeps its share of the best estimate. If `ahead` rests on `later`
        scenarios, that is what they add to those.
        """
        if self.own_deaths and later:
            ahead = self._with_deaths(ahead, later)
        elif self.own_deaths:
            added = self.joint.future.figures[0] - self.systematic.future.figures[0]
            ahead = ahead.raised_by(added)
        return self.capital.followed_by(ahead)

    def _with_deaths(self, capital: SimulatedCapital, scenarios: Scenarios) -> SimulatedCapital:
        members = self._members(self.curve.basic) if self.curve.basic else self.members
        return with_own_deaths(capital, members, scenarios, self.confidence)

    def _members(self, curve: Curve) -> Members:
        when = self.scenarios.year, self.terms
        return Members.of(self.portfolio, self.scenarios.best, curve, *when, self.amount_variation)
