"""Starting values that depend on the data alone, and the check that a model is identified."""

from typing import Protocol

import numpy as np

from longevity.core.arrays import Floats, Sex
from longevity.core.counts import MortalityCounts
from longevity.models import likelihood
from longevity.models.parameters import Parameters
from longevity.models.solver.design import Design
from longevity.models.solver.newton import Curvature, least_squares
from longevity.models.specification import Specification

_RIDGE = 1e-9


def arbitrary_point(design: Design) -> Floats:
    """Parameters that meet the constraints and have no special pattern; always the same ones."""
    vector = design.blank.copy()
    vector[design.free] = np.random.default_rng(0).uniform(0.5, 1.5, design.free.sum())
    return _feasible(design, vector)


def undetermined(design: Design) -> int:
    """How many directions in the parameters neither the cells nor the constraints pin down.

    This is a property of the model and the cells, so it is judged at an arbitrary point.
    """
    vector = arbitrary_point(design)
    information = design.information(vector, np.ones(len(design.deaths)), design.free)
    return Curvature.of(information, design.constraints[0][:, design.free]).undetermined()


def cold_start(design: Design) -> Floats:
    """Weighted least squares on the crude rates; free age factors from singular vectors."""
    return from_factors(design, _first_factors(design, _crude(design)))


def cohort_led_start(design: Design) -> Floats:
    """The cold start with the roles swapped: the leading age shape goes to the cohort effect."""
    vector = _first_factors(design, _crude(design))
    vector[design.parts["b0"].where] = _leading_shapes(design, _crude(design))[:, 0]
    if "b1" in design.model.estimated:
        vector[design.parts["b1"].where] = design.blank[design.parts["b1"].where]
    return from_factors(design, vector)


def from_factors(design: Design, vector: Floats) -> Floats:
    """The age factors of `vector`, and the other parameters nearest to the crude rates."""
    return _completed(design, vector, _crude(design))


class Earlier(Protocol):
    """What a start takes from an earlier fit."""

    @property
    def model(self) -> Specification: ...
    @property
    def counts(self) -> MortalityCounts: ...
    @property
    def weights(self) -> Floats: ...
    @property
    def parameters(self) -> Parameters: ...
    @property
    def fitted_log_rates(self) -> Floats: ...


def from_fit(design: Design, fit: Earlier, sex: Sex) -> Floats:
    """A start near an earlier fit, of any model; in cells it lacks, near the crude rates."""
    s, model = fit.counts.sexes.index(sex), design.model
    ages, years = design.parts["a"].labels, design.parts["kappa1"].labels
    x, t = np.nonzero(design.used)
    row, column = ages[x] - fit.counts.ages[0], years[t] - fit.counts.years[0]
    known = np.isin(ages[x], fit.counts.ages) & np.isin(years[t], fit.counts.years)
    known[known] = fit.weights[s, row[known], column[known]] > 0
    target = _crude(design)
    log_rates = fit.fitted_log_rates[s, row[known], column[known]]
    target[known] = likelihood.from_log_rates(model.link, log_rates)
    vector = _first_factors(design, target)
    for i, factor in enumerate((fit.parameters.b0[s], *fit.parameters.b[s])):
        if f"b{i}" in model.estimated and f"b{i}" in fit.model.estimated:
            vector[design.parts[f"b{i}"].where] = np.interp(ages, fit.counts.ages, factor)
    return _completed(design, vector, target)


def _crude(design: Design) -> Floats:
    deaths, exposure = design.deaths / design.weights, design.exposure / design.weights
    return likelihood.crude_predictor(design.model.link, deaths, exposure)


def _completed(design: Design, vector: Floats, predictor: Floats) -> Floats:
    """The age factors of `vector`, and the other parameters that come nearest to `predictor`."""
    vector = _feasible(design, np.where(design.age_factors, vector, 0.0))
    nearest = least_squares(design, vector, predictor, design.deaths + 0.5 * design.weights, _RIDGE)
    return vector if nearest is None else nearest


def _first_factors(design: Design, predictor: Floats) -> Floats:
    vector = design.blank.copy()
    free = [f"b{i}" for i, factor in enumerate(design.model.periods, start=1) if factor.free]
    if free:
        left = _leading_shapes(design, predictor)
        for i, name in enumerate(free):
            vector[design.parts[name].where] = left[:, i % left.shape[1]]
    return vector


def _leading_shapes(design: Design, crude: Floats) -> Floats:
    """Age shapes [age, rank] of what the age term and the fixed period terms leave."""
    used, model = design.used, design.model
    rest = np.zeros(used.shape)
    rest[used] = crude
    means = rest.sum(axis=1, keepdims=True) / used.sum(axis=1, keepdims=True)
    rest = np.where(used, rest, means) - (means if model.age_term else 0.0)
    fixed = [factor.values(design.parts["a"].labels) for factor in model.periods if not factor.free]
    if fixed:
        shapes = np.transpose(fixed)
        rest -= shapes @ np.linalg.lstsq(shapes, rest)[0]
    return np.asarray(np.linalg.svd(rest, full_matrices=False)[0])


def _feasible(design: Design, vector: Floats) -> Floats:
    """`vector` made to meet the constraints: by scaling an age factor, then by the least shift."""
    rows, values = design.constraints
    vector = vector.copy()
    for name, part in design.parts.items():
        own = rows[:, part.where].any(axis=1) & (values != 0)
        if name.startswith("b") and own.any():
            now = rows[own][0] @ vector
            if abs(now) > 1e-6 * (np.abs(rows[own][0]) @ np.abs(vector)):
                vector[part.where] *= values[own][0] / now
    if len(rows):
        vector[design.free] += np.linalg.lstsq(rows[:, design.free], values - rows @ vector)[0]
    return vector
