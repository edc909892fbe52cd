"""From any fit to its simulator."""

from __future__ import annotations

from dataclasses import fields, replace
from typing import Any, Literal, TypeAlias

import numpy as np

from longevity.core import seeds
from longevity.core.arrays import Floats
from longevity.core.errors import ComputationError, InputError
from longevity.models import year_weights
from longevity.models.lee_carter import LeeCarterFit
from longevity.models.li_lee import LiLeeFit
from longevity.models.parameters import ModelFit, Parameters
from longevity.models.solver import bilinear
from longevity.projection.family.dynamics import Dynamics, DynamicsKind
from longevity.projection.family.history import History
from longevity.projection.family.lee_carter_paths import JumpOff, bootstrap_terms
from longevity.projection.family.paths import ModelPaths, paths_of

Fit: TypeAlias = LeeCarterFit | ModelFit | LiLeeFit
ParameterRisk: TypeAlias = Literal["residual", "parametric", "semiparametric", "standard-errors"]
"""`parametric` redraws the data from the model's own law: normal errors under least squares,
else Poisson or binomial deaths, which is the `semiparametric` bootstrap. `standard-errors` is
Plat's section 7."""

MOST_OFFSET = 1.0
"""A trending cohort term beyond this, in the log rate, is not projected beside free age factors."""


def simulator_of(
    fit: Fit,
    replicates: Parameters | None = None,
    *,
    dynamics: Dynamics | DynamicsKind = "auto",
    jump_off: JumpOff = "fitted",
) -> ModelPaths:
    """Paths with process risk; each draws its parameters from the `replicates`, if given.

    The orders of the processes are chosen on the fit, and estimated for each replicate.
    """
    _require_separable(fit)
    history, own = _history(fit), parameters_of(fit)
    dynamics = (Dynamics(dynamics) if isinstance(dynamics, str) else dynamics).chosen(
        own.kappa,
        history.weights,
        history.effects(own.gamma),
        reverting=reverts(fit),
        trendless=_trendless(fit),
    )
    if isinstance(fit, LiLeeFit):
        # The common drift must not depend on the deviation of one population.
        dynamics = replace(dynamics, joint=False)
    if replicates is None:
        replicates = Parameters(*(getattr(own, term.name)[None] for term in fields(Parameters)))
    return paths_of(history, replicates, dynamics, jump_off)


def bootstrapped(
    fit: Fit, replicates: int, seed: int, method: ParameterRisk = "semiparametric", **choices: Any
) -> ModelPaths:
    """Paths with parameter risk too, unless `replicates` is 0; `choices` go to `simulator_of`."""
    if not replicates:
        return simulator_of(fit, **choices)
    paths = simulator_of(fit, _replicates(fit, replicates, seed, method), **choices)
    if method != "standard-errors":
        return paths
    return paths.with_drawn_coefficients(seeds.generator(seed, "coefficients"))


def parameters_of(fit: Fit) -> Parameters:
    """The terms of any fit in one form."""
    if isinstance(fit, LeeCarterFit):
        return _one_index(fit.a, fit.b, fit.kappa)
    return fit.parameters if isinstance(fit, LiLeeFit) else fit


def reverts(fit: Fit) -> bool:
    """Whether the later indices revert by default, as departures from a fixed age pattern."""
    return not isinstance(fit, ModelFit) or fit.model.age_term


def _replicates(fit: Fit, number: int, seed: int, method: ParameterRisk) -> Parameters:
    from longevity.projection.family.bootstrap import bootstrap

    if isinstance(fit, LiLeeFit):
        return fit.joined(_replicates(fit.own, number, seed, method))
    if isinstance(fit, ModelFit):
        if method == "standard-errors":
            return bootstrap(fit, number, seed, method="normal")
        drawn: Literal["residual", "semiparametric"]
        drawn = "residual" if method == "residual" else "semiparametric"
        return bootstrap(fit, number, seed, method=drawn)
    if method not in ("residual", "parametric"):
        raise InputError(
            f"Least-squares lee-carter has no {method} bootstrap: take residual or parametric, "
            "or the model poisson-lee-carter."
        )
    return _one_index(*bootstrap_terms(fit, number, seed, method))


def _one_index(a: Floats, b: Floats, kappa: Floats) -> Parameters:
    gamma = np.zeros((*a.shape[:-1], a.shape[-1] + kappa.shape[-1] - 1))
    return Parameters(a, b[..., None, :], kappa[..., None, :], np.zeros_like(a), gamma)


def _require_separable(fit: Fit) -> None:
    """Refuse terms that fit well together, but cannot be extended one by one."""
    if not isinstance(fit, ModelFit) or not fit.model.has_ridge or _trendless(fit):
        return
    reach = max(map(bilinear.reach, fit.designs, fit.vectors))
    if reach > MOST_OFFSET:
        raise ComputationError(
            f"{fit.model.name} fits, but cannot be projected: its cohort term reaches {reach:.1f} "
            "in the log rate and the period term offsets it, which no forecast of each keeps up. "
            "Take the detrended form, in which gamma has no linear trend."
        )


def _trendless(fit: Fit) -> bool:
    """Whether a constraint keeps the cohort effect free of a linear trend."""
    rules = fit.model.constraints if isinstance(fit, ModelFit) else ()
    return any(rule.on == "gamma" and rule.power == 1 for rule in rules)


def _history(fit: Fit) -> History:
    if isinstance(fit, LeeCarterFit):
        return History.of(fit.counts, "log", fit.weights)
    own = fit.own if isinstance(fit, LiLeeFit) else fit
    known = np.flatnonzero(own.has_gamma.all(axis=0))
    estimated = (int(known[0]), int(known[-1]) + 1) if known.size else None
    history = History.of(fit.counts, own.model.link, year_weights.of_cells(own.weights), estimated)
    if isinstance(fit, LiLeeFit):
        # In a year that a reference lacks, the common index shows no surprise.
        bridged = ~fit.common.has_kappa @ history.weights
        return replace(history, bridged=np.column_stack([bridged, np.zeros_like(bridged)]))
    return history
