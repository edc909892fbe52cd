"""A table whose columns go by our names, and the problems found in it."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import NoReturn

import numpy as np

from longevity.core.arrays import Bools, Ints
from longevity.readers.account import Account, Exclusion, InputProblems, name_rows, quoted
from longevity.readers.files.column import Column, strings
from longevity.readers.sheets.header import Header, Kind, describe, nearest
from longevity.readers.source import Source


@dataclass(frozen=True, eq=False)
class Sheet:
    """The rows of one file.

    `cells` has every column, and `places` the positions of those we use. `rows` numbers the rows
    as a spreadsheet would. `title` is the text above the header. Sheets made from one another
    share their `account` and `problems`.
    """

    source: Source
    kind: Kind
    header: Header
    title: str
    rows: Ints
    cells: list[Column]
    places: dict[str, int]
    account: Account
    problems: list[str] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, name: str) -> Column:
        self.require(name)
        return self.cells[self.places[name]]

    def has(self, name: str) -> bool:
        """Whether the file has this column."""
        return name in self.places

    def filled(self, name: str) -> bool:
        """Whether the file has this column, with anything in it."""
        return self.has(name) and not self[name].missing.all()

    def heading(self, name: str) -> str:
        """The file's own header of a column."""
        return self.header.cells[self.places[name]]

    def require(self, *names: str) -> None:
        """Refuse the file if it lacks any of these columns."""
        for name in (name for name in names if not self.has(name)):
            near = nearest(name, self.account.ignored, 0.7)
            cure = f"name it with `columns: {{{name}: {near or 'ITS NAME'}}}`"
            if name == "sex":
                cure += ", or give `sex: male` or `sex: female` for the whole file"
            self.problems.append(
                f"{self.source.name} has no column {name!r} among {describe(self.header.cells)}. "
                f"{self.kind.needs} If it goes by another name, {cure}."
            )
        if not all(map(self.has, names)):
            self.settle()

    def flag(self, rows: Bools, problem: str, column: str | None = None) -> None:
        """Record a problem in some rows, and go on. `{}` stands for the first cell of `column`."""
        if rows.any():
            if column:
                problem = problem.replace("{}", quoted(self[column][int(rows.argmax())]), 1)
            self.problems.append(f"{self.source.name}, {self.where(rows)}: {problem}")

    def settle(self) -> None:
        """Refuse the file if any problem has been recorded."""
        if self.problems:
            raise InputProblems(*self.problems)

    def refuse(self, problem: str) -> NoReturn:
        """Refuse the file now."""
        raise InputProblems(*self.problems, f"{self.source.name}: {problem}")

    def note(self, text: str) -> None:
        """Record a rule that was applied."""
        if text not in self.account.notes:
            self.account.notes.append(text)

    def warn(self, text: str) -> None:
        """Record an assumption that may be wrong."""
        if text not in self.account.warnings:
            self.account.warnings.append(text)

    def where(self, rows: Bools) -> str:
        """Some of the rows, as text."""
        return name_rows(np.unique(self.rows[rows]))

    def without(self, rows: Bools, reason: str) -> Sheet:
        """The table without some rows, which the account lists with the reason."""
        if not rows.any():
            return self
        count = len(np.unique(self.rows[rows]))
        self.account.left_out.append(Exclusion(count, self.where(rows), reason))
        self.account.rows -= count
        if rows.all():
            self.refuse(f"no row is left once these are set aside: {reason}.")
        return self.take(np.flatnonzero(~rows))

    def take(self, kept: Ints) -> Sheet:
        """The rows at these positions."""
        return replace(self, rows=self.rows[kept], cells=[cells.take(kept) for cells in self.cells])

    def stacked(self, value: str) -> Sheet:
        """A table with a column for each sex, age or year, as a long one with a column `value`."""
        spread, axis = self.header.spread, self.header.axis
        labels = list(spread.values())
        if twice := [label for label in labels if labels.count(label) > 1]:
            self.refuse(f"two columns are headed by the {axis} {twice[0]}. Keep one of them.")
        if odd := [cell for cell in self.account.ignored if axis != "sex" and cell[0].isdigit()]:
            self.refuse(f"the column {quoted(odd[0])} is headed by no single {axis}. Correct it.")
        headings = [self.header.cells[j] for j in spread]
        shown = " and ".join(headings) if axis == "sex" else f"{headings[0]} to {headings[-1]}"
        self.account.columns[value] = f"the columns {shown}"
        again = np.tile(np.arange(len(self)), len(spread))
        keys = {name: j for name, j in self.places.items() if name not in (axis, value)}
        cells = [self.cells[j].take(again) for j in keys.values()]
        cells.append(Column(strings(labels)).take(np.repeat(np.arange(len(spread)), len(self))))
        cells.append(Column.joined([self.cells[j] for j in spread]))
        names = [*(self.header.cells[j] for j in keys.values()), axis, headings[0]]
        return replace(
            self,
            header=Header(self.header.row, names, {}),
            rows=self.rows[again],
            cells=cells,
            places={name: j for j, name in enumerate([*keys, axis, value])},
        )

    def with_column(self, name: str, column: Column) -> Sheet:
        """The table with other cells in one of our columns, which is added if it is not there."""
        if self.has(name):
            cells = [column if j == self.places[name] else old for j, old in enumerate(self.cells)]
            return replace(self, cells=cells)
        header = replace(self.header, cells=[*self.header.cells, name])
        places = self.places | {name: len(self.cells)}
        return replace(self, header=header, cells=[*self.cells, column], places=places)

    def trial(self) -> Sheet:
        """The same table, on which notes and problems go unrecorded."""
        return replace(self, account=Account("", separator=self.account.separator), problems=[])

    def renamed(self, old: str, new: str) -> Sheet:
        """The table with one of our columns under another of our names."""
        self.account.columns[new] = self.account.columns.pop(old)
        return replace(self, places={new if n == old else n: j for n, j in self.places.items()})
