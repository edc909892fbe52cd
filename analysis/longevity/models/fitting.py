"""Fitting a model by its name."""

from longevity.core.counts import MortalityCounts
from longevity.core.errors import InputError
from longevity.models.lee_carter import LeeCarterFit, fit_lee_carter


def fit(model: str, counts: MortalityCounts) -> LeeCarterFit:
    """Fit `model` to each sex in `counts`."""
    if model != "lee-carter":
        raise InputError(f"There is no model {model!r}. The models are: lee-carter.")
    return fit_lee_carter(counts)
