"""Weights per calendar year, for years such as 2020-2022 that say little about the trend.

A fit multiplies each year's cells by its weight w. That alone would leave the year's own index,
and so the drift and the volatility, as they were. The index of such a year is therefore read as
the underlying random walk plus a passing shock, whose variance is (1 - w) / w times that of a
step. At weight 1 the year counts in full; at weight 0 it is as if it had not been observed.
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from longevity.core.arrays import Floats, Ints
from longevity.core.errors import InputError

PANDEMIC_YEARS = (2020, 2021, 2022)
PANDEMIC_OUTLIERS = (*PANDEMIC_YEARS, 2023)
"""With its aftermath: the years that `population.pandemic` can leave out."""

RECOVERY_YEARS = (2024, 2025, 2026)
"""While data ends in one of these, the whole level since the pandemic rests on them."""

FEWEST_FULL_YEARS = 4


def weights_of(years: Ints, given: Mapping[int, float] | None) -> Floats:
    """The weight of each of `years`: 1, unless `given` names it."""
    weights = np.array([(given or {}).get(int(year), 1.0) for year in years], dtype=np.float64)
    return checked(weights, years)


def checked(weights: Floats | None, years: Ints) -> Floats:
    """`weights`, or ones; refuses those that leave no trend to fit."""
    if weights is None:
        return np.ones(len(years))
    if weights.shape != years.shape or not np.all((weights >= 0) & (weights <= 1)):
        raise InputError(f"Give each of the {len(years)} years a weight from 0 to 1.")
    if (full := int(np.sum(weights == 1))) < min(FEWEST_FULL_YEARS, len(years)):
        raise InputError(
            f"Only {full} of the years {years[0]}-{years[-1]} have full weight, and a trend needs "
            f"{FEWEST_FULL_YEARS}. Start earlier, or lower the weight of fewer years."
        )
    return weights


def of_cells(weights: Floats) -> Floats:
    """The years' weights within cell `weights` [sex, age, year]: each year's largest.

    Weights that differ in almost every year are measures of precision, and leave the years whole.
    """
    by_year = weights.max(axis=1).min(axis=0)
    by_year = by_year / by_year.max()
    return np.asarray(by_year if np.sum(by_year == 1) >= FEWEST_FULL_YEARS else np.sign(by_year))


def weighted_length(weights: Floats) -> int:
    """The number of years up to the last that has any weight."""
    return int(np.flatnonzero(weights)[-1]) + 1


def last_full(weights: Floats) -> int:
    """Position of the last year with full weight."""
    return int(np.flatnonzero(weights == 1)[-1])


def cleaning(weights: Floats) -> Floats:
    """The matrix M for which `kappa @ M.T` is the expected index without the passing shocks.

    Its mean step is the generalised least-squares drift. Years without weight are bridged by a
    straight line, or at the end continued along the drift.

    >>> (cleaning(np.array([1.0, 1, 0, 1, 0])) @ [0, -1, 9, -3, 9]).round(9)
    array([ 0., -1., -2., -3., -4.])
    """
    if np.all(weights == 1):
        return np.eye(len(weights))
    surprises = _surprises(len(weights))
    system = (1.0 - weights)[:, None] * (surprises.T @ surprises) + np.diag(weights)
    return np.asarray(np.linalg.solve(system, np.diag(weights)), dtype=np.float64)


def cleaned(kappa: Floats, weights: Floats | None) -> Floats:
    """`kappa` [..., year] without the passing shocks; it may be NaN in years without weight."""
    if weights is None or np.all(weights == 1):
        return kappa
    return np.asarray(np.where(weights > 0, kappa, 0.0) @ cleaning(weights).T)


def lost_steps(weights: Floats | None) -> float:
    """The degrees of freedom that cleaning takes from the steps: one for a year without weight."""
    if weights is None or np.all(weights == 1):
        return 0.0
    years = len(weights)
    from_steps = np.tri(years, years - 1, k=-1)
    return float(years - 2 - np.trace(_surprises(years) @ cleaning(weights) @ from_steps))


def unseen_steps(weights: Floats) -> Floats:
    """How much of each of the last steps is unknown, in standard deviations of a step.

    A year without weight hides its whole step. Before those comes what the years of partial weight
    leave unknown of the level, by the Kalman filter of a random walk. A last year of full weight
    leaves nothing.

    >>> unseen_steps(np.array([1.0, 0, 1, 0.75, 0, 0]))
    array([0.5, 1. , 1. ])
    """
    end, variance = weighted_length(weights), 0.0
    for weight in weights[last_full(weights) + 1 : end]:
        variance = (variance + 1) * (1 - weight) / (1 + variance * weight)
    return np.sqrt([variance] * bool(variance) + [1.0] * (len(weights) - end))


def untreated_pandemic_years(years: Ints, given: Mapping[int, float]) -> list[int]:
    """The pandemic years among `years`, unless the study gives any of them a weight."""
    held = [year for year in PANDEMIC_YEARS if year in years]
    return [] if any(year in given for year in held) else held


def _surprises(years: int) -> Floats:
    """The matrix that takes an index to its steps less their mean."""
    steps = np.diff(np.eye(years), axis=0)
    return np.asarray(steps - steps.mean(axis=0))
