"""Life tables: death probabilities, death rates or survivors, in one file or one for each sex."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from longevity.core.arrays import SEXES, Floats, runs
from longevity.core.errors import InputError
from longevity.core.table import LifeTable
from longevity.readers.account import InputProblems, problems_of
from longevity.readers.kinds import hmd
from longevity.readers.sheets import labels, quantities, vocabulary
from longevity.readers.sheets.cells import Layout, lay_out, without_totals
from longevity.readers.sheets.header import Kind
from longevity.readers.sheets.meaning import unit_in
from longevity.readers.sheets.numbers import written
from longevity.readers.sheets.opening import SeveralSheets, open_sheet
from longevity.readers.sheets.sheet import Sheet
from longevity.readers.source import File, Measure, Source

_KIND = Kind(
    "A life table needs sex, age, q and usually year; or age with a column for each year or sex.",
    ("sex", "age", "year", "q", "mx", "lx"),
    fewest=2,
    spread=True,
)
_COLUMNS: dict[Measure, str] = {"probabilities": "q", "rates": "mx", "survivors": "lx"}
_FSA_HEADER = {"alder", "kvinder", "maend"}


def read_table(*files: File, male: File | None = None, female: File | None = None) -> LifeTable:
    """Read a life table from one file, or from a file for each sex.

    A file's sex is that of its keyword, of its sex column, or of a word in its name.
    """
    sources = [Source.of(file) for file in files]
    given = zip(SEXES, (male, female), strict=True)
    sources += [replace(Source.of(file), sex=sex) for sex, file in given if file is not None]
    if not sources:
        raise InputError("Give a life table: one file, or one for each sex.")
    parts, problems = [], list[str]()
    for source in sources:
        try:
            parts += [(source.name, table) for table in _tables(source)]
        except InputError as error:
            problems += problems_of(error)
    if problems:
        raise InputProblems(*problems)
    return _joined(parts)


def _tables(source: Source) -> list[LifeTable]:
    try:
        return [_table(source)]
    except SeveralSheets as several:
        sexes = [vocabulary.sex_in(name) for name in several.sheets]
        if len(sexes) != len(SEXES) or set(sexes) != set(SEXES):
            raise
        sheets = [
            n for n, sex in zip(several.sheets, sexes, strict=True) if source.sex in (None, sex)
        ]
    return [_table(replace(source, sheet=name)) for name in sheets]


def _joined(parts: list[tuple[str, LifeTable]]) -> LifeTable:
    (name, first), *others = parts
    by_sex: dict[str, tuple[str, Floats]] = {}
    for other, table in parts:
        if not (
            np.array_equal(table.ages, first.ages) and np.array_equal(table.years, first.years)
        ):
            raise InputError(
                f"{name} covers {_extent(first)}, but {other} {_extent(table)}. "
                "The tables of the two sexes must cover the same ages and years."
            )
        for sex, q in zip(table.sexes, table.q, strict=True):
            if sex in by_sex:
                raise InputError(
                    f"{by_sex[sex][0]} and {other} both hold {sex} lives. Give one table a sex."
                )
            by_sex[sex] = other, q
    sexes = tuple(sex for sex in SEXES if sex in by_sex)
    return (
        replace(first, sexes=sexes, q=np.array([by_sex[s][1] for s in sexes])) if others else first
    )


def _extent(table: LifeTable) -> str:
    return f"the ages {runs(table.ages)}" + ("" if table.period else f" in {runs(table.years)}")


def _table(source: Source) -> LifeTable:
    with open_sheet(source, _KIND) as opened:
        title = hmd.title_of(opened)
        if title and title.content not in ("life tables", "death rates"):
            opened.refuse(f"it holds the HMD's {title.content}, and is no life table.")
        if title and "cohort" in title.grid:
            opened.refuse("it is by year of birth, but a table by calendar year is needed.")
        opened.require("age")
        sheet, measure = _long(without_totals(opened))
        sheet, column = labels.of_given_sex(sheet), _COLUMNS[measure]
        if measure == "survivors":
            values = quantities.numbers(sheet, column, "count")
        else:
            values = quantities.fractions(sheet, column, (-np.inf, 1 if column == "q" else 10))
        layout = lay_out(sheet)
        layout.flag(sheet, values < 0, f"{column} is negative for {{}}.")
        if measure == "probabilities" and not sheet.problems:
            layout.flag(sheet, values > 1, "q exceeds 1 for {}. Check `unit`.")
        sheet.settle()
        q, axes = _probabilities(sheet, layout, values, measure), layout.axes
        _check_shape(sheet, layout, q)
        return LifeTable(axes.sexes, axes.ages, axes.years, q[0], period=not sheet.has("year"))


def _long(sheet: Sheet) -> tuple[Sheet, Measure]:
    """The table with its figures in one column, and what those are."""
    holds = sheet.source.holds
    present = [measure for measure, column in _COLUMNS.items() if sheet.has(column)]
    if present:
        measure = holds or present[0]
        if measure not in present:
            sheet = sheet.renamed(_COLUMNS[present[0]], _COLUMNS[measure])
        return sheet, measure
    if not sheet.header.spread:
        sheet.require("q")
    measure = holds or _measure(sheet)
    return sheet.stacked(_COLUMNS[measure]), measure


def _measure(sheet: Sheet) -> Measure:
    """What the figures are, in a table whose columns are headed by a sex or a year."""
    first = min(sheet.header.spread)
    heading, title = sheet.header.cells[first], hmd.title_of(sheet)
    if (title and title.content == "death rates") or re.match(r"(mx|mu)(\b|_)", heading.lower()):
        return "rates"
    if set(map(vocabulary.key, filter(None, sheet.header.cells))) == _FSA_HEADER:
        sheet.warn(
            "It is laid out as the Danish FSA's benchmark, so its figures are taken as death "
            "rates. If they are probabilities, set `holds: probabilities`."
        )
        return "rates"
    if sheet.source.unit or unit_in(heading):
        return "probabilities"
    cells = written(sheet.cells[first])
    readings = (cells.values("point"), cells.values("comma"))
    for values in (each[np.isfinite(each)] for each in readings):
        if len(values) > 1 and values[0] == values.max() >= 1 and values[-1] < values[0]:
            ages = written(sheet["age"]).values("point")
            if not ages[0] > ages[1]:
                return "survivors"
    return "probabilities"


def _probabilities(sheet: Sheet, layout: Layout, values: Floats, measure: Measure) -> Floats:
    q = layout.array(values)
    if measure == "rates":
        sheet.note("Death rates m are turned into probabilities by q = 1 - exp(-m).")
        q = -np.expm1(-q)
    if measure == "survivors":
        if sheet.has("year"):
            sheet.note("The survivors of each year are taken as that year's period table.")
        sheet.note("Survivors l are turned into probabilities by q = 1 - l(x + 1) / l(x).")
        q = _from_survivors(sheet, layout, q)
    # One sex's table may end before the other's: nobody outlives a q of 1.
    q[np.isnan(q) & (np.cumsum(q == 1, axis=2) > 0)] = 1.0
    if np.isnan(q).any():
        sheet.refuse(
            f"it has no figure for {layout.axes.name(np.isnan(q))}. A life table needs every age "
            "and year between its first and last."
        )
    if np.any(q[:, :, -1] < 1):
        sheet.note(f"The last age, {layout.axes.ages[-1]}, closes the table: q is 1 there.")
    return q


def _from_survivors(sheet: Sheet, layout: Layout, alive: Floats) -> Floats:
    beyond = np.cumsum(np.isfinite(alive)[:, :, ::-1], axis=2)[:, :, ::-1] == 0
    alive = np.where(beyond & ~beyond[:, :, :1], 0.0, alive)
    following = np.concatenate([alive[:, :, 1:], np.zeros_like(alive[:, :, :1])], axis=2)
    if (rising := following > alive).any():
        sheet.refuse(f"the survivors rise after {layout.axes.name(rising)}, which cannot be.")
    return np.asarray(1 - np.divide(following, alive, out=np.zeros_like(alive), where=alive != 0))


def _check_shape(sheet: Sheet, layout: Layout, q: Floats) -> None:
    ages = layout.axes.ages
    if ages[0] <= 60 and ages[-1] > 90 and np.all(q[:, :, 90 - ages[0]] < q[:, :, 60 - ages[0]]):
        sheet.warn("Its mortality is lower at age 90 than at 60. Check that it is a life table.")
