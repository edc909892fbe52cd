"""The models whose rates are a + b kappa + b0 gamma, with time series for kappa and gamma."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, Literal, TypeVar

import numpy as np

from longevity.core import seeds
from longevity.core.arrays import Floats
from longevity.core.blocks import Block
from longevity.core.counts import MortalityCounts
from longevity.core.errors import ComputationError, InputError
from longevity.core.reuse import cached
from longevity.models import year_weights
from longevity.models.cells import cohort_positions
from longevity.models.family import LEAST_SQUARES, LI_LEE, NOT_SPECIFICATIONS, specification
from longevity.models.lee_carter import LeeCarterFit, fit_lee_carter
from longevity.models.li_lee import LiLeeFit, fit_li_lee
from longevity.models.likelihood_fit import ModelFit
from longevity.models.maximum_likelihood import fit_model
from longevity.models.parameters import Parameters, one_index
from longevity.models.solver import bilinear
from longevity.models.specification import Specification, index_name
from longevity.projection.description import Description, Term
from longevity.projection.dynamics import Dynamics
from longevity.projection.family import learners, lee_carter_paths
from longevity.projection.family.bootstrap import Method, bootstrap
from longevity.projection.family.history import History
from longevity.projection.family.paths import ModelPaths, paths_of
from longevity.projection.protocol import Choices, Learner, Model, ParameterRisk, Paths

Kind = TypeVar("Kind", bound=LeeCarterFit | ModelFit | LiLeeFit)

MOST_OFFSET = 1.0
"""A trending cohort term beyond this, in the log rate, is not projected beside free age factors."""


class Indexed(Model[Kind]):
    """What the family shares: one simulator, and time series chosen on the fit."""

    @abstractmethod
    def history(self, fit: Kind) -> History:
        """The axes and weights of `fit`."""

    @abstractmethod
    def replicates(self, fit: Kind, number: int, seed: int, method: ParameterRisk) -> Parameters:
        """So many other sets of parameters."""

    def dynamics(self, fit: Kind, given: Dynamics) -> Dynamics:
        """`given` with its orders chosen; by default the later indices revert."""
        weights = self.history(fit).weights
        return given.chosen(fit.parameters.kappa, weights, None, reverting=True, trendless=False)

    def paths(
        self, fit: Kind, choices: Choices, replicates: Parameters | None = None
    ) -> ModelPaths:
        """Each path draws its parameters from the `replicates`, if given.

        The orders of the processes are chosen on the fit, and estimated for each replicate.
        """
        given, own = choices.dynamics, fit.parameters
        dynamics = self.dynamics(fit, Dynamics(given) if isinstance(given, str) else given)
        if replicates is None:
            replicates = Parameters(*(getattr(own, term.name)[None] for term in fields(Parameters)))
        return paths_of(self.history(fit), replicates, dynamics, choices.jump_off)

    def simulator(self, fit: Kind, choices: Choices) -> Paths:
        return self.paths(fit, choices)

    def with_parameter_risk(
        self, fit: Kind, choices: Choices, replicates: int, seed: int, method: ParameterRisk
    ) -> Paths:
        paths = self.paths(fit, choices, self.replicates(fit, replicates, seed, method))
        if method != "standard-errors":
            return paths.centred_on(self.paths(fit, choices))
        return paths.with_drawn_coefficients(seeds.generator(seed, "coefficients"))

    def index_paths(self, fit: Kind, paths: Any, block: Block, horizon: int) -> Floats:
        return np.asarray(paths.index_paths(block, horizon)[1][:, 0])

    def jump_off(self, fit: Kind, paths: Any) -> Floats:
        return np.asarray(paths.jump_off.mean(axis=0))

    def pool(self, members: Sequence[Any]) -> Paths:
        pooled: Paths = members[0].pool(members)
        return pooled


@dataclass(frozen=True)
class LeastSquares(Indexed[LeeCarterFit]):
    """The thesis's Lee-Carter. With a random walk it has a faster simulator of its own."""

    @property
    def name(self) -> str:
        return LEAST_SQUARES

    def fit(self, counts: MortalityCounts, choices: Choices, start: object) -> LeeCarterFit:
        return fit_lee_carter(counts, choices.smoothing, choices.weights(counts))

    def history(self, fit: LeeCarterFit) -> History:
        return History.of(fit.counts, "log", fit.weights)

    def replicates(
        self, fit: LeeCarterFit, number: int, seed: int, method: ParameterRisk
    ) -> Parameters:
        return one_index(*lee_carter_paths.bootstrap_terms(fit, number, seed, _redrawn(method)))

    def simulator(self, fit: LeeCarterFit, choices: Choices) -> Paths:
        if _walks(choices):
            return lee_carter_paths.fitted_paths(fit, choices.jump_off)
        return self.paths(fit, choices)

    def with_parameter_risk(
        self, fit: LeeCarterFit, choices: Choices, replicates: int, seed: int, method: ParameterRisk
    ) -> Paths:
        if not _walks(choices):
            return super().with_parameter_risk(fit, choices, replicates, seed, method)
        return lee_carter_paths.bootstrap_paths(
            fit, replicates, seed, _redrawn(method), choices.jump_off
        )

    def learner(self, fit: LeeCarterFit, paths: Any, choices: Choices) -> Learner:
        general = None if _walks(choices) else self.paths(fit, choices)
        return learners.LeastSquaresLearner(fit, choices.jump_off, general)

    def describe(self, fit: LeeCarterFit, paths: Any) -> Description:
        residuals = fit.residuals * np.sqrt(fit.counts.exposure * np.exp(fit.fitted_log_rates))
        return Description("least-squares", fit.kappa, residuals, processes=paths.processes)

    def index_paths(self, fit: LeeCarterFit, paths: Any, block: Block, horizon: int) -> Floats:
        if paths.processes:
            return super().index_paths(fit, paths, block, horizon)
        latest = year_weights.cleaned(fit.kappa, fit.weights)[:, -1, None, None]
        return np.asarray(latest + paths.index_paths(block, horizon)[1])


@dataclass(frozen=True)
class Specified(Indexed[ModelFit]):
    """Any specification, by maximum likelihood."""

    specification: Specification

    @property
    def name(self) -> str:
        return self.specification.name

    def fit(self, counts: MortalityCounts, choices: Choices, start: ModelFit | None) -> ModelFit:
        weights, clip = _clipped(counts, choices, self.specification.cohort is not None)
        return fit_model(
            self.specification, counts, weights=weights, clip_cohorts=clip, start=start
        )

    def history(self, fit: ModelFit) -> History:
        known = np.flatnonzero(fit.has_gamma.all(axis=0))
        estimated = (int(known[0]), int(known[-1]) + 1) if known.size else None
        return History.of(fit.counts, fit.model.link, year_weights.of_cells(fit.weights), estimated)

    def replicates(
        self, fit: ModelFit, number: int, seed: int, method: ParameterRisk
    ) -> Parameters:
        if method == "standard-errors":
            return bootstrap(fit, number, seed, "normal")
        # Other dynamics of the same fit rest on the same refits.
        how: Method = "residual" if method == "residual" else "semiparametric"
        return cached(bootstrap, fit, number, seed, how)

    def dynamics(self, fit: ModelFit, given: Dynamics) -> Dynamics:
        """Refuses terms that fit well together, but cannot be extended one by one."""
        model, history = fit.model, self.history(fit)
        trendless = any(rule.on == "gamma" and rule.power == 1 for rule in model.constraints)
        offsets = model.has_ridge and not trendless
        if offsets and (reach := max(map(bilinear.reach, fit.designs, fit.vectors))) > MOST_OFFSET:
            raise ComputationError(
                f"{model.name} fits, but cannot be projected: its cohort term reaches {reach:.1f} "
                "in the log rate and the period term offsets it, which no forecast of each keeps "
                "up. Take the detrended form, in which gamma has no linear trend."
            )
        effects = history.effects(fit.gamma)
        return given.chosen(
            fit.kappa, history.weights, effects, reverting=model.age_term, trendless=trendless
        )

    def learner(self, fit: ModelFit, paths: Any, choices: Choices) -> Learner:
        return learners.LikelihoodLearner.of(fit, self.paths(fit, choices))

    def describe(self, fit: ModelFit, paths: Any) -> Description:
        return Description(
            "family",
            fit.kappa[:, 0],
            fit.residuals,
            _terms(fit, fit, fit.model.estimated),
            fit.by_sex,
            paths.processes,
            fit.model,
            clipped_cohorts=fit.clip_cohorts,
        )


@dataclass(frozen=True)
class LiLee(Indexed[LiLeeFit]):
    """Li and Lee (2005). Parameter risk covers the population's own part."""

    @property
    def name(self) -> str:
        return LI_LEE

    def fit(self, counts: MortalityCounts, choices: Choices, start: object) -> LiLeeFit:
        weights, clip = _clipped(counts, choices, False)
        return fit_li_lee(counts, choices.references, weights=weights, clip_cohorts=clip)

    def history(self, fit: LiLeeFit) -> History:
        history = History.of(fit.counts, "log", year_weights.of_cells(fit.own.weights))
        # In a year that a reference lacks, the common index shows no surprise.
        bridged = ~fit.common.has_kappa @ history.weights
        return replace(history, bridged=np.column_stack([bridged, np.zeros_like(bridged)]))

    def replicates(
        self, fit: LiLeeFit, number: int, seed: int, method: ParameterRisk
    ) -> Parameters:
        return fit.joined(Specified(fit.own.model).replicates(fit.own, number, seed, method))

    def dynamics(self, fit: LiLeeFit, given: Dynamics) -> Dynamics:
        """The common drift must not depend on the deviation of one population."""
        return replace(super().dynamics(fit, given), joint=False)

    def learner(self, fit: LiLeeFit, paths: Any, choices: Choices) -> Learner:
        return learners.LiLeeLearner.of(fit, self.paths(fit, choices), paths)

    def describe(self, fit: LiLeeFit, paths: Any) -> Description:
        terms = _terms(fit.parameters, fit.own, ("a", "b1", "b2"))
        parts = fit.parameters.kappa[:, 0], fit.residuals, terms, fit.by_sex, paths.processes
        return Description("li-lee", *parts, references=fit.references)


def family_specification(model: str | Specification) -> Specification | None:
    """The specification that `model` is or names, if it is one."""
    return None if model in NOT_SPECIFICATIONS else specification(model, also=NOT_SPECIFICATIONS)


def family_model(model: str | Specification) -> Indexed[Any]:
    """The member of the family that `model` is or names."""
    if found := family_specification(model):
        return Specified(found)
    return LeastSquares() if model == LEAST_SQUARES else LiLee()


def simulator_of(fit: LeeCarterFit | ModelFit | LiLeeFit, **choices: Any) -> ModelPaths:
    """The family's general paths with process risk, by default from the fitted rates."""
    return family_model(fit.model).paths(fit, Choices(**{"jump_off": "fitted", **choices}))


def _walks(choices: Choices) -> bool:
    return choices.dynamics in ("auto", "random-walk", "plat")


def _redrawn(method: ParameterRisk) -> Literal["residual", "parametric"]:
    if method != "residual" and method != "parametric":
        raise InputError(
            f"Least-squares lee-carter has no {method} bootstrap: take residual or parametric, "
            "or the model poisson-lee-carter."
        )
    return method


def _clipped(counts: MortalityCounts, choices: Choices, has_cohorts: bool) -> tuple[Floats, int]:
    """The weights of a likelihood fit, and the cohorts that it leaves out at each end."""
    weights = choices.weights(counts)
    clip = choices.clip_cohorts if choices.clip_all or has_cohorts else 0
    if clip and weights[-1] == 0:
        # The youngest cohorts to leave out are those of the last year that counts.
        cohorts = len(counts.ages) + year_weights.weighted_length(weights) - 1
        young = cohort_positions(*counts.deaths.shape[1:]) >= cohorts - clip
        weights = np.where(young, 0.0, weights)
    return weights, clip


def _terms(terms: Parameters, own: ModelFit, estimated: Sequence[str]) -> tuple[Term, ...]:
    ages, years = own.counts.ages, own.counts.years
    found = [Term("Age pattern a", "age", ages, terms.a)] if "a" in estimated else []
    for k in range(terms.b.shape[1]):
        index, kappa = index_name(k), np.where(own.has_kappa, terms.kappa[:, k], np.nan)
        found.append(Term(f"Period index {index}", "year", years, kappa))
        if f"b{k + 1}" in estimated:
            found.append(Term(f"Age response to {index}", "age", ages, terms.b[:, k]))
    if "gamma" in estimated:
        gamma = np.where(own.has_gamma, terms.gamma, np.nan)
        found.append(Term("Cohort effect γ", "cohort", own.cohorts, gamma))
    if "b0" in estimated:
        found.append(Term("Age response to γ", "age", ages, terms.b0))
    return tuple(found)
