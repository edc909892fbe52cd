"""Fitting a model by its name."""

from collections.abc import Mapping
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from longevity.core.arrays import runs
from longevity.core.counts import MortalityCounts
from longevity.core.errors import InputError
from longevity.models.cells import checked_weights
from longevity.models.family import LI_LEE, NOT_SPECIFICATIONS, ModelChoice, specification
from longevity.models.lee_carter import LeeCarterFit, fit_lee_carter
from longevity.models.li_lee import LiLeeFit, fit_li_lee
from longevity.models.likelihood_fit import ModelFit
from longevity.models.maximum_likelihood import fit_model

Weights: TypeAlias = ArrayLike | Mapping[int, float]


def fit_by_name(
    model: ModelChoice,
    counts: MortalityCounts,
    weights: Weights | None = None,
    clip_cohorts: int = 0,
    last_cohort: int | None = None,
    references: Mapping[str, MortalityCounts] | None = None,
) -> LeeCarterFit | ModelFit | LiLeeFit:
    """Fit `model` to each sex in `counts`, refusing the options that it does not take."""
    chosen = None if model in NOT_SPECIFICATIONS else specification(model, also=NOT_SPECIFICATIONS)
    if references and model != LI_LEE:
        raise InputError("Only li-lee takes reference populations.")
    if isinstance(weights, Mapping):
        if absent := set(weights) - set(counts.years.tolist()):
            raise InputError(
                f"There is a weight for {', '.join(sorted(map(repr, absent)))}, but the years "
                f"fitted are {runs(counts.years)}."
            )
        weights = [weights.get(int(year), 1.0) for year in counts.years]
    _require_every_year(counts, weights)
    if chosen:
        chosen = chosen if last_cohort is None else chosen.to_cohort(last_cohort)
        return fit_model(chosen, counts, weights=weights, clip_cohorts=clip_cohorts)
    if last_cohort is not None:
        raise InputError(f"The model {model} has no cohort effect to leave out.")
    if model == LI_LEE:
        return fit_li_lee(counts, references, weights=weights, clip_cohorts=clip_cohorts)
    if clip_cohorts or np.ndim(0 if weights is None else weights) > 1:
        raise InputError(
            "Least-squares lee-carter takes every cell of a year, so it can neither clip cohorts "
            "nor weigh single cells. Use poisson-lee-carter."
        )
    return fit_lee_carter(counts, weights=None if weights is None else np.asarray(weights, float))


def _require_every_year(counts: MortalityCounts, weights: ArrayLike | None) -> None:
    """A year without figures is more often a slip than a choice, so it must be given no weight."""
    absent = checked_weights(counts, weights).any(axis=1) & ~counts.observed.any(axis=1)
    if absent.any():
        sex = counts.sexes[int(np.argwhere(absent)[0, 0])]
        raise InputError(
            f"There are no figures for {sex}s in {runs(counts.years[absent.any(axis=0)])}. Add "
            "them, choose other years, or fit a Poisson model with a weight of 0 for such a year."
        )
