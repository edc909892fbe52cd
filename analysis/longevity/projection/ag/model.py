"""The model of the Koninklijk Actuarieel Genootschap, which the Belgian IA|BE uses too."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar

import numpy as np

from longevity.core.ag_parameters import AgFile, AgParameters, Terms
from longevity.core.arrays import LAST_AGE, Bools, Floats, Span
from longevity.core.blocks import Block, split
from longevity.core.counts import MortalityCounts
from longevity.core.errors import ComputationError, InputError
from longevity.models.ag.fit import AgFit, fit_ag, parameters_of, published_fit, terms_of
from longevity.models.two_stages import TwoStages
from longevity.projection.ag.assembly import Assembly
from longevity.projection.ag.closure import ClosedParameters
from longevity.projection.ag.editions import AGES, CLOSURE_AGES, EDITIONS, Edition
from longevity.projection.ag.excess import Excess
from longevity.projection.ag.learners import FullRefit, IndicesOnly
from longevity.projection.ag.paths import AgPaths
from longevity.projection.closure import Closure
from longevity.projection.description import Description, Term
from longevity.projection.protocol import Choices, Learner, Model, ParameterRisk, Paths
from longevity.projection.scenarios import BLOCK_PATHS

_MOST_FAILED = 0.05
"""The share of bootstrap refits that may fail, and be left out."""
_MOST_PERSISTENT = 1.01
"""The largest size of a. Up to it, kappa is much like a random walk over a lifetime."""


@dataclass(frozen=True, eq=False)
class AgModel(Model[AgFit]):
    """The edition called `key`, with the settings in `edition` and what a `file` gives."""

    key: str
    edition: Edition
    file: AgFile = field(default_factory=AgFile)
    closure_ages: Span | None = CLOSURE_AGES

    takes_references: ClassVar[bool] = True
    unused_settings: ClassVar[tuple[str, ...]] = (
        "excess_fade",
        "dynamics",
        "clip_cohorts",
        "smoothing",
        "degree",
        "penalty",
    )

    @property
    def name(self) -> str:
        """The edition's key, unless the study names the table itself or brings its parameters."""
        title = self.edition.title
        return self.key if title == EDITIONS[self.key].title else title or "ag-published"

    @property
    def closes_parameters(self) -> bool:
        """Whether the simulated rates reach the last age."""
        published = self.file.trend is not None and self.file.trend.ages[-1] == LAST_AGE
        return published or self.edition.closure == "parameters"

    def start_years(self, first: int, last: int) -> list[int]:
        return [max(first, self.edition.own_years[0])]

    def last_year(self, last: int) -> int:
        return min(last, self.edition.own_years[1])

    def ages(self, first: int, last: int) -> Span:
        return max(first, AGES[0]), min(last, AGES[1])

    def closure(self, chosen: Closure) -> Closure:
        return ClosedParameters(self.closure_ages) if self.closes_parameters else chosen

    def line_ages(self, counts: MortalityCounts) -> Span:
        """The ages through which the closure's lines go: by default the oldest fourteen."""
        return self.closure_ages or (int(counts.ages[-14:][0]), int(counts.ages[-1]))

    def fit(self, counts: MortalityCounts, choices: Choices, start: AgFit | None) -> AgFit:
        if (choices.weights(counts) != 1).any():
            raise InputError(
                "The AG's model has no weights by year. End population.last_year before the "
                "exceptional years, and give their effect in population.ag.excess."
            )
        if self.file.trend:
            return published_fit(counts, self.file.trend)
        own = self.edition
        return fit_ag(counts, choices.references, own.reference_years, constant=own.constant)

    def closed(self, fit: AgFit) -> AgParameters:
        """The parameters of `fit` at every age that is simulated."""
        closed, sound = self._assembly(fit, Choices()).closed(fit.parameters)
        if not sound.all():
            raise ComputationError(
                "These parameters cannot be closed: B is not positive at the oldest ages, or kappa "
                f"ends in {closed.last_year} too near zero for beta to be divided by it. Set "
                "population.ag.closure to yearly."
            )
        return closed

    def simulator(self, fit: AgFit, choices: Choices) -> AgPaths:
        for sex, a in zip(fit.counts.sexes, fit.parameters.series.a[0], strict=True):
            if abs(a) > _MOST_PERSISTENT:
                raise ComputationError(
                    f"The {sex}s' deviation from the reference has a = {a:.4f}, so it would grow "
                    "without bound. Take the edition made for this country, or another window "
                    "with population.start_years and population.ag.reference_years."
                )
        return self._assembly(fit, choices).paths(self.closed(fit), *_last_year(fit.counts))

    def with_parameter_risk(
        self, fit: AgFit, choices: Choices, replicates: int, seed: int, method: ParameterRisk
    ) -> Paths:
        """From refits of both stages and the time series to redrawn deaths."""
        if fit.stages is None:
            raise InputError(
                "Published parameters cannot be refitted to redrawn deaths: set "
                "population.bootstraps to 0."
            )
        if method not in ("parametric", "semiparametric"):
            raise InputError(f"The AG's model has no {method} bootstrap: take semiparametric.")
        stages = TwoStages.of(fit.stages.common, fit.stages.own)
        assembly, parts = self._assembly(fit, choices), []
        for block in split(replicates, BLOCK_PATHS, seed):
            common, own = stages.redrawn(block.size, block.generator("histories"))
            terms = (_only(terms_of(each), own.converged) for each in (common, own))
            refits = parameters_of(fit.counts, *terms, constant=self.edition.constant)
            closed, sound = assembly.closed(refits)
            parts.append(assembly.paths(closed, *_last_year(fit.counts)).take(sound))
        paths = AgPaths.joined(parts)
        if len(paths.level) < (1.0 - _MOST_FAILED) * replicates:
            raise ComputationError(
                f"Only {len(paths.level)} of {replicates} refits of the AG's model could be fitted "
                "and closed. Set population.ag.closure to yearly, or population.bootstraps to 0."
            )
        return paths.around(self.simulator(fit, choices))

    def learner(self, fit: AgFit, paths: Any, choices: Choices) -> Learner:
        assembly = self._assembly(fit, choices)
        if fit.stages is None:
            return IndicesOnly(fit, paths, assembly, bool(fit.parameters.series.c.any()))
        return FullRefit.of(fit, fit.stages, paths, assembly, self.edition.constant)

    def describe(self, fit: AgFit, paths: Any) -> Description:
        closed, years = self.closed(fit), len(fit.counts.years)
        common, own = closed.common, closed.own
        since = (closed.last_year + np.arange(1 - t.index.shape[2], 1) for t in (common, own))
        terms = (
            Term("Reference's pattern A", "age", closed.ages, common.a[0]),
            Term("Reference's response B", "age", closed.ages, common.b[0]),
            Term("Reference's index K", "year", next(since), common.index[0]),
            Term("Own pattern α", "age", closed.ages, own.a[0]),
            Term("Own response β", "age", closed.ages, own.b[0]),
            Term("Own index κ", "year", next(since), own.index[0]),
        )
        plain = super().describe(fit, paths)
        described = replace(plain, kind="ag", index=common.index[0, :, -years:], terms=terms)
        return replace(described, references=(fit.stages.label,) if fit.stages else ())

    def index_paths(self, fit: AgFit, paths: Any, block: Block, horizon: int) -> Floats:
        return np.asarray(paths.index_paths(block, horizon)[1][0])

    def pool(self, members: Sequence[Any]) -> Paths:
        if len(members) > 1:
            raise InputError("The AG's model has one window: give one of population.start_years.")
        return super().pool(members)

    def _assembly(self, fit: AgFit, choices: Choices) -> Assembly:
        counts, closes = fit.counts, self.closes_parameters
        ages = np.arange(counts.ages[0], LAST_AGE + 1) if closes else fit.parameters.ages
        excess = Excess.of(self.edition, self.file.excess_pattern, counts.sexes, ages)
        closure_ages = self.line_ages(counts) if closes else None
        return Assembly(closure_ages, int(counts.years[-1]), excess, choices.jump_off == "observed")


MODELS = tuple(AgModel(key, edition) for key, edition in EDITIONS.items())


def _last_year(counts: MortalityCounts) -> tuple[Floats, Floats]:
    return counts.deaths[..., -1], counts.exposure[..., -1]


def _only(terms: Terms, sets: Bools) -> Terms:
    return Terms(terms.a[sets], terms.b[sets], terms.index[sets])
