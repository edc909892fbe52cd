"""Which cells a fit uses, and whether they can carry the model."""

import numpy as np
from numpy.typing import ArrayLike

from longevity.core.arrays import Floats, Ints, runs
from longevity.core.counts import MortalityCounts
from longevity.core.errors import InputError
from longevity.models.specification import Specification


def cohorts_of(counts: MortalityCounts) -> Ints:
    """Every year of birth, as year less age, from the oldest cohort to the youngest."""
    return np.arange(counts.years[0] - counts.ages[-1], counts.years[-1] - counts.ages[0] + 1)


def cohort_positions(ages: int, years: int) -> Ints:
    """For each cell [age, year] of a grid of this size, the position of its cohort."""
    return np.arange(years) - np.arange(ages)[:, None] + (ages - 1)


def checked_weights(counts: MortalityCounts, weights: ArrayLike | None) -> Floats:
    """Weights [sex, age, year] from those by year, by age and year, or by sex, age and year."""
    shape = counts.deaths.shape
    try:
        given = np.broadcast_to(np.asarray(1.0 if weights is None else weights, float), shape)
    except (TypeError, ValueError):
        raise InputError(
            f"Weights must be numbers by year {shape[2:]}, by age and year {shape[1:]}, "
            f"or by sex, age and year {shape}."
        ) from None
    if (wrong := ~(np.isfinite(given) & (given >= 0))).any():
        raise InputError(f"Weights must be finite and not negative: {counts.name_cells(wrong)}.")
    return given


def cell_weights(
    counts: MortalityCounts, weights: ArrayLike | None = None, clip_cohorts: int = 0
) -> Floats:
    """Weights [sex, age, year], with 0 in missing cells and in the oldest and youngest cohorts."""
    given = checked_weights(counts, weights)
    cohorts = len(cohorts_of(counts))
    if clip_cohorts < 0 or 2 * clip_cohorts >= cohorts:
        raise InputError(f"Of {cohorts} cohorts, {clip_cohorts} cannot be clipped at each end.")
    position = cohort_positions(*given.shape[1:])
    kept = (position >= clip_cohorts) & (position < cohorts - clip_cohorts)
    return np.where(counts.observed & kept, given, 0.0)


def require_deaths(model: Specification, counts: MortalityCounts, weights: Floats) -> None:
    """Refuse an age, year or cohort with a parameter of its own and no deaths to estimate it."""
    used = weights > 0
    if model.link == "logit" and (over := used & (counts.deaths > 2.0 * counts.exposure)).any():
        raise InputError(
            f"{model.name} takes deaths as binomial, but there are more deaths than lives in: "
            f"{counts.name_cells(over)}. End the ages lower, or choose a Poisson model."
        )
    born = counts.years - counts.ages[:, None]
    for sex, cells, deaths in zip(counts.sexes, used, counts.deaths, strict=True):
        if not cells.any():
            raise InputError(f"No cell of the {sex}s is left to fit: all are missing or weigh 0.")
        dead = cells & (deaths > 0)
        if model.age_term or not model.linear:
            if (bare := ~cells.any(axis=1)).any():
                raise InputError(
                    f"Every cell of the {sex}s aged {runs(counts.ages[bare])} is missing or left "
                    "out, so no rate can be fitted. Choose other ages."
                )
            if (bare := ~dead.any(axis=1)).any():
                raise InputError(
                    f"No {sex} aged {runs(counts.ages[bare])} died in any year fitted, so no rate "
                    "can be fitted. Choose other ages."
                )
        if (bare := cells.any(axis=0) & ~dead.any(axis=0)).any():
            raise InputError(
                f"No {sex} died in {runs(counts.years[bare])}, so no period index can be fitted."
            )
        if model.cohort:
            acts = cells & (model.cohort.values(counts.ages) != 0)[:, None]
            empty = np.setdiff1d(born[acts], born[acts & dead])
            empty = empty if model.last_cohort is None else empty[empty <= model.last_cohort]
            if empty.size:
                raise InputError(
                    f"No {sex} born in {runs(empty)} died, so {model.name} can fit no cohort "
                    "effect. Clip the outer cohorts, or choose other ages."
                )
