"""A file as rows of cells, before any of them has a meaning."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from longevity.core.arrays import Ints
from longevity.readers.files.column import Column


@dataclass(frozen=True, eq=False)
class Body:
    """The rows under a header, with their numbers as a spreadsheet shows them.

    `fields` counts each row's fields, in a text file whose rows differ in that.
    """

    rows: Ints
    columns: list[Column]
    fields: Ints | None = None


@dataclass(frozen=True, eq=False)
class Grid:
    """One way to see a file: a sheet of a workbook, or a text split at one separator.

    `head` holds the first rows as text, and `body` gives the rows from a position on, for a table
    of a given width.
    """

    head: list[list[str]]
    body: Callable[[int, int], Body]
    separator: str = ""
    sheet: str = ""
