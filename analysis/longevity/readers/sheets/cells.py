"""Rows with a sex, an age and a year, laid out as an array."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from longevity.core.arrays import SEXES, Bools, Floats, Ints, Sex
from longevity.readers import limits
from longevity.readers.sheets import axis_labels, choosing, labels, quantities, vocabulary
from longevity.readers.sheets.sheet import Sheet
from longevity.readers.sheets.vocabulary import key

_BAND = r"[0-9]{1,3}-[0-9]{1,3}"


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
            sheet.flag(rows, problem.replace("{}", self.axes.name(self.cells(rows)), 1))


def without_totals(sheet: Sheet, names: tuple[str, ...] = ("sex", "age", "year", "group")) -> Sheet:
    """The table without the rows that one of these columns labels as a total."""
    totals = np.zeros(len(sheet), bool)
    keys = [sheet[name] for name in names if sheet.has(name)]
    if not keys:
        return sheet
    for column in keys:
        totals |= column.matches(vocabulary.TOTAL)
    if "sex" in names and sheet.has("sex"):
        codes, texts = sheet["sex"].distinct
        both = [key(t) in vocabulary.BOTH_SEXES or len(vocabulary.sexes_in(t)) > 1 for t in texts]
        totals |= np.array(both)[codes]
    keyless = np.any([column.empty for column in keys], axis=0)
    totals |= keyless & sheet.cells[0].matches(vocabulary.TOTAL)
    return sheet.without(totals, "a total of other rows")


def in_plain_labels(sheet: Sheet) -> Sheet:
    """The table with its ages, years and sexes as we write them, and without sums of ages."""
    readers = axis_labels.READERS | {"year": _year, "sex": _sex}
    for name, read in readers.items():
        if sheet.has(name):
            column = sheet[name].mapped(lambda text: read(text) or text)  # noqa: B023
            sheet = sheet.with_column(name, column)
    if not sheet.has("age") or not sheet["age"].matches(r"\D").any():
        return sheet
    if (unknown := sheet["age"].matches(f"^{axis_labels.UNKNOWN}$")).any():
        sheet = sheet.without(unknown, "the age is not known")
    texts = sheet["age"].distinct[1]
    singles = {int(text) for text in texts if text.isascii() and text.isdigit()}
    bands = {text: tuple(map(int, text.split("-"))) for text in texts if re.fullmatch(_BAND, text)}
    names = {axis_labels.OPEN: f"{max(singles, default=0) + 1}+"}
    # From one birthday to the next, as in 65-66, is a single age, if the next row is 66-67.
    ends = {last for _, last in bands.values()}
    if all(b - a == 1 for a, b in bands.values()) and any(a in ends for a, _ in bands.values()):
        names |= {text: str(first) for text, (first, _) in bands.items() if first not in singles}
    sheet = sheet.with_column("age", sheet["age"].mapped(lambda text: names.get(text, text)))
    codes, texts = sheet["age"].distinct
    covered = {text for text, (a, b) in bands.items() if singles >= set(range(a, max(b, a + 2)))}
    sums = np.array([text in covered for text in texts])[codes]
    # An open group is a sum too, where its first age has a row of its own in that year.
    year = sheet["year"].numbered()[0] if sheet.has("year") else np.zeros(len(sheet), np.int64)
    for code, text in enumerate(texts):
        if text.endswith("+") and text[:-1] in texts:
            sums |= (codes == code) & np.isin(year, year[codes == texts.index(text[:-1])])
    return sheet.without(sums, "a sum of single ages")


def _year(text: str) -> str | None:
    """The HMD's 1920+ and 1920- stay as they are."""
    return None if text.endswith(("+", "-")) else axis_labels.bare_year(text)


def _sex(text: str) -> str | None:
    return None if vocabulary.sex_of(text) else axis_labels.sex_label(text)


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
    if (twice := np.bincount(layout.place)[layout.place] > 1).any():
        cure = choosing.how_to_choose(sheet, layout.place)
        cure = cure or "Keep one row for each, or add them up yourself"
        if "group" in sheet.kind.columns and not names and sheet.account.ignored:
            cure += "; if they are groups, name that column with `columns: {group: NAME}`"
        layout.flag(sheet, twice, f"the same cell occurs twice or more: {{}}. {cure}.")
    return layout
