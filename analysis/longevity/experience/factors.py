"""All relations for one experience: by sex, form and period."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Literal, TypeAlias, TypeVar

from longevity.core.arrays import Sex, Span
from longevity.core.counts import Experience, MortalityCounts
from longevity.core.errors import ComputationError, InputError
from longevity.experience.amounts import FULL_CREDIBILITY
from longevity.experience.comparison import Basis, Comparison, compare
from longevity.experience.factor_process import FEWEST_YEARS, FactorDynamics, FactorProcess
from longevity.experience.relations import FORMS, Form, Relation, RelationFit, Weights, fit_relation
from longevity.experience.stochastic import best_closing_age, fit_stochastic

Fitted = TypeVar("Fitted")
Against: TypeAlias = Literal["table", "population"]

FEWEST_DEATHS = 10
"""By likelihood, a sex with fewer deaths gets no factors."""
DENSE = 2.0
"""By likelihood, a curve in age is fitted where so many deaths are expected at an age."""
_FEWEST_SHOWN = 5


@dataclass(frozen=True, eq=False)
class SexFactors:
    """One sex: all its experience, each form on the whole period, the chosen one by sub-period.

    `credible` holds the ages with enough deaths to judge a fit by.
    """

    observed: Comparison
    credible: Comparison
    forms: dict[Form, RelationFit]
    sub_periods: tuple[RelationFit, ...]


@dataclass(frozen=True, eq=False)
class PortfolioFactors:
    """The fits for each sex with experience. `not_fitted` says why any other fit is missing.

    `stochastic` is the process of Plat's factors, if they could be fitted, chosen or not.
    `reference` holds the rates that the experience was set `against`. `too_few` gives the deaths
    of a sex that has too few for any fit. If `weighted`, the relations go only as far as the
    credibility of the experience, where `full` deaths earn all.
    """

    form: Form
    sexes: dict[Sex, SexFactors]
    not_fitted: tuple[str, ...]
    stochastic: FactorProcess | None
    weights: Weights
    reference: MortalityCounts
    against: Against = "population"
    too_few: dict[Sex, float] = field(default_factory=dict)
    weighted: bool = False
    full: float = FULL_CREDIBILITY

    @property
    def process(self) -> FactorProcess | None:
        """The process that moves the chosen relation, if that is the stochastic one."""
        return self.stochastic if self.form == "stochastic" else None

    @property
    def relations(self) -> dict[Sex, Relation]:
        """The chosen relation for each sex, as the projection takes it."""
        chosen = {sex: fits.forms[self.form].relation for sex, fits in self.sexes.items()}
        if not self.weighted:
            return chosen
        return {sex: chosen[sex].weighted(weight) for sex, weight in self.credibility.items()}

    @property
    def credibility(self) -> dict[Sex, float]:
        """The weight that each sex's experience deserves."""
        return {sex: fits.observed.credibility(self.full) for sex, fits in self.sexes.items()}

    @property
    def basis(self) -> Basis:
        """How the deaths were counted."""
        return next(iter(self.sexes.values())).observed.basis

    @property
    def period(self) -> Span:
        """The years of the experience that were used."""
        return next(iter(self.sexes.values())).observed.period


def fit_factors(
    experience: Experience,
    population: MortalityCounts,
    *,
    form: Form,
    basis: Basis,
    threshold: float,
    period: Span,
    sub_periods: Sequence[Span],
    degrees: Mapping[Sex, int],
    weights: Weights = "equal",
    closing_age: int | None = None,
    dynamics: FactorDynamics | None = None,
    against: Against = "population",
) -> PortfolioFactors:
    """Fit every relation. The chosen `form` must fit on the whole period; the others may fail.

    Stochastic factors are not tried for comparison on a period that is too short for them,
    nor `against` a table, whose rates `population` then holds.
    """
    not_fitted: list[str] = []

    def attempt(fit: Callable[[], Fitted], *, needed: bool = False) -> Fitted | None:
        try:
            return fit()
        except (InputError, ComputationError) as error:
            if needed:
                raise
            not_fitted.append(str(error))
            return None

    def enough(data: Comparison, name: Form) -> Comparison:
        if weights != "poisson":
            return data.credible(threshold)
        # Ages chosen by their observed deaths would favour high mortality.
        data = data.reaching(data.expected, threshold)
        return data if name == "log-linear" else data.reaching(data.lives_expected, DENSE)

    def pooled(name: Form, data: Comparison, selection: Span | None) -> RelationFit:
        data, degree = enough(data, name), degrees[data.sex]
        return _positive(
            fit_relation(name, data, degree=degree, weights=weights, selection=selection)
        )

    long_enough = form == "stochastic" or period[1] - period[0] + 1 >= FEWEST_YEARS
    moving = long_enough and against == "population"
    names = [name for name in FORMS if name != "stochastic" or moving]
    too_few: dict[Sex, float] = {}
    sexes: dict[Sex, SexFactors] = {}
    for sex in population.sexes:
        if sex not in experience.lives.sexes:
            continue
        observed = compare(experience, population, sex, period, basis)
        if not observed.ages.size:
            continue
        if weights == "poisson" and observed.lives_lost.sum() < FEWEST_DEATHS:
            too_few[sex] = float(observed.lives_lost.sum())
            continue
        credible = enough(observed, "stochastic")
        closing = closing_age or best_closing_age(credible)
        selection = (int(credible.ages[0]), closing) if credible.ages.size else None
        forms = {
            name: attempt(partial(pooled, name, observed, selection), needed=name == form)
            for name in names
        }
        by_part = (compare(experience, population, sex, part, basis) for part in sub_periods)
        parts = [attempt(partial(pooled, form, data, selection)) for data in by_part]
        if len(credible.ages) < _FEWEST_SHOWN or not credible.deaths.any():
            credible = enough(observed, "log-linear")
        sexes[sex] = SexFactors(
            observed,
            credible,
            {name: fit for name, fit in forms.items() if fit is not None},
            tuple(fit for fit in parts if fit is not None),
        )
    years = f"{period[0]}-{period[1]}"
    if too_few and not sexes:
        raise InputError(
            f"Portfolio factors need {FEWEST_DEATHS} deaths of one sex, but the experience of "
            f"{years} has {max(too_few.values()):g} at most. Give more years, or leave it out."
        )
    if not sexes:
        source = "population data" if against == "population" else "life table"
        raise InputError(f"The experience and the {source} share no sex with exposure in {years}.")

    def stochastic() -> FactorProcess | None:
        starts = {s: f.forms.pop("stochastic") for s, f in sexes.items() if "stochastic" in f.forms}
        if not starts:
            return None
        process, fits = fit_stochastic(experience, population, starts, dynamics)
        for sex, fit in {sex: _positive(fit) for sex, fit in fits.items()}.items():
            sexes[sex].forms["stochastic"] = fit
        return process

    process = attempt(stochastic, needed=form == "stochastic")
    missing = tuple(not_fitted)
    return PortfolioFactors(form, sexes, missing, process, weights, population, against, too_few)


def _positive(fit: RelationFit) -> RelationFit:
    """`fit`, which must give rates at its own ages."""
    fit.rates(fit.data)
    return fit
