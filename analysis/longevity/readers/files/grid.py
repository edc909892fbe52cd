"""A file as rows of cells, before any of them has a meaning."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from longevity.core.arrays import Ints
from longevity.readers.files.column import Column, strings
from longevity.readers.limits import HEAD_ROWS

ERROR = "#ERROR!"
UNCOMPUTED = "#UNCOMPUTED!"
"""Stands for a formula that was saved without its value."""


@dataclass(frozen=True, eq=False)
class Marks:
    """What a workbook's values do not show. Rows and columns count from 0.

    `errors` has the text of each error cell by row and column. `merged` has the first row, last
    row and first column of each range that spans several rows.
    """

    errors: dict[tuple[int, int], str] = field(default_factory=dict)
    merged: list[tuple[int, int, int]] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class Body:
    """The rows under a header, with their numbers as a spreadsheet shows them.

    `fields` counts each row's fields, in a text file whose rows differ in that. `merged` has, by
    column, the numbers of the rows that take their cell from a merged one above.
    """

    rows: Ints
    columns: list[Column]
    fields: Ints | None = None
    merged: dict[int, Ints] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Grid:
    """One way to see a file: a sheet of a workbook, or a text split at one separator.

    `head` holds the first rows as text, and `body` gives the rows from a position among those on,
    for a table of a given width. `top` rows and `left` columns of the file come before them.
    """

    head: list[list[str]]
    body: Callable[[int, int], Body]
    separator: str = ""
    sheet: str = ""
    top: int = 0
    left: int = 0

    def between(self, first: int, last: int) -> Grid:
        """The columns from `first` to `last` of the file, counted from 1."""
        kept = slice(max(first - 1 - self.left, 0), max(last - self.left, 0))

        def body(row: int, _: int) -> Body:
            whole = self.body(row, max(map(len, self.head)))
            merged = {j - kept.start: rows for j, rows in whole.merged.items()}
            return Body(whole.rows, whole.columns[kept], merged=merged)

        head = [cells[kept] for cells in self.head]
        return replace(self, head=head, body=body, left=self.left + kept.start)


def grid_of(rows: list[list[str]], sheet: str = "") -> Grid:
    """Rows of text as a grid."""

    def body(first: int, width: int) -> Body:
        padded = [(row + [""] * width)[:width] for row in rows[first:]]
        columns = [Column.of(strings([row[j] for row in padded])) for j in range(width)]
        return Body(np.arange(len(padded)) + first + 1, columns)

    return Grid(rows[:HEAD_ROWS], body, sheet=sheet)
