"""The mixtures of an earlier study and this one that an analysis of change values.

A mixture's life table comes from the very notebooks that make the report's.
"""

from __future__ import annotations

import shutil
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

from longevity.capital.change import START, Comparison, Position, Simulation, Stage, Walk
from longevity.capital.individual import rows_are_counted
from longevity.chapters.plan import declared, plan
from longevity.core.counts import Experience
from longevity.core.errors import ComputationError, InputError
from longevity.core.stress import NamedStress
from longevity.core.table import LifeTable
from longevity.pipeline import store
from longevity.pipeline.cache.disk import Cache
from longevity.pipeline.execution.builder import Builder
from longevity.pipeline.execution.snapshot import Snapshot
from longevity.pipeline.headline import STANDARD, filed, measure_of, standard_figures
from longevity.pipeline.record import Record, flat_results
from longevity.pipeline.workspace import Workspace
from longevity.study.schema import Study

_PROJECTING = ("portfolio", "population")
"""The chapters that keep a projection. The first that has one gives the best estimate."""
_STRESS = "stress."


@dataclass(frozen=True, eq=False)
class _Mortality:
    """What the chapters before the capital's kept."""

    table: LifeTable | None = None
    projection: Any = None
    stresses: tuple[NamedStress, ...] = ()


@dataclass(frozen=True, eq=False)
class _Mixture:
    """Settings and inputs, and the `measure` that is walked."""

    study: Study
    inputs: dict[str, Any]
    measure: str

    @property
    def chapters(self) -> tuple[str, ...]:
        """Those that give its mortality."""
        return (*_PROJECTING, "danish") if self.measure.startswith(_STRESS) else _PROJECTING

    def projecting(self) -> tuple[list[str], list[str]]:
        """The inputs and settings that its mortality rests on."""
        chapters = [declared()[name] for name in self.chapters]
        inputs = {name for chapter in chapters for name in chapter.inputs if name in self.inputs}
        # The Danish stress takes the company's size from the portfolio only for want of experience.
        inputs -= {"curve", "portfolio"} if "experience" in inputs else {"curve"}
        return sorted(inputs), sorted({name for c in chapters for name in c.settings})

    def projection_key(self) -> str:
        inputs, settings = self.projecting()
        values = {name: self.inputs[name] for name in inputs}
        return store.digest([values, self.study.model_dump_json(include=set(settings))])

    def key(self) -> str:
        values = [self.inputs.get(name) for name in ("portfolio", "curve", "table")]
        rules = self.study.model_dump_json(include={"valuation_date", "valuation"})
        return store.digest([self.projection_key(), values, rules, self.options()])

    @property
    def on_own_table(self) -> bool:
        """Whether the standard formula takes the study's table as it is."""
        return "table" in self.inputs and self.study.experience.table_use != "basis"

    def options(self) -> dict[str, Any]:
        """The arguments with which the chapter on capital simulates the measure."""
        own = self.study.capital
        options = {"seed": self.study.seed, "confidence": self.study.valuation.confidence}
        if self.measure == "run_off":
            return options | {"scenarios": own.paths}
        if self.measure != "one_year":
            return {}
        if own.own_deaths and rows_are_counted(self.inputs["portfolio"], own.rows_are_policies):
            options |= {"own_deaths": True, "amount_variation": own.amount_variation}
        return options | {"scenarios": own.refits}

    def position(self, mortality: _Mortality) -> Position | None:
        """None if `mortality` lacks what the measure needs."""
        study, simulation = self.study, None
        rules = study.valuation.on(study.valuation_date)
        table, terms = self.inputs["table"] if self.on_own_table else mortality.table, rules.terms()
        if self.measure != STANDARD:
            stress = {_STRESS + each.key: each for each in mortality.stresses}.get(self.measure)
            projection = None if self.measure.startswith(_STRESS) else mortality.projection
            if not (stress or projection):
                return None
            simulation = Simulation(study.year, terms.elapsed, projection, self.options(), stress)
        if table is None:
            return None
        portfolio = replace(self.inputs["portfolio"], aged_on=None)  # It is valued on other days.
        regime = rules.rules_on(study.valuation_date)
        curve = self.inputs["curve"]
        return Position(portfolio, table, curve, study.year, terms, regime, rules.shock, simulation)


def prepare_walk(taken: Snapshot, workspace: Workspace, builder: Builder, scratch: Path) -> None:
    """Write the input `walk`. The chapter on capital must be done in `workspace`."""
    assert taken.previous is not None
    then, now = taken.previous.results, flat_results([Record.read(workspace.record("capital"))])
    measure = measure_of(now)
    ends, figures = (filed(then, measure), filed(now, measure)), standard_figures(now)
    if figures is None or ends[1] is None:
        raise ComputationError("The chapter on capital gave no figures for the analysis of change.")
    if builder.cache is None:
        builder = replace(builder, cache=Cache(scratch / "cache"))
        Cache(scratch / "cache").open()
    walked = measure if ends[0] else STANDARD
    old = _Mixture(taken.previous.study, taken.previous.inputs.values, walked)
    new = _Mixture(taken.study, taken.inputs.values, walked)
    known = {new.projection_key(): _mortality(workspace, walked)}

    def basis(mixture: _Mixture, cause: str, *, alone: bool = False) -> Position | None:
        """With `alone`, only the standard formula will be applied to it."""
        plain = replace(mixture, measure=STANDARD) if alone else mixture
        if plain.on_own_table and plain.measure == STANDARD:
            return plain.position(_Mortality())
        if (key := mixture.projection_key()) not in known:
            key = plain.projection_key()
        if key not in known:
            known[key] = _project(plain, builder, scratch / cause, cause)
        return plain.position(known[key])

    def stages(*, held: bool) -> tuple[Stage, ...]:
        found, before = [], old
        for cause, after in _mixtures(old, new, held=held):
            found.append(Stage(cause, after.key() != before.key(), basis(after, cause, alone=held)))
            before = after
        return tuple(found)

    start, in_turn = basis(old, START), stages(held=False)
    held = Walk(taken.previous.figures, figures, start, stages(held=True))
    found = Comparison(measure, measure_of(then), ends[0], ends[1], held, in_turn)
    store.save(found, workspace.input("walk"))


def _mixtures(old: _Mixture, new: _Mixture, *, held: bool) -> list[tuple[str, _Mixture]]:
    """Each cause in turn, with the study in which it and all before it are new.

    `held` is as in `Comparison`.
    """
    national = {"sector", "benchmark_level", "benchmark_trend"}
    causes = {
        "population_data": {*declared()["population"].inputs, *national},
        "experience": {"experience", "factors"},
        "life_table": {"table", "improvements"},
        "portfolio": {"portfolio"},
        "curve": {"curve"},
    }
    if "table" not in old.inputs | new.inputs:
        del causes["life_table"]
    study = old.study.model_copy(update={"valuation_date": new.study.valuation_date})
    inputs = old.inputs
    mixtures = [("valuation_date", _Mixture(study, inputs, old.measure))] if held else []
    if not held and "experience" in inputs and study.year > old.study.year:
        inputs = inputs | {"experience": _before(inputs["experience"], old.study.year)}
    for cause, names in causes.items():
        inputs = {name: value for name, value in inputs.items() if name not in names}
        inputs |= {name: new.inputs[name] for name in names & new.inputs.keys()}
        mixtures.append((cause, _Mixture(study, inputs, old.measure)))
    return [*mixtures, ("settings", new)]


def _before(experience: Experience, year: int) -> Experience:
    """Without the years from `year` on, which a valuation in it did not use."""
    if not experience.lives.years[0] < year <= experience.lives.years[-1]:
        return experience

    def cut(counts: Any) -> Any:
        if isinstance(counts, dict):
            return {name: cut(each) for name, each in counts.items()}
        return counts and counts.select(years=(int(counts.years[0]), year - 1))

    return Experience(*(cut(getattr(experience, each.name)) for each in fields(Experience)))


def _project(mixture: _Mixture, builder: Builder, folder: Path, cause: str) -> _Mortality:
    """The mixture's mortality; empty if its settings and inputs do not go together."""

    def progress(step: str, state: str, remark: str) -> None:
        builder.progress(step, state, f"for the analysis of change: {cause.replace('_', ' ')}")

    study, workspace = mixture.study.model_copy(update={"leave_out": ()}), Workspace(folder)
    inputs = {name: mixture.inputs[name] for name in mixture.projecting()[0]}
    try:
        chapters = [c for c in plan(study, inputs).chapters if c.name in mixture.chapters]
        workspace.prepare(study, inputs)
        replace(builder, progress=progress).build(chapters, workspace)
        return _mortality(workspace, mixture.measure)
    except InputError:
        return _Mortality()
    except ComputationError as error:
        error.add_note(f"This was in the analysis of change, at the step {cause}.")
        raise
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _mortality(workspace: Workspace, measure: str) -> _Mortality:
    def kept(chapter: str, name: str) -> Any:
        return store.load(path) if (path := workspace.kept(chapter, name)).exists() else None

    projection = kept("portfolio", "projection") or kept("population", "projection")
    best = kept("portfolio", "basis") or projection
    if projection and measure == "one_year":
        projection = replace(projection, windows=kept("population", "windows"))
    return _Mortality(best and best.best_estimate, projection, kept("danish", "stresses") or ())
