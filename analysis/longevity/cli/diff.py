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


def diff(
    run_a: Annotated[Path, typer.Argument(help="The folder of the earlier run.")],
    run_b: Annotated[Path, typer.Argument(help="The folder of the later run.")],
    as_json: AsJson = False,
) -> None:
    """List the inputs, settings and results that differ, the largest change first."""
    from longevity.pipeline import manifest
    from longevity.pipeline.runs.diff import diff_runs, software_changes

    found, software = diff_runs(run_a, run_b), software_changes(run_a, run_b)
    for run in dict.fromkeys((run_a, run_b)):
        if manifest.differences(run):
            print_notes("Warning", [f"{run} was changed after it was made; see longevity verify."])
    if as_json:
        print_notes("Software", (f"{c.name}: {c.old} -> {c.new}" for c in software))
        results = [
            asdict(change) | {"difference": change.difference, "relative": change.relative}
            for change in found.results
        ]
        print_json(asdict(found) | {"results": results})
        return
    for title, changes in (
        ("Inputs", found.inputs),
        ("Settings", found.settings),
        ("Software", software),
        ("Results", found.results),
    ):
        print_changes(title, changes)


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
