"""Rows with a sex, an age and a year, laid out as an array."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from longevity.core.arrays import SEXES, Bools, Floats, Ints, Sex
from longevity.readers import limits
from longevity.readers.sheets import labels, quantities, vocabulary
from longevity.readers.sheets.sheet import Sheet


@dataclass(frozen=True, eq=False)
class Axes:
    """The groups, sexes, ages and years of a table. A table without groups has one, unnamed."""

    groups: tuple[str, ...]
    sexes: tuple[Sex, ...]
    ages: Ints
    years: Ints
    open_age: int | None

    @property
    def shape(self) -> tuple[int, int, int, int]:
        """Of an array [group, sex, age, year]."""
        return max(len(self.groups), 1), len(self.sexes), len(self.ages), len(self.years)

    def name(self, mask: Bools, most: int = 6) -> str:
        """The first cells that `mask` [group, sex, age, year] marks, as text for a message."""
        cells = [
            f"{self.sexes[s]} aged {self.ages[x]}"
            + (f" in {self.years[t]}" if self.years[t] else "")
            + (f" of group {self.groups[g]}" if self.groups else "")
            for g, s, x, t in np.argwhere(mask)[:most]
        ]
        others = int(mask.sum()) - most
        return "; ".join(cells) + (f"; and {others:,} more" if others > 0 else "")


@dataclass(frozen=True, eq=False)
class Layout:
    """Where each row of a sheet belongs: its position in the flattened array."""

    axes: Axes
    place: Ints

    def array(self, values: Floats) -> Floats:
        """The rows' `values` as [group, sex, age, year]; NaN where there is no row."""
        array = np.full(self.axes.shape, np.nan)
        array.flat[self.place] = values
        return array

    def cells(self, rows: Bools) -> Bools:
        """The cells of some rows."""
        return np.asarray(self.array(rows.astype(np.float64)) > 0)

    def flag(self, sheet: Sheet, rows: Bools, problem: str) -> None:
        """Record a problem with its rows and its cells, for which `{}` stands."""
        if rows.any():
            sheet.flag(rows, problem.replace("{}", self.axes.name(self.cells(rows))))


def without_totals(sheet: Sheet, names: tuple[str, ...] = ("sex", "age", "year", "group")) -> Sheet:
    """The table without the rows that one of these columns labels as a total."""
    totals = np.zeros(len(sheet), bool)
    keys = [sheet[name] for name in names if sheet.has(name)]
    for column in keys:
        totals |= column.matches(vocabulary.TOTAL)
    keyless = np.any([column.empty for column in keys], axis=0)
    totals |= keyless & sheet.cells[0].matches(vocabulary.TOTAL)
    return sheet.without(totals, "a total of other rows")


def lay_out(sheet: Sheet) -> Layout:
    """Place every row. Each cell may occur once, and the ages must be single ones."""
    age, open_ended = quantities.whole_ages(sheet)
    year = quantities.years(sheet) if sheet.has("year") else np.zeros_like(age)
    sex = labels.sexes(sheet, by_name=True)
    group, names = np.zeros_like(age), tuple[str, ...]()
    if sheet.filled("group"):
        group, names = labels.groups(sheet, limits.MOST_GROUPS)
    sheet.settle()

    # Abridged tables begin with the ages 0, 1 and 5.
    steps = np.diff(np.unique(age[age >= 5])).tolist()
    if len(steps) > 1 and set(steps) <= {5, 10}:
        sheet.refuse(
            "its ages go up in steps of five, as those of age bands do. Single ages are needed: "
            "export the data by single year of age."
        )
    open_age = int(age[open_ended].min()) if open_ended.any() else None
    codes, sex = np.unique(sex, return_inverse=True)
    ages, years = np.arange(age.min(), age.max() + 1), np.arange(year.min(), year.max() + 1)
    axes = Axes(names, tuple(SEXES[code] for code in codes), ages, years, open_age)
    place = np.ravel_multi_index((group, sex, age - ages[0], year - years[0]), axes.shape)
    layout = Layout(axes, np.asarray(place, dtype=np.int64))
    cure = "Keep one row for each, or add them up yourself"
    if "group" in sheet.kind.columns and not names and sheet.account.ignored:
        cure += "; if they are of different groups, name that column with `columns: {group: NAME}`"
    twice = np.bincount(layout.place)[layout.place] > 1
    layout.flag(sheet, twice, f"the same cell occurs twice or more: {{}}. {cure}.")
    return layout
