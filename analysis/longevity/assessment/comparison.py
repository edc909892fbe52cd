"""Comparing fits: by BIC, by likelihood ratios where models are nested, and by residuals."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias, TypeVar

import numpy as np

from longevity.core.arrays import Floats
from longevity.core.errors import ComputationError, InputError
from longevity.models.cells import cohort_positions, cohorts_of
from longevity.models.lee_carter import LeeCarterFit
from longevity.models.li_lee import LiLeeFit
from longevity.models.likelihood_fit import ModelFit
from longevity.models.solver.design import Design
from longevity.models.solver.newton import linear_curvature
from longevity.models.solver.starting import arbitrary_point

Fit: TypeAlias = LeeCarterFit | ModelFit | LiLeeFit
"""The fits that have a likelihood with a count of parameters."""
FitKind = TypeVar("FitKind", bound=Fit)


def same_cells(first: Fit, second: Fit) -> bool:
    """Whether two fits rest on the same deaths and exposure, with the same weights."""
    return all(map(np.array_equal, _cells(first), _cells(second)))


def rank(fits: Sequence[FitKind]) -> list[FitKind]:
    """The fits from the highest BIC to the lowest. Fits on different cells are refused."""
    for other in fits[1:]:
        _require_same_cells(fits[0], other)
    return sorted(fits, key=lambda fit: -fit.statistics.bic)


@dataclass(frozen=True)
class LikelihoodRatio:
    """Plat's (4.4). A small `p_value` rejects the nested model."""

    nested: str
    general: str
    statistic: float
    degrees_of_freedom: int
    p_value: float


def is_nested(nested: ModelFit, general: ModelFit) -> bool:
    """Whether `general` has more parameters, and can give every surface that `nested` can.

    This is tried, not looked up, so it holds for a user's own models: an arbitrary surface of
    the one must be reproduced by the other, whose free age factors borrow the nested model's.
    """
    return (
        nested.model.link == general.model.link
        and same_cells(nested, general)
        and nested.statistics.parameters < general.statistics.parameters
        and all(map(_reproduces, general.designs, nested.designs))
    )


def likelihood_ratio(nested: ModelFit, general: ModelFit) -> LikelihoodRatio:
    """Test `nested` against `general`, for all their sexes together."""
    from scipy.special import chdtrc

    _require_same_cells(nested, general)
    names = nested.model.name, general.model.name
    if not is_nested(nested, general):
        raise InputError(
            f"{names[0]} is not a special case of {names[1]}, so no likelihood-ratio test applies. "
            "Compare their BIC."
        )
    statistic = nested.statistics.deviance - general.statistics.deviance
    if statistic < -1e-6:
        raise ComputationError(
            f"{names[1]} fits worse than its special case {names[0]}: its maximum is a local one."
        )
    degrees = general.statistics.parameters - nested.statistics.parameters
    statistic = max(statistic, 0.0)
    return LikelihoodRatio(*names, statistic, degrees, float(chdtrc(degrees, statistic)))


def residuals_by_cohort(fit: Fit) -> Floats:
    """The residuals [sex, age, cohort], in which a cohort that the model misses is a stripe."""
    sexes, ages, years = fit.residuals.shape
    sheared = np.full((sexes, ages, len(cohorts_of(fit.counts))), np.nan)
    sheared[:, np.arange(ages)[:, None], cohort_positions(ages, years)] = fit.residuals
    return sheared


def _cells(fit: Fit) -> list[Floats]:
    counts, weights = fit.counts, fit.likelihood_weights
    s, x, t = np.nonzero(weights)
    male = np.array([sex == "male" for sex in counts.sexes])
    columns = (weights[s, x, t], counts.deaths[s, x, t], counts.exposure[s, x, t])
    return [np.array([male[s], counts.ages[x], counts.years[t]], float), *columns]


def _name(fit: Fit) -> str:
    return fit.model if isinstance(fit.model, str) else fit.model.name


def _require_same_cells(first: Fit, second: Fit) -> None:
    if not same_cells(first, second):
        one, other = (
            f"{_name(fit)} ({fit.statistics.observations} cells)" for fit in (first, second)
        )
        raise InputError(
            f"{one} and {other} were fitted to different cells, data or weights, so their "
            "likelihoods cannot be compared. Fit both with the same sexes, ages, years, weights "
            "and clipped cohorts."
        )


def _reproduces(general: Design, nested: Design) -> bool:
    point = arbitrary_point(nested)
    target = nested.predictor(point)
    vector = general.blank.copy()
    ages = general.parts["a"].labels
    own = [point[nested.parts[f"b{i}"].where] for i in range(len(nested.model.periods) + 1)]
    own = [np.interp(ages, nested.parts["a"].labels, factor) for factor in own]
    fixed = [factor.values(ages) for factor in general.model.periods if not factor.free]
    # Free period factors take those of the nested model that the fixed ones do not span.
    spare = [b for b in own[1:] if np.linalg.matrix_rank([*fixed, b]) > len(fixed)]
    for name in general.model.estimated:
        if name == "b0" and nested.model.cohort:
            vector[general.parts[name].where] = own[0]
        elif name.startswith("b") and name != "b0" and spare:
            vector[general.parts[name].where] = spare.pop(0)
    moving, curvature = general.linear, linear_curvature(general, vector, np.ones(len(target)))
    factor = curvature.factor(1e-11)
    if factor is None:
        return False
    for _ in range(4):
        score = general.score(vector, target - general.predictor(vector))
        vector[moving] += curvature.solve(factor, score[moving])
    return bool(np.abs(target - general.predictor(vector)).max() < 1e-7 * np.abs(target).max())
