"""A model with all the choices that lead from deaths and exposures to a simulator."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np

from longevity.core.arrays import Floats
from longevity.core.counts import MortalityCounts
from longevity.models import year_weights
from longevity.models.cells import cohort_positions
from longevity.models.family import LEAST_SQUARES, NOT_SPECIFICATIONS, specification
from longevity.models.lee_carter import LeeCarterFit, fit_lee_carter
from longevity.models.li_lee import fit_li_lee
from longevity.models.maximum_likelihood import fit_model
from longevity.models.parameters import ModelFit
from longevity.models.smoothing import Smoothing
from longevity.models.specification import Specification
from longevity.projection.family import lee_carter_paths
from longevity.projection.family.dynamics import Dynamics, DynamicsKind
from longevity.projection.family.from_fit import Fit, ParameterRisk, bootstrapped
from longevity.projection.family.lee_carter_paths import JumpOff, LeeCarterPaths
from longevity.projection.family.paths import ModelPaths

Paths: TypeAlias = LeeCarterPaths | ModelPaths


@dataclass(frozen=True, eq=False)
class Recipe:
    """`model` is `lee-carter`, `li-lee`, the name of a specification, or a specification.

    `smoothing` applies to least-squares Lee-Carter and `references` to Li-Lee. A model with a
    cohort effect leaves out `clip_cohorts` cohorts at each end; with `clip_all` so do the other
    likelihood models, so that all rest on the same cells.
    """

    model: str | Specification = LEAST_SQUARES
    smoothing: Smoothing = field(default_factory=Smoothing)
    year_weights: dict[int, float] = field(default_factory=dict)
    dynamics: Dynamics | DynamicsKind = "auto"
    jump_off: JumpOff = "observed"
    clip_cohorts: int = 4
    clip_all: bool = False
    references: dict[str, MortalityCounts] | None = None

    @property
    def name(self) -> str:
        """The model's name."""
        return self.model if isinstance(self.model, str) else self.model.name

    @property
    def specification(self) -> Specification | None:
        """The specification, if the model is one."""
        if self.model in NOT_SPECIFICATIONS:
            return None
        return specification(self.model, also=NOT_SPECIFICATIONS)

    def weights(self, counts: MortalityCounts) -> Floats:
        """The weight of each year in `counts`."""
        return year_weights.weights_of(counts.years, self.year_weights)

    def fit(self, counts: MortalityCounts, start: Fit | None = None) -> Fit:
        """Fit each sex; a specification begins its search from the fit `start`, if given."""
        weights, model = self.weights(counts), self.specification
        if self.model == LEAST_SQUARES:
            return fit_lee_carter(counts, self.smoothing, weights)
        clip = self.clip_cohorts if self.clip_all or (model and model.cohort) else 0
        if clip and weights[-1] == 0:
            # The youngest cohorts to leave out are those of the last year that counts.
            cohorts = len(counts.ages) + year_weights.weighted_length(weights) - 1
            weights = np.where(
                cohort_positions(*counts.deaths.shape[1:]) < cohorts - clip, weights, 0.0
            )
        if model is None:
            return fit_li_lee(counts, self.references, weights=weights, clip_cohorts=clip)
        start = start if isinstance(start, ModelFit) else None
        return fit_model(model, counts, weights=weights, clip_cohorts=clip, start=start)

    def simulator(
        self, fit: Fit, replicates: int = 0, seed: int = 0, method: ParameterRisk = "residual"
    ) -> Paths:
        """Paths with process risk, and with parameter risk from so many `replicates`."""
        walks = self.dynamics in ("auto", "random-walk", "plat")
        if isinstance(fit, LeeCarterFit) and walks:
            if not replicates:
                return lee_carter_paths.fitted_paths(fit, self.jump_off)
            if method in ("residual", "parametric"):
                return lee_carter_paths.bootstrap_paths(
                    fit, replicates, seed, method, self.jump_off
                )
        return bootstrapped(
            fit, replicates, seed, method, dynamics=self.dynamics, jump_off=self.jump_off
        )
