"""Other models in the place of the study's, with everything else as the study has it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from longevity.assessment.candidates import Candidate
from longevity.core.arrays import LAST_AGE, Span
from longevity.core.blocks import map_steps
from longevity.core.counts import MortalityCounts
from longevity.core.errors import LongevityError
from longevity.models.family import LEAST_SQUARES
from longevity.projection.description import Processes
from longevity.projection.dynamics import DynamicsKind
from longevity.projection.excess import with_fading_excess
from longevity.projection.protocol import Fit, ParameterRisk, Paths
from longevity.projection.recipe import Recipe
from longevity.projection.scenarios import Simulator
from longevity.projection.start_years import StartYears, fit_windows

PARAMETER_RISKS: tuple[ParameterRisk, ...] = ("semiparametric", "residual", "standard-errors")
NO_PARAMETER_RISK = "process-only"


@dataclass(frozen=True, eq=False)
class Design:
    """All that a study fixes beside its model: the cells, the windows and the parameter risk.

    Each start year has `replicates` sets of parameters. `fade` is that of the last year's excess.
    """

    counts: MortalityCounts
    start_years: tuple[int, ...]
    replicates: int
    method: ParameterRisk
    seed: int
    fade: float | None = None

    def from_age(self, age: int) -> Design:
        """The same without the younger ages."""
        ages = self.counts.ages
        return replace(self, counts=self.counts.select(ages=(max(age, ages[0]), ages[-1])))


@dataclass(frozen=True, eq=False)
class StandIn:
    """A model's `paths` from the `ages` fitted, or else its `failure`.

    `central` are its paths without any risk, and `processes` those of its longest window. It is
    `unlike` the others if it could be fitted only under an easier design than theirs.
    """

    name: str
    ages: Span | None = None
    paths: Simulator | None = None
    central: Paths | None = None
    processes: Processes | None = None
    failure: str = ""
    unlike: bool = False

    @classmethod
    def of(cls, windows: StartYears[Fit], paths: Simulator) -> StandIn:
        """A model that has been fitted."""
        recipe, fitted = windows.recipe, windows.fits[0].counts.ages
        central = recipe.verbs.pool(windows.fitted).without_process_risk()
        processes = recipe.describe(windows.fits[0], windows.fitted[0]).processes
        return cls(recipe.name, (int(fitted[0]), int(fitted[-1])), paths, central, processes)


def stand_in(candidate: Candidate, design: Design, adult: int) -> StandIn:
    """The candidate as the study would project it; a model for old ages from those alone.

    If that fails, it is tried from the age `adult`, on the longest window, with process risk only.
    """
    if candidate.failure:
        return StandIn(candidate.name, failure=candidate.failure)
    if candidate.paths and candidate.paths.ages[-1] == LAST_AGE:
        reason = (
            "It has ages, years and a closure of its own, so it cannot stand in for another "
            "model. Give its table under inputs.comparators."
        )
        return StandIn(candidate.name, failure=reason)
    for unlike, own in enumerate(_designs(candidate, design, adult)):
        found = _projected(replace(candidate.recipe, clip_all=False), own)
        if not found.failure:
            return replace(found, unlike=bool(unlike))
    return found


def variations(
    candidate: Candidate, like: StandIn, design: Design, adult: int, replicates: int
) -> tuple[StandIn, ...]:
    """The stand-in `like` under each other kind of dynamics, then under each parameter risk.

    Each differs from it in that one choice. A way of taking parameter risk has `replicates` sets
    for each start year.
    """
    recipe, model = candidate.recipe, candidate.recipe.specification
    design = _designs(candidate, design, adult)[like.unlike]
    several = like.processes is not None and like.processes.indices > 1
    other: DynamicsKind = "random-walk" if model is None or model.age_term else "plat"
    kinds: Sequence[DynamicsKind] = [other, "arima"] if several else ["arima"]
    plain = replace(recipe, clip_all=False)

    def trials() -> Iterator[tuple[str, Recipe, Design]]:
        for kind in kinds:
            yield kind, replace(plain, dynamics=kind), design
        if replicates:
            yield NO_PARAMETER_RISK, plain, replace(design, replicates=0)
            for method in PARAMETER_RISKS:
                yield method, plain, replace(design, replicates=replicates, method=method)

    return tuple(map_steps(lambda t: replace(_projected(*t[1:]), name=t[0]), list(trials())))


def _designs(candidate: Candidate, design: Design, adult: int) -> tuple[Design, Design]:
    """The study's design for this candidate, and the easier one."""
    if candidate.for_old_ages:
        design = design.from_age(candidate.ages[0])
    if candidate.name == LEAST_SQUARES and design.method != "residual":
        design = replace(design, method="parametric")
    return design, replace(design.from_age(adult), start_years=design.start_years[:1], replicates=0)


def _projected(recipe: Recipe, design: Design) -> StandIn:
    try:
        windows = fit_windows(
            recipe,
            design.counts,
            design.start_years,
            seed=design.seed,
            bootstraps=design.replicates,
            method=design.method,
        )
        return StandIn.of(windows, with_fading_excess(windows, design.fade))
    except LongevityError as error:
        return StandIn(recipe.name, failure=str(error))
