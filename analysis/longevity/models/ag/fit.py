"""The AG's fit: Europe's trend, one country's deviation from it, and their joint time series."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from longevity.core.ag_parameters import AgParameters, Terms
from longevity.core.arrays import LAST_AGE, Floats, Span, runs, span_slice
from longevity.core.counts import MortalityCounts
from longevity.core.errors import InputError
from longevity.models.ag.time_series import FEWEST_YEARS, estimate_series
from longevity.models.li_lee import MOST_YEARS_BEHIND
from longevity.models.likelihood_fit import ModelFit
from longevity.models.maximum_likelihood import fit_model
from longevity.models.parameters import Parameters

_STAGE = "poisson-lee-carter"


@dataclass(frozen=True, eq=False)
class Stages:
    """The fit to the reference of this `label`, and the `own` fit on exposure times its rates.

    The `common` fit runs to the population's last year: years that it lacks are missing cells.
    """

    label: str
    common: ModelFit
    own: ModelFit

    @property
    def reference_years(self) -> Span:
        """The first and the last year of the reference's data."""
        years = self.common.counts.years[self.common.has_kappa.any(axis=0)]
        return int(years[0]), int(years[-1])


@dataclass(frozen=True, eq=False)
class AgFit:
    """The `parameters` for the population in `counts`; published ones have no `stages`."""

    counts: MortalityCounts
    parameters: AgParameters
    stages: Stages | None

    @property
    def fitted_log_rates(self) -> Floats:
        """ln m [sex, age, year] of the population."""
        ages, years = self.counts.deaths.shape[1:]
        own = self.parameters
        return (own.common.surface(years) + own.own.surface(years))[:, :ages]


def fit_ag(
    counts: MortalityCounts,
    references: Mapping[str, MortalityCounts] | None,
    reference_years: Span,
    *,
    constant: bool,
) -> AgFit:
    """Fit `counts` against their one reference, which holds the population itself.

    The reference's years end with the population's at the latest, so no fit sees a later year.
    """
    if len(references or ()) != 1:
        raise InputError(
            "The AG's model needs exactly one reference population (inputs.references): the total "
            "of the European countries, the own country included. Or give its published "
            "parameters (inputs.ag_parameters)."
        )
    if len(counts.years) < FEWEST_YEARS:
        raise InputError(f"The AG's model needs {FEWEST_YEARS} years of data at least.")
    ((label, reference),) = (references or {}).items()
    stages = fit_stages(label, _aligned(label, reference, counts, reference_years), counts)
    common, own = (terms_of(fit) for fit in (stages.common, stages.own))
    return AgFit(counts, parameters_of(counts, common, own, constant=constant), stages)


def fit_stages(
    label: str, reference: MortalityCounts, counts: MortalityCounts, start: Stages | None = None
) -> Stages:
    """Both Poisson fits. Where the reference ends earlier, K goes on by its mean step."""
    common = fit_model(_STAGE, reference, start=start.common if start else None)
    rates = common.fitted_rates[..., -len(counts.years) :]
    relative = replace(counts, exposure=counts.exposure * rates)
    return Stages(label, common, fit_model(_STAGE, relative, start=start.own if start else None))


def terms_of(fitted: Parameters) -> Terms:
    """The terms of a Lee-Carter fit, or of many refits."""
    terms = fitted.a, fitted.b[..., 0, :], fitted.kappa[..., 0, :]
    return Terms(*(term.reshape(-1, *term.shape[-2:]) for term in terms))


def parameters_of(
    counts: MortalityCounts, common: Terms, own: Terms, *, constant: bool
) -> AgParameters:
    """The terms fitted to `counts`, with the time series of their indices."""
    series = estimate_series(common.index, own.index, constant=constant)
    return AgParameters(counts.sexes, counts.ages, int(counts.years[-1]), common, own, series)


def published_fit(counts: MortalityCounts, given: AgParameters) -> AgFit:
    """Published parameters as the account of `counts`, which they must cover."""
    first = given.last_year + 1 - given.own.index.shape[2]
    if counts.years[-1] != given.last_year or counts.years[0] < first:
        raise InputError(
            f"The published kappa covers {first}-{given.last_year}, and the population's window "
            f"is {runs(counts.years)}. Set population.start_years to [{first}] and "
            f"population.last_year to {given.last_year}."
        )
    if missing := [sex for sex in counts.sexes if sex not in given.sexes]:
        raise InputError(f"The published parameters have no {missing[0]}s.")
    if given.ages[-1] not in (counts.ages[-1], LAST_AGE):
        raise InputError(
            f"The published parameters end at age {given.ages[-1]}. They must end at {LAST_AGE}, "
            f"or with population.ages at {counts.ages[-1]}."
        )
    span = int(counts.ages[0]), int(counts.ages[-1])
    ages = slice(span_slice(given.ages, span, "ages", "The file of parameters").start, None)
    sexes = np.array([given.sexes.index(sex) for sex in counts.sexes])
    common, own = (
        Terms(terms.a[:, sexes, ages], terms.b[:, sexes, ages], terms.index[:, sexes])
        for terms in (given.common, given.own)
    )
    series, both = given.series, np.concatenate([sexes, len(given.sexes) + sexes])
    series = replace(
        series,
        **{name: getattr(series, name)[:, sexes] for name in ("theta", "c", "a")},
        covariance=series.covariance[:, both][:, :, both],
    )
    chosen = AgParameters(counts.sexes, given.ages[ages], given.last_year, common, own, series)
    return AgFit(counts, chosen, None)


def _aligned(
    label: str, reference: MortalityCounts, counts: MortalityCounts, years: Span
) -> MortalityCounts:
    """The `years` of `reference`, on the sexes and ages of `counts` and to their last year."""
    first, last = int(counts.years[0]), int(counts.years[-1])
    start, end = years[0], min(years[1], last)
    cure = "Give data for those, or set population.ag.reference_years."
    if start > first or end < last - MOST_YEARS_BEHIND:
        raise InputError(
            f"The reference's years {years[0]}-{years[1]} do not serve a fit to {first}-{last}: "
            f"they must begin no later, and end at most {MOST_YEARS_BEHIND} years earlier. Set "
            "population.ag.reference_years."
        )
    ages = int(counts.ages[0]), int(counts.ages[-1])
    try:
        parts = [reference.select(ages=ages, years=(start, end), sex=sex) for sex in counts.sexes]
    except InputError as error:
        raise InputError(f"The reference population {label} is too short. {error} {cure}") from None
    deaths, exposure = np.full((2, *counts.deaths.shape[:2], last - start + 1), np.nan)
    deaths[..., : end - start + 1] = np.concatenate([part.deaths for part in parts])
    exposure[..., : end - start + 1] = np.concatenate([part.exposure for part in parts])
    shared = (exposure[..., first - start :] > 0) & counts.observed
    if exposure[..., first - start :][shared].sum() <= 1.001 * counts.exposure[shared].sum():
        raise InputError(
            f"The reference population {label} is no larger than the population, but must be a "
            "total that includes it."
        )
    return replace(counts, years=np.arange(start, last + 1), deaths=deaths, exposure=exposure)
