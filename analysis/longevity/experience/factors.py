"""All relations for one experience: by sex, form and period."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from longevity.core.arrays import Sex, Span
from longevity.core.counts import Experience, MortalityCounts
from longevity.core.errors import ComputationError, InputError
from longevity.experience.comparison import Basis, Comparison, compare
from longevity.experience.relations import FORMS, Form, Relation, RelationFit, fit_relation


@dataclass(frozen=True, eq=False)
class SexFactors:
    """One sex: all its experience, each form on the whole period, the chosen one by sub-period."""

    observed: Comparison
    credible: Comparison
    forms: dict[Form, RelationFit]
    sub_periods: tuple[RelationFit, ...]


@dataclass(frozen=True, eq=False)
class PortfolioFactors:
    """The fits for each sex with experience. `not_fitted` says why any other fit is missing."""

    form: Form
    sexes: dict[Sex, SexFactors]
    not_fitted: tuple[str, ...]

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
) -> PortfolioFactors:
    """Fit every relation. The chosen `form` must fit on the whole period; the others may fail."""
    sexes: dict[Sex, SexFactors] = {}
    not_fitted: list[str] = []

    def attempt(candidate: Form, data: Comparison, *, needed: bool = False) -> RelationFit | None:
        try:
            fit = fit_relation(candidate, data, degree=degrees[data.sex])
            fit.rates(data)
        except (InputError, ComputationError) as error:
            if needed:
                raise
            not_fitted.append(str(error))
            return None
        return fit

    for sex in population.sexes:
        if sex not in experience.lives.sexes:
            continue
        observed = compare(experience, population, sex, period, basis)
        credible = observed.credible(threshold)
        forms = {name: attempt(name, credible, needed=name == form) for name in FORMS}
        parts = [
            attempt(form, compare(experience, population, sex, part, basis).credible(threshold))
            for part in sub_periods
        ]
        sexes[sex] = SexFactors(
            observed,
            credible,
            {name: fit for name, fit in forms.items() if fit is not None},
            tuple(fit for fit in parts if fit is not None),
        )
    if not sexes:
        raise InputError("The experience and the population data have no sex in common.")
    return PortfolioFactors(form, sexes, tuple(not_fitted))
