"""What every model does: fit, simulate, take parameter risk, learn from a year, describe itself.

A model need only `fit` and give a `simulator`. The other verbs have plain defaults, which a model
replaces where it knows better or faster.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Generic, Literal, Protocol, TypeAlias, TypeVar

import numpy as np

from longevity.core.arrays import Bools, Floats, Span
from longevity.core.blocks import Block
from longevity.core.counts import MortalityCounts
from longevity.core.errors import InputError
from longevity.models import year_weights
from longevity.models.smoothing import Smoothing
from longevity.projection.centres import Centres, Listed
from longevity.projection.closure import Closure
from longevity.projection.description import Description
from longevity.projection.dynamics import Dynamics, DynamicsKind
from longevity.projection.scenarios import Adjusted, Simulator

JumpOff: TypeAlias = Literal["observed", "fitted"]
ParameterRisk: TypeAlias = Literal["residual", "parametric", "semiparametric", "standard-errors"]
"""`parametric` redraws the data from the model's own law: normal errors under least squares,
else Poisson or binomial deaths, which is the `semiparametric` bootstrap. `standard-errors` is
Plat's section 7."""

WINDOWS = (40, 35, 30, 25, 20)
"""Lengths in years of the fitting windows of van Wijk (2012)."""

OLDEST_FITTED_AGE = 98


@dataclass(frozen=True, eq=False, kw_only=True)
class Choices:
    """What a study chooses beside the model. Each model takes those that apply to it.

    A model with a cohort effect leaves out `clip_cohorts` cohorts at each end; with `clip_all` so
    do the other likelihood models, so that all rest on the same cells.
    """

    smoothing: Smoothing = field(default_factory=Smoothing)
    year_weights: dict[int, float] = field(default_factory=dict)
    dynamics: Dynamics | DynamicsKind = "auto"
    jump_off: JumpOff = "observed"
    clip_cohorts: int = 4
    clip_all: bool = False
    references: dict[str, MortalityCounts] | None = None

    def weights(self, counts: MortalityCounts) -> Floats:
        """The weight of each year in `counts`."""
        return year_weights.weights_of(counts.years, self.year_weights)


class Fit(Protocol):
    """A model's account of the past."""

    @property
    def counts(self) -> MortalityCounts: ...

    @property
    def fitted_log_rates(self) -> Floats:
        """ln m [sex, age, year]."""
        ...


class Paths(Simulator, Protocol):
    """A model's own simulator."""

    def without_process_risk(self) -> Paths:
        """Every path follows the expectation under its parameters."""
        ...


FitKind = TypeVar("FitKind", bound=Fit)


class Learner(ABC):
    """A fit that is ready to take one more year of deaths, on `next_exposure` of its counts."""

    indices_only: ClassVar[bool] = False
    """Whether no age term is refitted."""
    log_scale: ClassVar[bool] = False
    """Whether `seen` frees the deaths of the bias in their logarithm."""
    updating: ClassVar[Literal["refit", "filter", "stack"]] = "refit"
    """How the year is taken in; the report describes it accordingly."""

    @abstractmethod
    def today(self) -> Centres:
        """The central projection before that year, as one path."""

    @abstractmethod
    def learn(self, deaths: Floats, block: Block) -> Centres | Bools:
        """The central projection after each path's `deaths` [path, sex, age].

        If some paths have no fit, the answer marks those, and their deaths are drawn again.
        """

    def expected_elsewhere(self, block: Block) -> Floats | None:
        """The references' expected deaths [path, ...] next year, on the paths of `block`.

        None if the model learns nothing from them.
        """
        return None

    def learn_jointly(self, deaths: Floats, elsewhere: Floats, block: Block) -> Centres | Bools:
        """As `learn`, when the references' deaths `elsewhere` are seen too."""
        return self.learn(deaths, block)

    def seen(self, deaths: Floats, expected: Floats) -> Floats:
        """Poisson `deaths` as the fit is to take them."""
        return deaths


class Model(ABC, Generic[FitKind]):
    """A mortality model. It holds no data: fits and simulators do."""

    takes_references: ClassVar[bool] = False
    """Whether a model outside the family is given the study's reference populations."""
    unused_settings: ClassVar[tuple[str, ...]] = ()
    """The settings under `population` that do not apply, and that a study may not change."""

    @property
    @abstractmethod
    def name(self) -> str:
        """The name that tables and messages use."""

    def start_years(self, first: int, last: int) -> list[int]:
        """The default start years for data from `first` to `last`: the thesis's windows."""
        return sorted({max(first, last + 1 - length) for length in WINDOWS})

    def last_year(self, last: int) -> int:
        """The last year fitted by default, of data that may be used up to `last`."""
        return last

    def closure(self, chosen: Closure) -> Closure:
        """What closes this model's rates, given the study's choice."""
        return chosen

    def ages(self, first: int, last: int) -> Span:
        """The ages fitted by default, of data with the single ages `first` to `last`."""
        return first, min(last, OLDEST_FITTED_AGE)

    @abstractmethod
    def fit(self, counts: MortalityCounts, choices: Choices, start: FitKind | None) -> FitKind:
        """Fit `counts`. A search may begin at `start`, the same model's fit to other years."""

    @abstractmethod
    def simulator(self, fit: FitKind, choices: Choices) -> Paths:
        """Paths with process risk."""

    def with_parameter_risk(
        self, fit: FitKind, choices: Choices, replicates: int, seed: int, method: ParameterRisk
    ) -> Paths:
        """Paths with parameter risk too; by default from refits to Poisson redraws of the fit."""
        counts, rng = fit.counts, Block(seed, 0, replicates).generator("histories")
        expected = np.where(counts.observed, counts.exposure * np.exp(fit.fitted_log_rates), 0.0)
        redrawn = (
            replace(counts, deaths=np.where(counts.observed, rng.poisson(expected), np.nan))
            for _ in range(replicates)
        )
        refits = [self.simulator(self.fit(each, choices, fit), choices) for each in redrawn]
        return in_turn(refits, refits=True)

    def learner(self, fit: FitKind, paths: Any, choices: Choices) -> Learner:
        """What learns from one more year, given the fit's `paths`; by default a plain refit."""
        return Refitting(self, fit, choices)

    def describe(self, fit: FitKind, paths: Any) -> Description:
        """The fit and its `paths` in terms that any exhibit can show."""
        counts = fit.counts
        expected = np.where(counts.observed, counts.exposure, np.nan) * np.exp(fit.fitted_log_rates)
        residuals = (counts.deaths - expected) / np.sqrt(expected)
        return Description("other", fit.fitted_log_rates.mean(axis=1), residuals)

    def index_paths(self, fit: FitKind, paths: Any, block: Block, horizon: int) -> Floats:
        """The index of `describe` on each of the `paths` [sex, year, path]."""
        return np.asarray(paths.log_rates(block, horizon).mean(axis=1))

    def jump_off(self, fit: FitKind, paths: Any) -> Floats:
        """The log rates [sex, age] of the last year of data, from which the `paths` start."""
        return fit.fitted_log_rates[:, :, -1]

    def pool(self, members: Sequence[Any]) -> Paths:
        """Paths from the simulators of several fits, in equal shares."""
        return in_turn(members)


@dataclass(frozen=True, eq=False)
class InTurn(Adjusted):
    """Paths from `members` in turn; `population` is the first of them.

    They are start years, or else `refits`, from which each path draws one.
    """

    members: tuple[Paths, ...]
    refits: bool = False

    def log_rates(self, block: Block, horizon: int) -> Floats:
        turn = (block.parameter_sets if self.refits else block.in_turn)(len(self.members))
        rates = np.empty((len(self.sexes), len(self.ages), horizon, block.size))
        for member in np.unique(turn):
            own = turn == member
            rates[..., own] = self.members[member].log_rates(block, horizon)[..., own]
        return rates

    def without_process_risk(self) -> Paths:
        return in_turn([member.without_process_risk() for member in self.members], self.refits)


def in_turn(members: Sequence[Paths], refits: bool = False) -> Paths:
    """Paths from all `members` in equal shares."""
    if not members:
        raise InputError("There is no simulator to draw paths from.")
    return members[0] if len(members) == 1 else InTurn(members[0], tuple(members), refits)


@dataclass(frozen=True, eq=False)
class Refitting(Learner):
    """Fits the model anew for each path: right for any model, and slow."""

    model: Model[Any]
    fit: Fit
    choices: Choices

    def today(self) -> Centres:
        return self._central([self.fit])

    def learn(self, deaths: Floats, block: Block) -> Centres:
        counts = self.fit.counts
        longer = (counts.with_year(each, next_exposure(counts)) for each in deaths)
        return self._central([self.model.fit(each, self.choices, self.fit) for each in longer])

    def _central(self, fits: Sequence[Fit]) -> Centres:
        paths = (self.model.simulator(fit, self.choices) for fit in fits)
        return Listed(tuple(each.without_process_risk() for each in paths))


def next_exposure(counts: MortalityCounts) -> Floats:
    """Next year's exposure [sex, age]: at each age, the latest that was observed, or else none."""
    latest = counts.observed.shape[2] - 1 - np.argmax(counts.observed[:, :, ::-1], axis=2)
    exposure = np.where(counts.observed, counts.exposure, 0.0)
    return np.take_along_axis(exposure, latest[:, :, None], axis=2)[:, :, 0]
