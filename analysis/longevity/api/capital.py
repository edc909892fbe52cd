"""Capital as a quantile of the loss, over one year or over the whole run-off."""

from __future__ import annotations

import datetime
from dataclasses import dataclass, replace
from functools import cached_property

from longevity.api.arguments import level, require, section, whole
from longevity.api.projection import Projected, paths_seed
from longevity.capital.one_year import learnt, one_year_scenarios
from longevity.capital.run_off_model import run_off_scenarios
from longevity.capital.simulated import Request, Scenarios, SimulatedCapital, simulated_capital
from longevity.core.curve import Curve
from longevity.core.portfolio import Portfolio, Terms
from longevity.core.quantiles import CONFIDENCE, thin_tail_warning
from longevity.core.shown import Shown
from longevity.projection.next_year import OneYear
from longevity.study.settings.capital import CapitalSettings
from longevity.valuation import cohorts
from longevity.valuation.timing import dated, warn_of_other_day


@dataclass(frozen=True, eq=False, repr=False)
class ValueAtRisk(Shown):
    """A quantile of the loss, in money.

    The portfolio is valued when the first figure is asked for. So a report can take the
    `scenarios`, and value it in one pass with its variants and at future dates.
    """

    portfolio: Portfolio
    curve: Curve
    terms: Terms
    confidence: float
    scenarios: Scenarios
    refits: OneYear | None = None

    _shown = ("bel", "scr", "error", "standard_deviation")

    def __post_init__(self) -> None:
        # A projection that does not cover the portfolio is refused at once.
        self.scenarios.anchors(cohorts.horizon(self.portfolio, self.scenarios.best, self.terms))

    @property
    def bel(self) -> float:
        """The best estimate of the liabilities."""
        return self._capital.bel

    @property
    def scr(self) -> float:
        """The quantile of the loss."""
        return self._capital.scr.value

    @property
    def error(self) -> float:
        """The Monte Carlo standard error of `scr`."""
        return self._capital.scr.error

    @property
    def standard_deviation(self) -> float:
        """That of the loss."""
        return float(self._capital.losses.std(ddof=1))

    @property
    def notes(self) -> tuple[str, ...]:
        """Reasons to distrust the figures."""
        thin = thin_tail_warning(self.scenarios.projection.paths, self.confidence, "the loss")
        return (thin,) if thin else ()

    @cached_property
    def _capital(self) -> SimulatedCapital:
        today = Request([self.portfolio], self.curve, dates=1)
        return simulated_capital(self.scenarios, [today], self.terms, self.confidence)[0]


def one_year_var(
    portfolio: Portfolio,
    projection: Projected,
    curve: Curve,
    *,
    seed: int | None = None,
    scenarios: int | None = None,
    terms: Terms | None = None,
    year: int | datetime.date | None = None,
    confidence: float = CONFIDENCE,
) -> ValueAtRisk:
    """The SCR as the directive defines it: simulate next year's deaths, learn, and revalue.

    The loss is measured from the mean of the values. It holds no chance in who dies.
    The valuation is at the start of `year`, by default the projection's first, or `terms.elapsed`
    into it. Without a `seed` the draws follow from the projection's.
    """
    year, terms = (None, terms or Terms()) if year is None else dated(year, terms)
    first = _checked(portfolio, projection, curve, year, confidence)
    warn_of_other_day(portfolio, first, terms)
    size = section(CapitalSettings, {}).refits if scenarios is None else scenarios
    seed = projection.seed if seed is None else whole("seed", seed)
    assert projection.windows is not None
    refits = learnt(projection.windows, first, whole("scenarios", size, 2), seed)
    revised = one_year_scenarios(refits, projection, first, seed, terms.elapsed)
    return ValueAtRisk(portfolio, curve, terms, confidence, revised, refits)


def run_off_var(
    portfolio: Portfolio,
    projection: Projected,
    curve: Curve,
    *,
    seed: int | None = None,
    scenarios: int | None = None,
    terms: Terms | None = None,
    year: int | datetime.date | None = None,
    confidence: float = CONFIDENCE,
) -> ValueAtRisk:
    """The quantile of the value of all future payments, less their best estimate.

    The valuation is at the start of `year`, by default the projection's first, or `terms.elapsed`
    into it. The scenarios are the projection's own, unless `seed` is another than it was given.
    """
    year, terms = (None, terms or Terms()) if year is None else dated(year, terms)
    first = _checked(portfolio, projection, curve, year, confidence)
    warn_of_other_day(portfolio, first, terms)
    size = section(CapitalSettings, {}).paths if scenarios is None else scenarios
    paths = run_off_scenarios(projection, first, whole("scenarios", size, 2))
    if seed is not None:
        paths = replace(paths, projection=replace(paths.projection, seed=paths_seed(seed)))
    return ValueAtRisk(portfolio, curve, terms, confidence, paths)


def _checked(
    portfolio: Portfolio, projection: Projected, curve: Curve, year: int | None, confidence: float
) -> int:
    """The year of the valuation, once the arguments are known to be sound."""
    require("portfolio", portfolio, Portfolio, "read_portfolio or Portfolio.of")
    require("projection", projection, Projected, "project")
    require("curve", curve, Curve, "read_curve or Curve.flat")
    level(confidence)
    return projection.first_valued(year)
