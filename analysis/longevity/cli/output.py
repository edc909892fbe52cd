"""What the commands print, and the options that they share."""

import json
import sys
from collections.abc import Iterable, Sequence
from typing import Annotated

import typer

AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON value and nothing else.")]
Overrides = Annotated[
    list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Change one setting.")
]
Jobs = Annotated[int | None, typer.Option(min=1, help="Cores to use; by default all.")]


def print_json(value: object) -> None:
    """Print `value` as the only thing on standard output."""
    print(json.dumps(value, allow_nan=False))


def print_pairs(pairs: Iterable[tuple[str, object]]) -> None:
    """Print names and values in two columns."""
    print_columns([(name, str(value)) for name, value in pairs])


def print_notes(kind: str, notes: Iterable[str]) -> None:
    """Print remarks on standard error, where they do not disturb a script."""
    for note in notes:
        print(f"{kind}: {note}", file=sys.stderr)


def print_columns(rows: Sequence[Sequence[object]]) -> None:
    """Print `rows` in columns; those that hold numbers are aligned right."""
    texts = [[_text(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*texts, strict=True)]
    numeric = [any(isinstance(c, int | float) for c in cells) for cells in zip(*rows, strict=True)]
    for row in texts:
        cells = zip(row, widths, numeric, strict=True)
        line = "  ".join(cell.rjust(n) if right else cell.ljust(n) for cell, n, right in cells)
        print(line.rstrip())


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return f"{cell:,.0f}" if abs(cell) >= 1e6 else f"{cell:.7g}"
    return "-" if cell is None else str(cell)
