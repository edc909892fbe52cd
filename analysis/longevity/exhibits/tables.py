"""Tables that hold real numbers and know how to print them."""

from __future__ import annotations

import html
import math
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import TypeAlias

from longevity.core.quantiles import Estimate
from longevity.exhibits.formats import TEXT, Format

Plain: TypeAlias = float | int | str | None
Value: TypeAlias = Plain | Estimate


@dataclass(frozen=True)
class Cell:
    """A value with a format of its own, for a column of mixed quantities."""

    value: Value
    style: Format


@dataclass(frozen=True, eq=False)
class Table:
    """A caption, a header and a format for each column, and rows of values.

    A column whose format is `TEXT` is aligned left. In the first `grouped` columns, a value that
    repeats the row above is not printed again. `note` stands under the table. An `Estimate` is
    printed to the digits that it has, with ± its error. The rows at the positions in `strong` are
    bold.
    """

    caption: str
    columns: Sequence[tuple[str, Format]]
    rows: Sequence[Sequence[Value | Cell]]
    note: str = ""
    grouped: int = 0
    strong: Sequence[int] = ()

    def __post_init__(self) -> None:
        if any(len(row) != len(self.columns) for row in self.rows):
            raise ValueError(f"A row of {self.caption!r} lacks {len(self.columns)} values.")

    @property
    def headers(self) -> list[str]:
        """The headers as printed, with their units."""
        return [
            f"{header} ({style.shown_unit})" if style.shown_unit else header
            for header, style in self.columns
        ]

    @property
    def numeric(self) -> list[bool]:
        """Which columns are aligned right."""
        return [style is not TEXT for _, style in self.columns]

    def values(self) -> list[list[Plain]]:
        """The rows as plain, unrounded values; None where one is missing."""
        return [[_plain(cell) for cell in row] for row in self.rows]

    def errors(self) -> list[list[Plain]]:
        """The Monte Carlo error of each value; None where it has none."""
        held = [[_held(cell) for cell in row] for row in self.rows]
        return [[_plain(c.error) if isinstance(c, Estimate) else None for c in row] for row in held]

    def printed(self) -> list[list[str]]:
        """The rows as text."""
        rows = [
            [
                cell.style(cell.value) if isinstance(cell, Cell) else style(cell)
                for cell, (_, style) in zip(row, self.columns, strict=True)
            ]
            for row in self.rows
        ]
        return [
            [
                "" if n and j < self.grouped and row[: j + 1] == rows[n - 1][: j + 1] else text
                for j, text in enumerate(row)
            ]
            for n, row in enumerate(rows)
        ]

    def _repr_html_(self) -> str:
        def line(tag: str, cells: Sequence[str]) -> str:
            return "<tr>" + "".join(f"<{tag}>{html.escape(c)}</{tag}>" for c in cells) + "</tr>"

        body = line("th", self.headers) + "".join(line("td", row) for row in self.printed())
        return f"<table><caption>{html.escape(self.caption)}</caption>{body}</table>"


def _held(cell: Value | Cell) -> Value:
    return cell.value if isinstance(cell, Cell) else cell


def _plain(cell: Value | Cell) -> Plain:
    value = _held(cell)
    if isinstance(value, Estimate):
        value = value.value
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, Integral):
        return int(value)
    return float(value) if math.isfinite(value) else None
