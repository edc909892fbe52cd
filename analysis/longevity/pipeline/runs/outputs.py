"""The files of a run's folder, from its chapters' records."""

from __future__ import annotations

import shutil
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from longevity.pipeline import environment, manifest
from longevity.pipeline.execution.builder import Builder
from longevity.pipeline.hashes import folder_hashes, hash_of
from longevity.pipeline.record import Record, flat_results
from longevity.pipeline.runs.workbook import write_workbook
from longevity.pipeline.workspace import Workspace, write_json
from longevity.publish.content import Document
from longevity.publish.engines import Engine
from longevity.publish.render import render

PRESENTATION = ("report.html", "report.pdf", "results.xlsx")


def collect(records: Sequence[Record], workspace: Workspace, folder: Path) -> None:
    """Move in the inputs and what the chapters made, and write `results.json`."""
    results = {"format": manifest.FORMAT, "results": flat_results(records)}
    write_json(folder / "results.json", results)
    for record in records:
        for part in ("tables", "figures", "notebooks"):
            if (made := workspace.chapter(record.chapter) / part).exists():
                shutil.copytree(made, folder / part, dirs_exist_ok=True)
    if (workspace.folder / "inputs").exists():
        (workspace.folder / "inputs").rename(folder / "inputs")


def write_report(
    document: Document,
    records: Sequence[Record],
    workspace: Workspace,
    folder: Path,
    engine: Engine,
    builder: Builder,
) -> None:
    """Write the report and the workbook into `folder`, or take them from the cache."""
    sources, library, scratch = builder.sources, builder.library, workspace.folder
    # Edited sources can include files from anywhere.
    edited = any(name.startswith("report/") for name in sources.edited or ())
    cache, reports = None if edited else builder.cache, scratch / "reports"
    code = [library.hashes, sources.hashes, environment.versions(), engine.name]
    key = hash_of([repr(document), repr(records), folder_hashes(folder), code])
    if cache and cache.restore("report", key, reports):
        builder.progress("report", "cached", engine.name)
    else:
        builder.progress("report", "started", engine.name)
        with ThreadPoolExecutor(1) as pool:
            book = pool.submit(
                write_workbook, folder / "results.xlsx", document, records, workspace
            )
            render(document, sources.report, folder, scratch / "project", engine)
            book.result()
        reports.mkdir()
        for name in PRESENTATION:
            (folder / name).rename(reports / name)
        if cache and library.is_current(library.hashes):
            cache.keep("report", key, reports)
        builder.progress("report", "done", engine.name)
    for name in PRESENTATION:
        (reports / name).rename(folder / name)
