"""A workspace for a notebook that is opened by itself, in Jupyter or under papermill."""

from __future__ import annotations

import math
import os
from pathlib import Path

from longevity.chapters.plan import plan
from longevity.core.errors import InputError
from longevity.pipeline import manifest, resources
from longevity.pipeline.cache.disk import Cache
from longevity.pipeline.cache.library import Library
from longevity.pipeline.execution import snapshot, workers
from longevity.pipeline.execution.builder import Builder
from longevity.pipeline.execution.order import build_chapters
from longevity.pipeline.execution.previous_run import study_of
from longevity.pipeline.record import Record, flat_results
from longevity.pipeline.sources import Sources
from longevity.pipeline.workspace import Workspace
from longevity.study.load import load_study
from longevity.study.schema import Study

_TOLERANCE = 1e-6
_LISTED = 10


def run_around(folder: Path) -> Path:
    """The run that `folder` is, or whose `notebooks/` it is."""
    for run in (here := folder.resolve(), here.parent):
        if (run / manifest.NAME).is_file():
            return run
    raise InputError(
        f"This notebook belongs to a run, but {here} is no run's folder. Start it in that folder "
        "or in its notebooks/, as with `papermill --cwd RUN`, or set `study` to its study.yml."
    )


def study_to_open(study: str | os.PathLike[str] | None, run: Path | None, *, quick: bool) -> Study:
    """That of `run`, or else the file `study`, or else the example."""
    if run is None:
        return load_study(Path(study or resources.EXAMPLE / "study.yml"), quick=quick)
    filed = study_of(run)
    return load_study(run / "study.yml", quick=True) if quick else filed


def against_filed(record: Record, run: Path) -> str:
    """Whether a chapter gave the results that `run` holds for it."""
    now, prefix = flat_results([record]), f"{record.chapter}."
    filed = {
        name: value for name, value in manifest.results(run).items() if name.startswith(prefix)
    }
    lines = [
        f"  {name}: filed {old}, now {now.get(name, 'absent')}"
        for name, old in filed.items()
        if not _same(old, now.get(name))
    ]
    if not lines:
        return f"All {len(filed)} results of this chapter are as filed, to one part in a million."
    said = [f"{len(lines)} of {len(filed)} results differ from those filed:", *lines[:_LISTED]]
    if manifest.read(run).get("own_sources"):
        said.append("The run had edited sources, but earlier chapters came from the release's.")
    return "\n".join(said)


def _same(old: object, new: object) -> bool:
    if isinstance(old, int | float) and isinstance(new, int | float):
        return math.isclose(old, new, rel_tol=_TOLERANCE, abs_tol=_TOLERANCE)
    return old == new


def prepare(name: str, study: Study, folder: Path) -> Workspace:
    """Read `study` into `folder`, and build the chapters that the chapter `name` needs."""
    workspace = Workspace(folder / "work")
    taken = snapshot.take(study, workspace.folder)
    chapters = plan(taken.study, taken.inputs.values, [name]).chapters
    cache, sources = Cache.of_user(), Sources.gather(folder / "sources")
    builder = Builder(sources, Library.read(), None if cache.open() else cache, workers.cores())
    build_chapters(chapters, taken, workspace, builder, folder / "walk", but=name)
    return workspace
