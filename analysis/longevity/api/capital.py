"""Capital as a quantile of the loss, over one year or over the whole run-off."""

from __future__ import annotations

import datetime
from dataclasses import dataclass

from longevity.api.arguments import level, require, section, whole
from longevity.api.projection import Projected, paths_seed
from longevity.capital.aiming import Target
from longevity.capital.at_risk import AtRisk
from longevity.capital.one_year import learnt, one_year_scenarios
from longevity.capital.run_off_model import run_off_scenarios
from longevity.core.curve import Curve
from longevity.core.portfolio import Portfolio, Terms
from longevity.core.quantiles import CONFIDENCE
from longevity.core.shown import Shown
from longevity.study.settings.capital import CapitalSettings
from longevity.valuation import cohorts
from longevity.valuation.timing import dated, warn_of_other_day


@dataclass(frozen=True, eq=False, repr=False)
class ValueAtRisk(Shown, AtRisk):
    """A quantile of the loss, in money.

    The portfolio is valued when the first figure is asked for. With `own_deaths` the loss holds
    the chance in who dies.
    """

    _shown = ("bel", "scr", "error", "standard_deviation")

    def __post_init__(self) -> None:
        # A projection that does not cover the portfolio is refused at once.
        self.scenarios.anchors(cohorts.horizon(self.portfolio, self.scenarios.best, self.terms))

    @property
    def bel(self) -> float:
        """The best estimate of the liabilities."""
        return self.capital.bel

    @property
    def scr(self) -> float:
        """The quantile of the loss."""
        return self.capital.scr.value

    @property
    def error(self) -> float:
        """The Monte Carlo standard error of `scr`."""
        return self.capital.scr.error

    @property
    def standard_deviation(self) -> float:
        """That of the loss."""
        return self.capital.standard_deviation

    @property
    def notes(self) -> tuple[str, ...]:
        """Reasons to distrust the figures."""
        thin = self.scenarios.thin_tail_warning(self.confidence, "the loss")
        return (thin,) if thin else ()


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
    own_deaths: bool = False,
    amount_variation: float = 1.0,
) -> ValueAtRisk:
    """The SCR as the directive defines it: simulate next year's deaths, learn, and revalue.

    The loss is measured from the mean of the values. It holds the chance in who dies only with
    `own_deaths`; a row without `lives` is then one member, and `amount_variation` is the setting.
    The valuation is at the start of `year`, by default the projection's first, or `terms.elapsed`
    into it. Without a `seed` the draws follow from the projection's.
    """
    year, terms = (None, terms or Terms()) if year is None else dated(year, terms)
    first = _checked(portfolio, projection, curve, year, confidence)
    warn_of_other_day(portfolio, first, terms)
    settings = section(CapitalSettings, {"amount_variation": amount_variation})
    size = settings.refits if scenarios is None else whole("scenarios", scenarios, 2)
    seed = projection.seed if seed is None else whole("seed", seed)
    assert projection.windows is not None
    target = Target(portfolio, terms, confidence)
    refits = learnt(projection.windows, projection, first, size, seed, target)
    revised = one_year_scenarios(refits, projection, first, terms.elapsed)
    deaths = bool(own_deaths), settings.amount_variation
    return ValueAtRisk(portfolio, curve, terms, confidence, revised, refits, *deaths)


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
    into it. Without a `seed` the draws follow from the projection's.
    """
    year, terms = (None, terms or Terms()) if year is None else dated(year, terms)
    first = _checked(portfolio, projection, curve, year, confidence)
    warn_of_other_day(portfolio, first, terms)
    size = section(CapitalSettings, {}).paths if scenarios is None else scenarios
    target = Target(portfolio, terms, confidence)
    drawn = None if seed is None else paths_seed(seed)
    paths = run_off_scenarios(projection, first, whole("scenarios", size, 2), target, drawn)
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
