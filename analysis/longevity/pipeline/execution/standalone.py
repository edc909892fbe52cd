"""A workspace for a notebook that is opened by itself, in Jupyter or under papermill."""

from __future__ import annotations

import os
from pathlib import Path

from longevity.chapters.plan import plan
from longevity.pipeline import resources
from longevity.pipeline.cache.disk import Cache
from longevity.pipeline.cache.library import Library
from longevity.pipeline.execution import snapshot, workers
from longevity.pipeline.execution.builder import Builder
from longevity.pipeline.execution.order import build_chapters
from longevity.pipeline.sources import Sources
from longevity.pipeline.workspace import Workspace
from longevity.study.load import load_study


def prepare(
    name: str, study: str | os.PathLike[str] | None, folder: Path, *, quick: bool
) -> Workspace:
    """Read `study` into `folder`, and build the chapters that the chapter `name` needs."""
    workspace = Workspace(folder / "work")
    settings = load_study(Path(study or resources.EXAMPLE / "study.yml"), quick=quick)
    taken = snapshot.take(settings, workspace.folder)
    chapters = plan(taken.study, taken.inputs.values, [name]).chapters
    cache, sources = Cache.of_user(), Sources.gather(folder / "sources")
    builder = Builder(sources, Library.read(), None if cache.open() else cache, workers.cores())
    build_chapters(chapters, taken, workspace, builder, folder / "walk", but=name)
    return workspace
