"""The files of a run's folder, from its chapters' records."""

from __future__ import annotations

import shutil
from collections.abc import Sequence
from pathlib import Path

from longevity.pipeline import environment, manifest
from longevity.pipeline.execution import Builder
from longevity.pipeline.hashes import folder_hashes, hash_of
from longevity.pipeline.record import Record
from longevity.pipeline.workspace import Workspace, write_json
from longevity.publish.content import Document
from longevity.publish.engines import Engine
from longevity.publish.render import render

_REPORTS = ("report.html", "report.pdf")


def collect(records: Sequence[Record], workspace: Workspace, folder: Path) -> None:
    """Move in the inputs and what the chapters made, and write `results.json`."""
    results = {
        f"{record.chapter}.{name}": result["value"]
        for record in records
        for name, result in record.results.items()
    }
    write_json(
        folder / "results.json",
        {"format": manifest.FORMAT, "results": dict(sorted(results.items()))},
    )
    for record in records:
        for part in ("tables", "figures", "notebooks"):
            if (made := workspace.chapter(record.chapter) / part).exists():
                shutil.copytree(made, folder / part, dirs_exist_ok=True)
    if (workspace.folder / "inputs").exists():
        (workspace.folder / "inputs").rename(folder / "inputs")


def write_report(
    document: Document, folder: Path, scratch: Path, engine: Engine, builder: Builder
) -> None:
    """Render the report into `folder`, or take it from the cache."""
    sources, library = builder.sources, builder.library
    # Edited sources can include files from anywhere.
    edited = any(name.startswith("report/") for name in sources.edited or ())
    cache, reports = None if edited else builder.cache, scratch / "reports"
    code = [library.hashes, sources.hashes, environment.versions(), engine.name]
    key = hash_of([repr(document), folder_hashes(folder), code])
    if cache and cache.restore("report", key, reports):
        builder.progress("report", "cached", engine.name)
    else:
        builder.progress("report", "started", engine.name)
        render(document, sources.report, folder, scratch / "project", engine)
        reports.mkdir()
        for name in _REPORTS:
            (folder / name).rename(reports / name)
        if cache and library.is_current(library.hashes):
            cache.keep("report", key, reports)
        builder.progress("report", "done", engine.name)
    for name in _REPORTS:
        (reports / name).rename(folder / name)
