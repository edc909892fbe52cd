"""The conventions of LifeMetrics, the toolkit with which Plat (2009) fitted his tables."""

import numpy as np
from scipy.special import expit

from longevity.core.arrays import Floats
from longevity.core.errors import ComputationError
from longevity.models.cells import cohort_positions
from longevity.models.likelihood_fit import ModelFit
from longevity.models.statistics import FitStatistics

CLIPPED_COHORTS = 4
"""Every model leaves out the cohorts that have fewer than five cells."""
_MOST_STEPS = 30


def bic(fit: ModelFit) -> float:
    """The BIC of one sex's `fit` under a Poisson likelihood.

    A model of logit q is fitted again, with Poisson deaths at the rate m = ln(1 + exp(logit q)).
    """
    if fit.model.link == "log":
        return fit.statistics.bic
    used = fit.weights[0] > 0
    deaths, exposure = fit.counts.deaths[0][used], fit.counts.exposure[0][used]
    columns, predictor = _columns(fit), fit.predictor[0][used]
    for _ in range(_MOST_STEPS):
        rates, slope = np.logaddexp(0.0, predictor), expit(predictor)
        information = columns.T * (exposure * slope**2 / rates) @ columns
        score = columns.T @ ((deaths / rates - exposure) * slope)
        step = columns @ np.linalg.pinv(information, 1e-12, hermitian=True) @ score
        predictor = predictor + step
        if np.abs(step).max() < 1e-7:
            log_rates = np.log(np.logaddexp(0.0, predictor))
            size = fit.statistics.parameters
            return FitStatistics.of("log", deaths, exposure, log_rates, size).bic
    raise ComputationError(f"{fit.model.name} has no maximum under a Poisson likelihood.")


def _columns(fit: ModelFit) -> Floats:
    """The regressors [cell, parameter] of a model with fixed age factors and no age term."""
    x, t = np.nonzero(fit.weights[0])
    ages, years = fit.weights.shape[1:]
    parts = [np.eye(years)[t] * (b / np.abs(b).max())[x, None] for b in fit.b[0]]
    if fit.model.cohort:
        born = cohort_positions(ages, years)[x, t]
        parts.append(np.eye(ages + years - 1)[born] * fit.b0[0, x, None])
    return np.hstack(parts)
