"""Fitting a model by its name."""

from numpy.typing import ArrayLike

from longevity.core.counts import MortalityCounts
from longevity.core.errors import InputError
from longevity.models.family import Model, specification
from longevity.models.fitter import fit_model
from longevity.models.lee_carter import LeeCarterFit, fit_lee_carter
from longevity.models.model_fit import ModelFit


def fit(
    model: Model,
    counts: MortalityCounts,
    *,
    weights: ArrayLike | None = None,
    clip_cohorts: int = 0,
    last_cohort: int | None = None,
) -> LeeCarterFit | ModelFit:
    """Fit `model` to each sex in `counts`."""
    if model == "lee-carter":
        if weights is not None or clip_cohorts or last_cohort is not None:
            raise InputError("Least-squares lee-carter takes every cell: use poisson-lee-carter.")
        return fit_lee_carter(counts)
    chosen = specification(model, also=("lee-carter",))
    chosen = chosen if last_cohort is None else chosen.to_cohort(last_cohort)
    return fit_model(chosen, counts, weights=weights, clip_cohorts=clip_cohorts)
