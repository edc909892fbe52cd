"""Plat's stochastic portfolio factors: a regression for each year, then a process for them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from longevity.core.arrays import Floats, Sex, Span
from longevity.core.counts import Experience, MortalityCounts
from longevity.core.errors import InputError
from longevity.experience.comparison import Comparison, compare
from longevity.experience.factor_process import FactorDynamics, FactorProcess, fit_process
from longevity.experience.population_index import Index
from longevity.experience.relations import RelationFit
from longevity.experience.selection import wearing_off

CLOSING_AGES = (100, 105, 110, 115, 120)


def yearly_factor(data: Comparison, span: Span) -> float:
    """beta of (4.7), with each age weighted by the number of deaths expected there."""
    left = wearing_off(data.ages, span)
    weights = data.lives_expected * left
    if not weights.sum() > 0:
        raise InputError(
            f"Stochastic factors need experience in every year, but the {data.sex} experience "
            f"has none at the fitted ages in {data.period[0]}. Set experience.years."
        )
    return float(weights @ (data.factors - 1.0) / (weights @ left))


def best_closing_age(data: Comparison) -> int:
    """The one of `CLOSING_AGES` at which a straight line through the factors best reaches one."""

    def misfit(closing: int) -> float:
        span = (int(data.ages[0]), closing)
        fitted = 1.0 + yearly_factor(data, span) * wearing_off(data.ages, span)
        return float(data.lives_expected @ (data.factors - fitted) ** 2)

    possible = [age for age in CLOSING_AGES if data.ages.size and age > data.ages[0]]
    return min(possible, key=misfit, default=CLOSING_AGES[-1])


def fit_stochastic(
    experience: Experience,
    population: MortalityCounts,
    pooled: Mapping[Sex, RelationFit],
    dynamics: FactorDynamics | None = None,
) -> tuple[FactorProcess, dict[Sex, RelationFit]]:
    """The process of the yearly factors, and the `pooled` fits moved to its long-run mean."""
    period = next(iter(pooled.values())).data.period
    years = np.arange(period[0], period[1] + 1)
    ages = {sex: (int(fit.data.ages[0]), int(fit.data.ages[-1])) for sex, fit in pooled.items()}
    history: dict[Sex, Floats] = {}
    for sex, fit in pooled.items():
        first, last = ages[sex]
        each = (
            compare(experience, population, sex, (y, y), fit.data.basis) for y in years.tolist()
        )
        inside = (data.where((data.ages >= first) & (data.ages <= last)) for data in each)
        history[sex] = np.array([yearly_factor(data, fit.relation.ages) for data in inside])
    index = Index.of(population, ages, period)
    process = fit_process(history, years, index.observed_steps(population, years), index, dynamics)
    return process, {
        sex: _at_mean(fit, mean, error, len(years) - (3 if persistence else 1))
        for (sex, fit), mean, error, persistence in zip(
            pooled.items(), process.mean, process.mean_error, process.persistence, strict=True
        )
    }


def _at_mean(fit: RelationFit, mean: float, error: float, freedom: int) -> RelationFit:
    from scipy import special

    theta, half = np.array([mean]), special.stdtrit(freedom, 0.975) * error
    relation = replace(fit.relation, coefficients=theta, covariance=np.array([[error**2]]))
    return replace(fit, relation=relation, lower=theta - half, upper=theta + half)
