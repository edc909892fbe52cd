"""`longevity check`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from longevity.cli.output import AsJson, Overrides, print_json, print_notes
from longevity.core.errors import InputError

if TYPE_CHECKING:
    from longevity.readers.directory import Entry


def check(
    study: Annotated[Path, typer.Argument(help="A study file.")],
    overrides: Overrides = None,
    as_json: AsJson = False,
) -> None:
    """Read and check every input, say how each was understood, and list all problems."""
    from dataclasses import asdict

    from longevity.chapters.plan import plan
    from longevity.pipeline.execution.snapshot import obstacles
    from longevity.readers.directory import Directory
    from longevity.study.inputs import examine
    from longevity.study.load import salvage_study

    loaded = salvage_study(study, overrides or ())
    directory, problems, left_out = Directory(()), list(loaded.problems), {}
    if loaded.study is not None:
        examination = examine(loaded.study, dated=loaded.dated)
        directory = examination.directory
        problems += [*examination.problems, *obstacles(loaded.study)]
        try:
            left_out = plan(loaded.study, examination.inputs.values).left_out
        except InputError as error:
            problems.append(f"{study.name}: {error}")
    # With an input unread, the chapters that need it would be listed for the wrong reason.
    left_out = {} if problems else left_out
    if as_json:
        inputs = [
            {"input": e.key, "coverage": e.coverage, "files": [asdict(file) for file in e.files]}
            for e in directory.entries
        ]
        remarks = {"notes": directory.notes, "warnings": directory.all_warnings()}
        print_json({"inputs": inputs, "left_out": left_out, "problems": problems} | remarks)
    else:
        for entry in directory.entries:
            print(*_described(entry), "", sep="\n")
        for line in (*directory.notes, *(f"Left out: {n}. {why}" for n, why in left_out.items())):
            print(line, flush=True)
    print_notes("Warning", directory.all_warnings())
    print_notes("Problem", problems)
    if problems:
        raise InputError(f"{study.name} has {len(problems)} problem{'s' * (len(problems) > 1)}.")
    if not as_json:
        print("No problems found.")


def _described(entry: Entry) -> list[str]:
    lines = [f"{entry.key}{' (synthetic)' * entry.synthetic}: {entry.coverage or 'not read'}"]
    for file in entry.files:
        facts = [
            ("columns", file.mapping),
            ("ignored", ", ".join(file.ignored)),
            ("units", ", ".join([*file.units, *file.currencies])),
            ("rows", f"{file.rows:,} used" if entry.coverage else ""),
            *(("left out", f"{part.where}: {part.reason}") for part in file.left_out),
            *(("note", note) for note in file.notes),
        ]
        lines.append(f"  {file.name}: {file.layout}")
        lines += [f"    {name:<10}{text}" for name, text in facts if text]
    return lines + [f"  {entry.processing}"] * bool(entry.processing)


COMMANDS = (check,)
