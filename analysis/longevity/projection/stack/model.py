"""The stack's verbs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar

from longevity.core import seeds
from longevity.core.arrays import Floats
from longevity.core.blocks import Block
from longevity.core.counts import MortalityCounts
from longevity.models.family import specification
from longevity.models.state_space.readings import index_rows
from longevity.projection.description import Description
from longevity.projection.family.models import Specified
from longevity.projection.protocol import Choices, Learner, Model, ParameterRisk, Paths
from longevity.projection.stack.fit import Member, StackFit, departure, fit_stack
from longevity.projection.stack.paths import Mixture, Restacking
from longevity.projection.state_space.model import StateSpace

STACKED = "stacked"
FAMILY_FIRST_AGE, FAMILY_YEARS = 55, 30

MEMBERS = (
    Member(StateSpace(), posterior=True),
    *(
        Member(Specified(specification(name)), FAMILY_FIRST_AGE, FAMILY_YEARS)
        for name in ("poisson-lee-carter", "apc", "cbd")
    ),
)


@dataclass(frozen=True)
class Stack(Model[StackFit]):
    """The first of the `members` gives the ages that others lack, and the gap between the sexes."""

    members: tuple[Member, ...] = MEMBERS

    takes_references: ClassVar[bool] = True
    unused_settings: ClassVar[tuple[str, ...]] = ("smoothing", "degree", "penalty")

    @property
    def name(self) -> str:
        return STACKED

    def start_years(self, first: int, last: int) -> list[int]:
        return self.members[0].model.start_years(first, last)

    def fit(self, counts: MortalityCounts, choices: Choices, start: object) -> StackFit:
        return fit_stack(self.members, counts, choices)

    def simulator(self, fit: StackFit, choices: Choices) -> Paths:
        paths = [m.model.simulator(own, choices) for m, own in _pairs(fit)]
        return _mixture(paths, fit, parameter_risk=False)

    def with_parameter_risk(
        self, fit: StackFit, choices: Choices, replicates: int, seed: int, method: ParameterRisk
    ) -> Paths:
        paths = [
            m.model.with_parameter_risk(own, choices, replicates, seeds.derive(seed, n), method)
            for n, (m, own) in enumerate(_pairs(fit))
        ]
        return _mixture(paths, fit, parameter_risk=True)

    def learner(self, fit: StackFit, paths: Any, choices: Choices) -> Learner:
        each = zip(_pairs(fit), paths.members, strict=True)
        return Restacking(fit, tuple(m.model.learner(own, p, choices) for (m, own), p in each))

    def describe(self, fit: StackFit, paths: Any) -> Description:
        first = fit.members[0].model.describe(fit.fits[0], paths.members[0])
        return replace(first, kind=STACKED)

    def index_paths(self, fit: StackFit, paths: Any, block: Block, horizon: int) -> Floats:
        mean: Floats = paths.log_rates(block, horizon)[:, index_rows(paths.ages)].mean(axis=1)
        return mean

    def jump_off(self, fit: StackFit, paths: Any) -> Floats:
        first = fit.members[0].model.jump_off(fit.fits[0], None)
        rates = first.copy()
        mixture = paths if isinstance(paths, Mixture) else paths.population
        for n, (member, own) in list(enumerate(_pairs(fit)))[1:]:
            start = member.model.jump_off(own, mixture.members[n])
            rows = slice(first.shape[1] - start.shape[1], None)
            rates[:, rows] += fit.weights[n] * departure(start, first[:, rows])
        return rates


def _pairs(fit: StackFit) -> list[tuple[Member, Any]]:
    return list(zip(fit.members, fit.fits, strict=True))


def _mixture(paths: Sequence[Paths], fit: StackFit, *, parameter_risk: bool) -> Mixture:
    return Mixture(paths[0], tuple(paths), fit.weights, parameter_risk)
