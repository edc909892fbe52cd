"""Rendering the report, and refusing one that has holes."""

from __future__ import annotations

import datetime
import html
import json
import re
import shutil
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path

from longevity.core.errors import ComputationError
from longevity.publish.content import Document, Figure
from longevity.publish.embedding import embedded
from longevity.publish.engines import SUFFIXES, Engine
from longevity.publish.staging import TEXT, stage
from longevity.publish.typesetting import typeset
from longevity.publish.word import Shelf, write_bitmaps

REPORTS = ("report.pdf", "report.html", "report.docx")
KEPT_TEXT = tuple(f"text/{name}" for name in TEXT)
"""What a run keeps of the staged project, from which it can be exported."""

# Quarto and pandoc mark these in the output, and still exit with 0.
_HOLES = re.compile(
    r'class="quarto-unresolved-ref"[^>]*>([^<]+)'
    r"|<strong>(\?@[^<]+)</strong>"
    r'|data-cites="[^"]*">[^<]*(?:<a[^>]*>)?<strong>([^<]+)\?</strong>'
    r'|class="math (?:inline|display)">(\$[^<]+)'
)
_FIRST_ZIP_DATE = datetime.date(1980, 1, 2)


def render(
    document: Document,
    sources: Path,
    run: Path,
    project: Path,
    engine: Engine,
    *,
    jobs: int | None = None,
    shelf: Shelf | None = None,
    also: Sequence[Callable[[], None]] = (),
) -> None:
    """Write the `REPORTS` and the `KEPT_TEXT` into `run`, working in the new folder `project`.

    At most `jobs` things are done at a time, those in `also` among them.
    """
    stage(document, sources, run, project)
    finish = {"html": _finish_page, "typst": _finish_pdf, "docx": _finish_word}
    # The Word file's dates are the valuation's, so that it is the same on any day.
    days = max(document.date, _FIRST_ZIP_DATE) - datetime.date(1970, 1, 1)
    clock = {"SOURCE_DATE_EPOCH": str(int(days.total_seconds()))}

    def write(formats: Sequence[str]) -> None:
        prepared.result()
        if "docx" in formats:
            bitmaps.result()
        engine.assemble(project, formats, clock)
        for each in formats:
            if not (written := project / f"index.{SUFFIXES[each]}").is_file():
                raise ComputationError(f"{engine.name} ended without writing {written.name}.")
            finish[each](written, document)

    pool = ThreadPoolExecutor(jobs)
    try:
        # What needs no text runs while that is read. A task waits only for earlier ones.
        prepared = pool.submit(engine.prepare, project)
        bitmaps = pool.submit(write_bitmaps, project, shelf)
        tasks = [pool.submit(task) for task in also]
        tasks += [pool.submit(write, formats) for formats in engine.batches]
        wait(tasks)
    finally:
        pool.shutdown(cancel_futures=True)
    for task in reversed(tasks):  # The page names a hole best.
        task.result()
    (run / "text").mkdir(exist_ok=True)
    for name in (*REPORTS, *KEPT_TEXT):
        shutil.copyfile(project / Path(name).name, run / name)


def _finish_page(source: Path, document: Document) -> None:
    page = source.read_text(encoding="utf-8")
    if holes := {html.unescape("".join(groups)) for groups in _HOLES.findall(page)}:
        names = ", ".join(sorted(holes))
        raise ComputationError(f"The report's sources refer to what this run lacks: {names}.")
    source.with_name("report.html").write_bytes(embedded(page, source.parent).encode())


def _finish_pdf(source: Path, document: Document) -> None:
    """Set the PDF, with the figures' alternative text, which Quarto 1.7 leaves out."""
    text = source.read_text(encoding="utf-8")
    for label, item in document.exhibits.items():
        if isinstance(item, Figure):
            image = f'image("figures/{label}.svg"'
            alt = json.dumps(" ".join(item.alt.split()), ensure_ascii=False)
            text = text.replace(f"{image})", f"{image}, alt: {alt})")
    source.write_text(text, encoding="utf-8")
    typeset(source, source.with_name("report.pdf"))


def _finish_word(source: Path, document: Document) -> None:
    source.rename(source.with_name("report.docx"))
