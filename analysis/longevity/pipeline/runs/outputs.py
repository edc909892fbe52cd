"""The files of a run's folder, from its chapters' records."""

from __future__ import annotations

import itertools
import shutil
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from longevity.core.errors import ComputationError
from longevity.pipeline import environment, manifest
from longevity.pipeline.cache.disk import Cache
from longevity.pipeline.execution.builder import Builder
from longevity.pipeline.hashes import file_hash, folder_hashes, hash_of
from longevity.pipeline.record import Record, flat_results
from longevity.pipeline.runs import placing
from longevity.pipeline.runs.workbook import write_workbook
from longevity.pipeline.sources import copy_files
from longevity.pipeline.workspace import Workspace, write_json
from longevity.publish.content import Document
from longevity.publish.engines import Engine
from longevity.publish.render import KEPT_TEXT, REPORTS, render

PRESENTATION = (*REPORTS, "results.xlsx", *KEPT_TEXT)


@dataclass(frozen=True)
class _Bitmaps:
    """Word's bitmaps in the cache, by their figure and the `code` that renders it."""

    cache: Cache
    code: str

    def get(self, figure: Path) -> bytes | None:
        return self.cache.read("bitmap", hash_of([file_hash(figure), self.code]))

    def put(self, figure: Path, bitmap: bytes) -> None:
        self.cache.write("bitmap", hash_of([file_hash(figure), self.code]), bitmap)


def collect(records: Sequence[Record], workspace: Workspace, folder: Path) -> None:
    """Move in the inputs and what the chapters made, and write `results.json`."""
    results = {"format": manifest.FORMAT, "results": flat_results(records)}
    write_json(folder / "results.json", results)
    for record in records:
        for part in ("tables", "figures", "notebooks"):
            if (made := workspace.chapter(record.chapter) / part).exists():
                shutil.copytree(made, folder / part, dirs_exist_ok=True)
    if (workspace.folder / "inputs").exists():
        placing.move(workspace.folder / "inputs", folder / "inputs")


def write_report(
    document: Document,
    records: Sequence[Record],
    workspace: Workspace,
    folder: Path,
    engines: Sequence[Engine],
    builder: Builder,
) -> tuple[str, list[str]]:
    """Write the report and the workbook into `folder`, with the first of `engines` that can.

    Gives that engine's name, and a warning for each one that failed before it.
    """
    warnings: list[str] = []
    for engine, following in itertools.pairwise(engines):
        try:
            _write_with(engine, document, records, workspace, folder, builder)
            return engine.name, warnings
        except ComputationError as error:
            builder.progress("report", "failed", engine.name)
            warnings.append(
                f"The engine {following.name} rendered the report, as {engine.name} could not. "
                f"{error}"
            )
    _write_with(engines[-1], document, records, workspace, folder, builder)
    return engines[-1].name, warnings


def _write_with(
    engine: Engine,
    document: Document,
    records: Sequence[Record],
    workspace: Workspace,
    folder: Path,
    builder: Builder,
) -> None:
    sources, library = builder.sources, builder.library
    scratch = workspace.folder / f"rendering-{engine.name.split()[0]}"
    # Edited sources can include files from anywhere.
    edited = any(name.startswith("report/") for name in sources.edited or ())
    cache, reports = None if edited else builder.cache, scratch / "reports"
    code = [library.hashes, sources.hashes, environment.versions(), engine.name]
    files = {name: h for name, h in folder_hashes(folder).items() if name not in PRESENTATION}
    key = hash_of([repr(document), repr(records), files, code])
    if cache and cache.restore("report", key, reports):
        copy_files({name: reports / name for name in PRESENTATION}, folder)
        builder.progress("report", "cached", engine.name)
        return
    builder.progress("report", "started", engine.name)
    # An edited notebook can leave a figure that draws on other files.
    shelf = _Bitmaps(cache, hash_of(code)) if cache and not sources.edited else None
    book = partial(write_workbook, folder / "results.xlsx", document, records, workspace)
    places = sources.report, folder, scratch / "project"
    render(document, *places, engine, jobs=builder.jobs, shelf=shelf, also=[book])
    if cache and library.is_current(library.hashes):
        copy_files({name: folder / name for name in PRESENTATION}, reports)
        cache.keep("report", key, reports)
    builder.progress("report", "done", engine.name)
