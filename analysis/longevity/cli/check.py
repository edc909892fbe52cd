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

    import longevity
    from longevity.pipeline.checking import check_study

    found = check_study(study, overrides or (), longevity)
    directory, problems, left_out = found.directory, found.problems, found.left_out
    if as_json:
        inputs = [
            {"input": e.key, "coverage": e.coverage, "files": [asdict(file) for file in e.files]}
            for e in directory.entries
        ]
        remarks = {"notes": found.notes, "warnings": found.warnings}
        print_json({"inputs": inputs, "left_out": left_out, "problems": problems} | remarks)
    else:
        for entry in directory.entries:
            print(*_described(entry), "", sep="\n")
        for line in (*found.notes, *(f"Left out: {n}. {why}" for n, why in left_out.items())):
            print(line, flush=True)
    print_notes("Warning", found.warnings)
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
