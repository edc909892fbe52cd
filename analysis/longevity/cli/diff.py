"""`longevity diff`."""

from __future__ import annotations

import json
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from longevity.cli.output import AsJson, print_columns, print_json, print_notes

if TYPE_CHECKING:
    from longevity.pipeline.runs.diff import Change

_MEASURES = {
    "standard": "Standard formula",
    "one_year": "One-year value-at-risk",
    "run_off": "Run-off quantile",
}


def diff(
    run_a: Annotated[Path, typer.Argument(help="The folder of the earlier run.")],
    run_b: Annotated[Path, typer.Argument(help="The folder of the later run.")],
    as_json: AsJson = False,
) -> None:
    """Compare the BEL, SCR and risk margin, and list all else that differs."""
    from longevity.pipeline import manifest
    from longevity.pipeline.runs.diff import diff_runs, headline, software_changes

    found, software = diff_runs(run_a, run_b), software_changes(run_a, run_b)
    for run in dict.fromkeys((run_a, run_b)):
        if manifest.differences(run):
            print_notes("Warning", [f"{run} was changed after it was made; see longevity verify."])
    figures = headline(run_a, run_b)
    if as_json:
        print_notes("Software", (f"{c.name}: {c.old} -> {c.new}" for c in software))
        print_json(asdict(found) | {"results": [_with_sizes(each) for each in found.results]})
        return
    for measure, changes in figures.items():
        _print_figures(measure, changes, first=measure == next(iter(figures)))
    errors = [change for change in found.results if "_error" in change.name]
    for title, changes in (
        ("Inputs", found.inputs),
        ("Settings", found.settings),
        ("Software", software),
        ("Results", [change for change in found.results if change not in errors]),
    ):
        print_changes(title, changes)
    if errors:
        print_changes("Errors of results", errors)


def _print_figures(measure: str, changes: list[Change], *, first: bool) -> None:
    name = _MEASURES.get(measure, f"Danish stress {measure.removeprefix('stress.')}")
    print(f"{name}, as reported" if first else name)
    rows = [
        [
            f"  {title}",
            _money(change.old),
            "->",
            _money(change.new),
            _money(change.difference, "+"),
            "" if change.relative is None else f"{change.relative:+.2%}",
        ]
        for title, change in zip(("BEL", "SCR", "Risk margin"), changes, strict=True)
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for title, *cells in rows:
        print(title.ljust(widths[0]), *map(str.rjust, cells, widths[1:]), sep="  ")


def _money(value: float | None, sign: str = "") -> str:
    return (
        "-" if value is None else f"{value:{sign},.{0 if abs(value) >= 100 or not value else 2}f}"
    )


def _with_sizes(change: Change) -> dict[str, object]:
    return asdict(change) | {"difference": change.difference, "relative": change.relative}


def print_changes(title: str, changes: list[Change]) -> None:
    """Print old and new values under a heading."""
    print(f"{title}: {f'{len(changes)} changed' if changes else 'no change'}")
    rows = [
        [
            f"  {change.name}",
            _shown(change.old),
            "->",
            _shown(change.new),
            "" if change.relative is None else f"{100 * change.relative:+.4g}%",
        ]
        for change in changes
    ]
    print_columns(rows)


def _shown(value: object) -> object:
    if isinstance(value, dict):
        return f"{Path(value['file']).name} ({value['sha256'][:8]})"
    return json.dumps(value, ensure_ascii=False) if isinstance(value, list | bool) else value


COMMANDS = (diff,)
