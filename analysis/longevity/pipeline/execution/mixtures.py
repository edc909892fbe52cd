"""The mixtures of an earlier study and this one that an analysis of change values.

A mixture's life table comes from the very notebooks that make the report's.
"""

from __future__ import annotations

import shutil
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from longevity.capital.change import Position, Stage, Walk
from longevity.chapters.plan import declared, plan
from longevity.core.errors import ComputationError, InputError
from longevity.core.table import LifeTable
from longevity.pipeline import store
from longevity.pipeline.cache.disk import Cache
from longevity.pipeline.execution.builder import Builder
from longevity.pipeline.execution.previous_run import headline
from longevity.pipeline.execution.snapshot import Snapshot
from longevity.pipeline.record import Record, flat_results
from longevity.pipeline.workspace import Workspace
from longevity.study.schema import Study

_PROJECTING = ("portfolio", "population")
"""The chapters that keep a projection. The first that has one gives the best estimate."""


@dataclass(frozen=True, eq=False)
class _Mixture:
    study: Study
    inputs: dict[str, Any]

    def projecting(self) -> tuple[list[str], list[str]]:
        """The inputs and settings that the projection rests on."""
        chapters = [declared()[name] for name in _PROJECTING]
        inputs = {name for chapter in chapters for name in chapter.inputs if name in self.inputs}
        return sorted(inputs), sorted({name for c in chapters for name in c.settings})

    def projection_key(self) -> str:
        inputs, settings = self.projecting()
        values = {name: self.inputs[name] for name in inputs}
        return store.digest([values, self.study.model_dump_json(include=set(settings))])

    def key(self) -> str:
        values = [self.inputs.get(name) for name in ("portfolio", "curve", "table")]
        rules = self.study.model_dump_json(include={"valuation_date", "valuation"})
        return store.digest([self.projection_key(), values, rules])


def prepare_walk(taken: Snapshot, workspace: Workspace, builder: Builder, scratch: Path) -> None:
    """Write the input `walk`. The chapter on capital must be done in `workspace`."""
    assert taken.previous is not None
    reported = headline(flat_results([Record.read(workspace.record("capital"))]))
    if reported is None:
        raise ComputationError("The chapter on capital gave no figures for the analysis of change.")
    if builder.cache is None:
        builder = replace(builder, cache=Cache(scratch / "cache"))
        Cache(scratch / "cache").open()
    new = _Mixture(taken.study, taken.inputs.values)
    tables = {new.projection_key(): _best_estimate(workspace)}

    def basis(mixture: _Mixture, cause: str) -> Position | None:
        table, study = mixture.inputs.get("table"), mixture.study
        if table is None or study.experience.table_use == "basis":
            if (key := mixture.projection_key()) not in tables:
                tables[key] = _project(mixture, builder, scratch / cause, cause)
            table = tables[key]
        if table is None:
            return None
        rules = study.valuation
        return Position(
            mixture.inputs["portfolio"],
            table,
            mixture.inputs["curve"],
            study.year,
            rules.terms(),
            rules.rules_on(study.valuation_date),
            rules.shock,
        )

    before = _Mixture(taken.previous.study, taken.previous.inputs.values)
    start, stages = basis(before, "previous_run"), []
    for cause, after in _mixtures(before, new):
        changed = after.key() != before.key()
        stages.append(Stage(cause, changed, basis(after, cause) if changed else None))
        before = after
    walk = Walk(taken.previous.figures, reported, start, tuple(stages))
    store.save(walk, workspace.input("walk"))


def _mixtures(old: _Mixture, new: _Mixture) -> list[tuple[str, _Mixture]]:
    """Each cause in turn, with the study in which it and all before it are new."""
    population = set(declared()["population"].inputs)
    causes = {
        "population_data": population,
        "experience": {"experience", "factors"},
        "life_table": {"table", "improvements"},
        "portfolio": {"portfolio"},
        "curve": {"curve"},
    }
    if "table" not in old.inputs | new.inputs:
        del causes["life_table"]
    study = old.study.model_copy(update={"valuation_date": new.study.valuation_date})
    inputs = old.inputs
    mixtures = [("valuation_date", _Mixture(study, inputs))]
    for cause, names in causes.items():
        inputs = {name: value for name, value in inputs.items() if name not in names}
        inputs |= {name: new.inputs[name] for name in names & new.inputs.keys()}
        mixtures.append((cause, _Mixture(study, inputs)))
    return [*mixtures, ("settings", new)]


def _project(mixture: _Mixture, builder: Builder, folder: Path, cause: str) -> LifeTable | None:
    """The mixture's best estimate; None if its settings and inputs do not go together."""

    def progress(step: str, state: str, remark: str) -> None:
        builder.progress(step, state, f"for the analysis of change: {cause.replace('_', ' ')}")

    study, workspace = mixture.study.model_copy(update={"leave_out": ()}), Workspace(folder)
    inputs = {name: mixture.inputs[name] for name in mixture.projecting()[0]}
    try:
        chapters = [c for c in plan(study, inputs).chapters if c.name in _PROJECTING]
        workspace.prepare(study, inputs)
        replace(builder, progress=progress).build(chapters, workspace)
    except InputError:
        return None
    except ComputationError as error:
        error.add_note(f"This was in the analysis of change, at the step {cause}.")
        raise
    table = _best_estimate(workspace)
    shutil.rmtree(folder)
    return table


def _best_estimate(workspace: Workspace) -> LifeTable | None:
    for chapter, name in (("portfolio", "basis"), *((each, "projection") for each in _PROJECTING)):
        if (kept := workspace.kept(chapter, name)).exists():
            table: LifeTable = store.load(kept).best_estimate
            return table
    return None
