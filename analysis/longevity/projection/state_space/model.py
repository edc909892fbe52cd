"""The state-space model's verbs."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from longevity.core.arrays import Floats
from longevity.core.blocks import Block
from longevity.core.counts import MortalityCounts
from longevity.models.state_space.fit import STATE_SPACE, StateSpaceFit, fit_state_space
from longevity.models.state_space.readings import index_rows, underlying_index
from longevity.projection.description import Description
from longevity.projection.protocol import Choices, Learner, Model, ParameterRisk, Paths
from longevity.projection.state_space.learner import Filtering
from longevity.projection.state_space.paths import StatePaths

_WINDOW, _SHORTEST_WINDOW, _AFTER_THE_WAR = 40, 20, 1950


@dataclass(frozen=True)
class StateSpace(Model[StateSpaceFit]):
    """Parameter risk is the posterior itself, so any number of replicates but 0 gives it whole."""

    takes_references: ClassVar[bool] = True
    unused_settings: ClassVar[tuple[str, ...]] = ("dynamics", "bootstrap")

    @property
    def name(self) -> str:
        return STATE_SPACE

    def start_years(self, first: int, last: int) -> list[int]:
        """One window: the filter itself lets old years fade."""
        return [max(first, last + 1 - _WINDOW, min(_AFTER_THE_WAR, last + 1 - _SHORTEST_WINDOW))]

    def fit(self, counts: MortalityCounts, choices: Choices, start: object) -> StateSpaceFit:
        return fit_state_space(counts, choices.weights(counts), choices.references)

    def simulator(self, fit: StateSpaceFit, choices: Choices) -> Paths:
        return StatePaths.of(fit, parameter_risk=False)

    def with_parameter_risk(
        self,
        fit: StateSpaceFit,
        choices: Choices,
        replicates: int,
        seed: int,
        method: ParameterRisk,
    ) -> Paths:
        return StatePaths.of(fit, parameter_risk=True)

    def learner(self, fit: StateSpaceFit, paths: Any, choices: Choices) -> Learner:
        return Filtering.of(fit)

    def describe(self, fit: StateSpaceFit, paths: Any) -> Description:
        residuals = super().describe(fit, paths).residuals
        return Description(STATE_SPACE, underlying_index(fit), residuals, references=fit.references)

    def index_paths(self, fit: StateSpaceFit, paths: Any, block: Block, horizon: int) -> Floats:
        rows, effects = index_rows(fit.counts.ages), paths.effects(block, horizon)
        by_sex = effects.reshape(len(fit.pattern), -1, *effects.shape[1:])
        moved = np.einsum("k,skyp->syp", fit.basis[rows].mean(axis=0), by_sex)
        return np.asarray(fit.pattern[:, rows].mean(axis=1)[:, None, None] + moved)

    def jump_off(self, fit: StateSpaceFit, paths: Any) -> Floats:
        return fit.underlying(fit.belief.mean[None])[:, :, 0]
