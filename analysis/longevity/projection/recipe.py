"""A model with all the choices that lead from deaths and exposures to a simulator."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from longevity.core.counts import MortalityCounts
from longevity.models.family import LEAST_SQUARES
from longevity.models.specification import Specification
from longevity.projection.description import Description
from longevity.projection.family.models import family_model, family_specification
from longevity.projection.named import NAMED
from longevity.projection.protocol import Choices, Fit, Model, ParameterRisk, Paths


@dataclass(frozen=True, eq=False)
class Recipe(Choices):
    """`model` is a name, a specification, or a `Model` of any other kind."""

    model: str | Specification | Model[Any] = LEAST_SQUARES

    @property
    def verbs(self) -> Model[Any]:
        """The model itself. This is the one place where a name becomes code."""
        if isinstance(self.model, Model):
            return self.model
        if isinstance(self.model, str) and self.model in NAMED:
            return NAMED[self.model]
        return family_model(self.model)

    @property
    def name(self) -> str:
        """The model's name."""
        return self.model if isinstance(self.model, str) else self.model.name

    @property
    def specification(self) -> Specification | None:
        """The specification, if the model is one."""
        if isinstance(self.model, Model) or (isinstance(self.model, str) and self.model in NAMED):
            return None
        return family_specification(self.model)

    def fit(self, counts: MortalityCounts, start: Fit | None = None) -> Fit:
        """Fit each sex; a search may begin from `start`, a fit of the same model."""
        fit: Fit = self.verbs.fit(counts, self, start)
        return fit

    def simulator(
        self, fit: Fit, replicates: int = 0, seed: int = 0, method: ParameterRisk = "residual"
    ) -> Paths:
        """Paths with process risk, and with parameter risk from so many `replicates`."""
        if not replicates:
            return self.verbs.simulator(fit, self)
        return self.verbs.with_parameter_risk(fit, self, replicates, seed, method)

    def describe(self, fit: Fit, paths: Paths | None = None) -> Description:
        """The fit and its `paths`, by default those with process risk."""
        return self.verbs.describe(fit, paths or self.simulator(fit))
