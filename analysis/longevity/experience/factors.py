"""All relations for one experience: by sex, form and period."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from longevity.core.arrays import Sex, Span
from longevity.core.counts import Experience, MortalityCounts
from longevity.core.errors import ComputationError, InputError
from longevity.experience.comparison import Basis, Comparison, compare
from longevity.experience.factor_process import FEWEST_YEARS, FactorDynamics, FactorProcess
from longevity.experience.relations import FORMS, Form, Relation, RelationFit, Weights, fit_relation
from longevity.experience.stochastic import best_closing_age, fit_stochastic

Fitted = TypeVar("Fitted")


@dataclass(frozen=True, eq=False)
class SexFactors:
    """One sex: all its experience, each form on the whole period, the chosen one by sub-period."""

    observed: Comparison
    credible: Comparison
    forms: dict[Form, RelationFit]
    sub_periods: tuple[RelationFit, ...]


@dataclass(frozen=True, eq=False)
class PortfolioFactors:
    """The fits for each sex with experience. `not_fitted` says why any other fit is missing.

    `stochastic` is the process of Plat's factors, if they could be fitted, chosen or not.
    """

    form: Form
    sexes: dict[Sex, SexFactors]
    not_fitted: tuple[str, ...]
    stochastic: FactorProcess | None = None
    weights: Weights = "equal"

    @property
    def process(self) -> FactorProcess | None:
        """The process that moves the chosen relation, if that is the stochastic one."""
        return self.stochastic if self.form == "stochastic" else None

    @property
    def relations(self) -> dict[Sex, Relation]:
        """The chosen relation for each sex."""
        return {sex: fits.forms[self.form].relation for sex, fits in self.sexes.items()}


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
) -> PortfolioFactors:
    """Fit every relation. The chosen `form` must fit on the whole period; the others may fail.

    Stochastic factors are not tried for comparison on a period that is too short for them.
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

    def pooled(name: Form, data: Comparison, selection: Span | None) -> RelationFit:
        degree = degrees[data.sex]
        return _positive(
            fit_relation(name, data, degree=degree, weights=weights, selection=selection)
        )

    long_enough = form == "stochastic" or period[1] - period[0] + 1 >= FEWEST_YEARS
    names = [name for name in FORMS if name != "stochastic" or long_enough]
    sexes: dict[Sex, SexFactors] = {}
    for sex in population.sexes:
        if sex not in experience.lives.sexes:
            continue
        observed = compare(experience, population, sex, period, basis)
        if not observed.ages.size:
            continue
        credible = observed.credible(threshold)
        closing = closing_age or best_closing_age(credible)
        selection = (int(credible.ages[0]), closing) if credible.ages.size else None
        forms = {
            name: attempt(partial(pooled, name, credible, selection), needed=name == form)
            for name in names
        }
        by_part = (compare(experience, population, sex, part, basis) for part in sub_periods)
        parts = [attempt(partial(pooled, form, d.credible(threshold), selection)) for d in by_part]
        sexes[sex] = SexFactors(
            observed,
            credible,
            {name: fit for name, fit in forms.items() if fit is not None},
            tuple(fit for fit in parts if fit is not None),
        )
    if not sexes:
        raise InputError(
            f"The experience and the population data share no sex with exposure in "
            f"{period[0]}-{period[1]}."
        )

    def stochastic() -> FactorProcess | None:
        starts = {s: f.forms.pop("stochastic") for s, f in sexes.items() if "stochastic" in f.forms}
        if not starts:
            return None
        process, fits = fit_stochastic(experience, population, starts, dynamics)
        for sex, fit in {sex: _positive(fit) for sex, fit in fits.items()}.items():
            sexes[sex].forms["stochastic"] = fit
        return process

    process = attempt(stochastic, needed=form == "stochastic")
    return PortfolioFactors(form, sexes, tuple(not_fitted), process, weights)


def _positive(fit: RelationFit) -> RelationFit:
    """`fit`, which must give rates at its own ages."""
    fit.rates(fit.data)
    return fit
