"""What the commands print."""

import json
import sys
from collections.abc import Iterable
from typing import Annotated

import typer

AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON value and nothing else.")]


def print_json(value: object) -> None:
    """Print `value` as the only thing on standard output."""
    print(json.dumps(value, allow_nan=False))


def print_pairs(pairs: Iterable[tuple[str, object]]) -> None:
    """Print names and values in two columns."""
    rows = list(pairs)
    width = max(len(name) for name, _ in rows)
    for name, value in rows:
        print(f"{name:<{width}}  {value}")


def print_notes(kind: str, notes: Iterable[str]) -> None:
    """Print remarks on standard error, where they do not disturb a script."""
    for note in notes:
        print(f"{kind}: {note}", file=sys.stderr)
