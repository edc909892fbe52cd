"""A table whose columns go by our names, and the problems found in it."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import NoReturn

import numpy as np

from longevity.core.arrays import Bools, Ints
from longevity.readers.account import Account, Exclusion, InputProblems, name_rows, quoted, typed
from longevity.readers.files.column import Column, strings
from longevity.readers.sheets import stacking
from longevity.readers.sheets.header import Header, Kind, describe
from longevity.readers.sheets.naming import nearest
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
            cure = f"name it with `columns: {{{name}: {typed(near) if near else 'ITS NAME'}}}`"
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
        return name_rows(self._numbers(rows))

    def _numbers(self, rows: Bools) -> Ints:
        numbers = np.sort(self.rows[rows], kind="stable")
        return numbers[np.diff(numbers, prepend=-1) > 0]

    def without(self, rows: Bools, reason: str) -> Sheet:
        """The table without some rows, which the account lists with the reason."""
        if not rows.any():
            return self
        count = len(self._numbers(rows))
        self.account.left_out.append(Exclusion(count, self.where(rows), reason))
        self.account.rows -= count
        if rows.all():
            self.refuse(f"no row is left once these are set aside: {reason}.")
        return self.take(np.flatnonzero(~rows))

    def take(self, kept: Ints) -> Sheet:
        """The rows at these positions."""
        return replace(self, rows=self.rows[kept], cells=[cells.take(kept) for cells in self.cells])

    def stacked(self, *values: str) -> Sheet:
        """A table with a column for each sex, age, year or maturity, as a long one of `values`."""
        header, axis = self.header, self.header.axis
        runs = {name: stacking.run_of(header, name, alone=len(values) == 1) for name in values}
        labels = list(runs[values[0]].values())
        odd = stacking.dropped_column(header, self.cells, set(self.places.values()))
        for problem in filter(
            None, [*(stacking.repetition(header, r) for r in runs.values()), odd]
        ):
            self.refuse(problem)
        if not labels or any(set(run.values()) != set(labels) for run in runs.values()):
            self.refuse(f"it needs a column of {' and of '.join(values)} for each {axis}.")
        keys = {name: j for name, j in self.places.items() if name not in (axis, *values)}
        kept = sorted({*range(min(header.spread)), *keys.values()})
        again = np.tile(np.arange(len(self)), len(labels))
        cells, names = [self.cells[j].take(again) for j in kept], [header.cells[j] for j in kept]
        places = {name: kept.index(j) for name, j in keys.items()}
        own, sexes = zip(*labels, strict=True)
        axes = {"sex": sexes, axis: own} if all(sexes) else {axis: own}
        for name, texts in axes.items():
            places[name] = len(cells)
            cells.append(Column(strings(texts)).take(np.repeat(np.arange(len(labels)), len(self))))
            names.append(name)
        for name, run in runs.items():
            order = sorted(run, key=lambda j: labels.index(run[j]))
            headings = [header.cells[j] for j in order]
            shown = " and ".join(headings) if axis == "sex" else f"{headings[0]} to {headings[-1]}"
            self.account.columns[name] = f"the columns {shown}"
            places[name] = len(cells)
            cells.append(Column.joined([self.cells[j] for j in order]))
            names.append(headings[0])
        long = Header(header.row, names, {}, left=header.left)
        return replace(self, header=long, rows=self.rows[again], cells=cells, places=places)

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
        found = self.header.named.get(old, [])
        if not all(self.cells[j].text.equals(self[old].text) for j in found[1:]):
            self.refuse(
                f"several columns could be {new}: {', '.join(map(self.header.label, found))}. "
                f"Choose one, as in `columns: {{{new}: {self.header.label(found[0])}}}`."
            )
        self.account.columns[new] = self.account.columns.pop(old)
        return replace(self, places={new if n == old else n: j for n, j in self.places.items()})
