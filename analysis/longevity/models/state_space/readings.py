"""What a fit says of the level and pace of mortality at the ages of pensioners."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from longevity.core.arrays import Floats, Ints
from longevity.models.state_space.fit import StateSpaceFit
from longevity.models.state_space.structure import INDEX_AGES, LEVEL, PACE_ERROR


@dataclass(frozen=True, eq=False)
class Pace:
    """A yearly fall in the index: its `mean` and standard deviation, by sex."""

    mean: Floats
    sd: Floats


def index_rows(ages: Ints) -> Ints:
    """The positions of the index's ages among `ages`, or all if they hold none of them."""
    rows = np.flatnonzero((ages >= INDEX_AGES[0]) & (ages <= INDEX_AGES[1]))
    return rows if rows.size else np.arange(len(ages))


def underlying_index(fit: StateSpaceFit) -> Floats:
    """The index [sex, year] without passing effects, from the data up to each year."""
    return np.asarray(fit.underlying(fit.states)[:, index_rows(fit.counts.ages)].mean(axis=1))


def excess(fit: StateSpaceFit) -> Floats:
    """Deaths at the index's ages over those at the underlying rates [sex, year]; NaN if unknown."""
    counts, rows = fit.counts, index_rows(fit.counts.ages)
    both = counts.deaths, counts.exposure * np.exp(fit.underlying(fit.states))
    deaths, expected = np.where(counts.observed, both, 0.0)[:, :, rows].sum(axis=2)
    return np.asarray(
        np.divide(deaths, expected, out=np.full_like(deaths, np.nan), where=deaths > 0)
    )


def expected_states(fit: StateSpaceFit, years: int) -> Floats:
    """[year, state], from the last year of data to so many `years` after it."""
    states = [fit.belief.mean]
    for _ in range(years):
        states.append(fit.system.transition @ states[-1] + fit.system.drift)
    return np.array(states)


def falls(fit: StateSpaceFit, states: Floats) -> Floats:
    """The fall in the log rates [sex, age, case] to be expected in the year after `states`."""
    later = states @ fit.system.transition.T + fit.system.drift
    return fit.underlying(states) - fit.underlying(later)


def long_run_falls(fit: StateSpaceFit) -> Floats:
    """The yearly fall by age, once trends and waves have died away."""
    learnt = fit.system.transition[LEVEL, PACE_ERROR] * fit.belief.mean[PACE_ERROR]
    return np.asarray(-fit.basis @ (fit.system.drift[LEVEL] + learnt))


def paces(fit: StateSpaceFit) -> tuple[Pace, Pace]:
    """The index's pace in the last year of data, and in the long run."""
    system, rows, sexes = fit.system, index_rows(fit.counts.ages), len(fit.pattern)
    index, covariance = fit.basis[rows].mean(axis=0), fit.belief.covariance
    step = np.kron(np.eye(sexes), index) @ system.loading
    step = step @ (system.transition - np.eye(len(covariance)))
    now = falls(fit, fit.belief.mean[None])[:, rows, 0].mean(axis=1)
    doubt = index @ system.transition[LEVEL, PACE_ERROR] * covariance[PACE_ERROR, PACE_ERROR] ** 0.5
    return (
        Pace(now, np.sqrt(np.diag(step @ covariance @ step.T))),
        Pace(np.full(sexes, long_run_falls(fit)[rows].mean()), np.full(sexes, doubt)),
    )
