"""`longevity replicate`."""

from __future__ import annotations

from collections import Counter
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from longevity.cli.output import AsJson, print_columns, print_json, print_notes
from longevity.core.errors import InputError
from longevity.core.version import __version__

if TYPE_CHECKING:
    from longevity.core.published import PublishedFigure


def replicate(
    data: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="The third-party data. Rows that lack it are skipped."),
    ] = None,
    markdown: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write the result as a page.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Recompute the papers' figures, and print them beside the published ones."""
    from threadpoolctl import threadpool_limits

    from longevity.core import blocks
    from longevity.pipeline.execution import workers
    from longevity.replication import catalogue

    if markdown and not markdown.parent.is_dir():
        raise InputError(f"There is no folder {markdown.parent} for {markdown.name}.")
    with threadpool_limits(1), blocks.using(workers.Threads(workers.cores())):
        figures = catalogue.replicate(
            data, starting=lambda task: print_notes("Computing", [", ".join(task.ids)])
        )
    if as_json:
        print_json([asdict(figure) | {"status": figure.status} for figure in figures])
    else:
        _print(figures)
    if markdown:
        _write_page(figures, data, markdown)
    if any(figure.status == "failed" for figure in figures):
        raise typer.Exit(1)


def _print(figures: list[PublishedFigure]) -> None:
    from longevity.replication.catalogue import known_differences

    rows = [
        [f.id, f.published, f.computed, f.tolerance, f.status, ", ".join(f.needs)] for f in figures
    ]
    print_columns([["id", "published", "computed", "tolerance", "status", "needs"], *rows])
    print("\nKnown differences")
    for known in known_differences():
        print(f"- {known.source}. {known.what}: {known.explanation}")
    counts = Counter(figure.status for figure in figures)
    print(f"\n{counts['passed']} passed, {counts['failed']} failed, {counts['skipped']} skipped.")


def _write_page(figures: list[PublishedFigure], data: Path | None, path: Path) -> None:
    from longevity.chapters.validation.page import markdown
    from longevity.pipeline import environment
    from longevity.pipeline.hashes import file_hash
    from longevity.pipeline.workspace import write_text
    from longevity.replication import catalogue

    files = {name: file_hash(data / name) for name in catalogue.data_files(data)} if data else {}
    software = {"longevity-report": __version__}
    software |= {name: environment.versions()[name] for name in ("python", "numpy", "scipy")}
    earlier = path.read_text(encoding="utf-8", errors="replace") if path.is_file() else ""
    write_text(path, markdown(figures, catalogue.known_differences(), files, software, earlier))


COMMANDS = (replicate,)
