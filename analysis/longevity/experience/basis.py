"""A given life table as the best estimate, with the portfolio's factors on it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from longevity.core.age_profile import AgeProfile
from longevity.core.arrays import Floats, Ints, Sex
from longevity.core.counts import MortalityCounts
from longevity.core.errors import InputError
from longevity.core.table import LifeTable
from longevity.experience.combined import for_portfolio
from longevity.experience.factor_process import FactorProcess
from longevity.experience.factors import PortfolioFactors
from longevity.experience.relations import FORMS, Relation
from longevity.projection.scenarios import Projection

_PILOT_PATHS = 512
_YEARS_TO_MEAN = 100
"""So long after the experience, a stochastic factor has returned to its mean."""


@dataclass(frozen=True, eq=False)
class TableBasis:
    """The table as `given`, under factors that were `fitted`, or the firm's `own`, or neither.

    If `uncertain`, scenarios draw the coefficients of the fitted factors.
    """

    given: LifeTable
    fitted: PortfolioFactors | None = None
    own: AgeProfile | None = None
    uncertain: bool = False

    @cached_property
    def best_estimate(self) -> LifeTable:
        """The portfolio's table. The factors hold at all its ages, and it is not closed anew."""
        if self.own:
            return _scaled(self.given, self.own)
        if self.fitted:
            return _related(self.given, self.fitted.relations, self.fitted.process)
        return self.given

    @property
    def name(self) -> str:
        """What the best estimate is, for a sentence."""
        if self.own:
            return "the given life table with our own factors"
        return "the given life table" + " with the portfolio's factors" * bool(self.fitted)

    def centre(self, population: Projection) -> Projection:
        """The portfolio's scenarios: those of `population`, around the best estimate."""
        if fitted := self.fitted:
            risk = self.uncertain
            population = for_portfolio(
                population, fitted.relations, uncertain=risk, process=fitted.process
            )
        centred = population.centred_on(self.best_estimate)
        assert centred.anchor
        pilot = replace(centred, paths=min(centred.paths, _PILOT_PATHS), mean=None)
        meant = centred.anchor.table(replace(pilot, anchor=None).best_estimate)
        return replace(centred, anchor=centred.anchor.refined(meant, pilot.best_estimate))

    def alternatives(self) -> dict[str, TableBasis]:
        """The table without factors, and under each other relation that could be fitted."""
        others = {"No factors": TableBasis(self.given)} if self.own or self.fitted else {}
        if fitted := self.fitted:
            for form in (form for form in FORMS if form not in (fitted.form, "stochastic")):
                if all(form in fits.forms for fits in fitted.sexes.values()):
                    other = replace(self, fitted=replace(fitted, form=form))
                    others[f"{form.capitalize()} relation"] = other
        return others


def as_counts(table: LifeTable, years: Ints) -> MortalityCounts:
    """The rates of `table` in `years`, as if observed; missing before its first year.

    A rate is -ln(1 - q). An age at which all die, or none, has no rate.
    """
    known = table.period | (years >= table.years[0])
    q = table.q[:, :, np.clip(years - table.years[0], 0, len(table.years) - 1)]
    rates = -np.log1p(-np.where(known & (q > 0) & (q < 1), q, np.nan))
    return MortalityCounts(table.sexes, table.ages, years, rates, np.ones(q.shape))


def _scaled(table: LifeTable, factors: AgeProfile) -> LifeTable:
    """An age outside those of the `factors` takes the nearest one's."""
    if lacking := [sex for sex in table.sexes if sex not in factors.sexes]:
        raise InputError(
            f"The life table has {lacking[0]} lives, but the factors have none. Add them, as 1 if "
            "the table holds as it is."
        )
    rows = np.clip(table.ages, factors.ages[0], factors.ages[-1]) - factors.ages[0]
    values = factors.values[np.ix_([factors.sexes.index(sex) for sex in table.sexes], rows)]
    q = np.where(table.q < 1, np.minimum(table.q * values[:, :, None], 1.0), 1.0)
    return replace(table, q=q)


def _related(
    table: LifeTable, relations: dict[Sex, Relation], process: FactorProcess | None
) -> LifeTable:
    deviations: dict[Sex, Floats] = {}
    if process:
        last = int(process.years[-1])
        first = int(process.years[0] if table.period else table.years[0])
        years = np.arange(first, max(int(table.years[-1]), last + _YEARS_TO_MEAN) + 1)
        table = LifeTable(table.sexes, table.ages, years, table.window(first, len(years)))
        decay = process.persistence[:, None] ** np.maximum(years - last, 0) * (years > last)
        deviations = dict(zip(process.sexes, process.start(last) * decay, strict=True))
    q = table.q.copy()
    for own, sex in zip(q, table.sexes, strict=True):
        if relation := relations.get(sex):
            inside = (own > 0) & (own < 1)
            log_rates = np.log(-np.log1p(-np.where(inside, own, 0.5)))
            theta = relation.coefficients[:, None] + deviations[sex] if sex in deviations else None
            related = relation.apply(log_rates, table.ages, theta)
            own[inside] = -np.expm1(-np.exp(related[inside]))
    return replace(table, q=q)
