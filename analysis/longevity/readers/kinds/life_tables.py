"""Life tables: death probabilities, death rates or survivors, in one file or one for each sex."""

from __future__ import annotations

import datetime
import re
from dataclasses import replace

import numpy as np

from longevity.core.arrays import SEXES, Floats, Sex, runs
from longevity.core.dates import moment
from longevity.core.errors import InputError
from longevity.core.table import LifeTable
from longevity.readers.account import InputProblems, problems_of, quoted, remarking
from longevity.readers.kinds import hmd
from longevity.readers.kinds.exposures import at_year_end
from longevity.readers.kinds.tables import ending, figures, generations, human
from longevity.readers.sheets import labels, meaning, quantities, vocabulary
from longevity.readers.sheets.axis_labels import age_label, bare_year, paired_sexes
from longevity.readers.sheets.cells import Axes, in_plain_labels, lay_out, without_totals
from longevity.readers.sheets.header import Kind, describe
from longevity.readers.sheets.opening import SeveralSheets, open_sheet
from longevity.readers.sheets.sheet import Sheet
from longevity.readers.sheets.spread import TABLE_COLUMNS
from longevity.readers.source import File, Source

_KIND = Kind(
    "A life table needs sex, age, q and usually year; or age with a column for each year or sex.",
    ("sex", "age", "year", "birth_year", "q", "mx", "lx", "value"),
    fewest=2,
    spread=True,
    incidental=("value", "birth_year"),
    options=("year_type", "closure", "age_at"),
)
_SPAN = r"^\d{4}\D+\d{2,4}$"
_STALE_YEARS = 10
_UNUSED_AGES = 5
"""Fewer empty rows at the top of a table are more likely a gap."""


def read_table(
    *files: File,
    male: File | None = None,
    female: File | None = None,
    valuation: datetime.date | int | None = None,
) -> LifeTable:
    """Read a life table from one file, or from a file for each sex.

    A file's sex is that of its keyword, of its sex column, or of a word in its name. A table that
    ends long before the `valuation` date or year draws a warning.
    """
    sources = [Source.of(file) for file in files]
    given = zip(SEXES, (male, female), strict=True)
    sources += [replace(Source.of(file), sex=sex) for sex, file in given if file is not None]
    if not sources:
        raise InputError("Give a life table: one file, or one for each sex.")
    year = None if valuation is None else moment(valuation).year
    parts, problems = [], list[str]()
    with remarking() as warn:
        for source in sources:
            try:
                parts += [(source.name, table) for table in _tables(source, year)]
            except InputError as error:
                problems += problems_of(error)
        if problems:
            raise InputProblems(*problems)
        table = _joined(parts)
        for doubt in human.doubts(table.ages[:-1], table.q[:, :-1]):
            warn(f"{doubt} Check its columns and `unit`.")
    return table


def _tables(source: Source, year: int | None) -> list[LifeTable]:
    try:
        return [_table(source, year)]
    except SeveralSheets as several:
        periods = {name: bare_year(name) or "" for name in several.sheets}
        if all(re.match(_SPAN, span) for span in periods.values()):
            latest = max(periods, key=periods.__getitem__)
            return [_table(replace(source, sheet=latest), year, among=len(periods))]
        sexes = _sexes_of(several.sheets)
        if sorted(sexes.values()) != sorted(SEXES):
            raise
    return [
        _table(replace(source, sheet=name, sex=sex), year)
        for name, sex in sexes.items()
        if source.sex in (None, sex)
    ]


def _sexes_of(sheets: dict[str, str]) -> dict[str, Sex]:
    """The sex of each sheet, if all have one. Period tables go before the same by cohort."""
    periods = [name for name in sheets if meaning.says(meaning.CALENDAR_YEARS, name)]
    cohorts = [name for name in sheets if meaning.says(meaning.GENERATIONS, name)]
    names = periods if periods and len(periods + cohorts) == len(sheets) else list(sheets)
    paired = paired_sexes({name: name for name in names})
    found = {
        name: sex
        for name in names
        if (
            sex := vocabulary.sex_of(name)
            or vocabulary.sex_in(name)
            or vocabulary.sex_in(sheets[name])
            or paired.get(name)
        )
    }
    return found if len(found) == len(names) else {}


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


def _table(source: Source, year: int | None, among: int = 1) -> LifeTable:
    with open_sheet(source, _KIND) as opened:
        if among > 1:
            opened.warn(
                f"Of its {among} periods the latest, {source.sheet}, is read. `sheet` picks one."
            )
        title = hmd.title_of(opened)
        if title and title.content not in ("life tables", "death rates"):
            opened.refuse(f"it holds the HMD's {title.content}, and is no life table.")
        if opened.has("birth_year") and not opened.has("year"):
            opened = opened.renamed("birth_year", "year")
        if opened.header.axis != "age":
            opened.require("age")
        _warn_of_ignored(opened)
        sheet, measure = figures.in_one_column(without_totals(_up_to_open_age(opened)))
        sheet = _one_period(in_plain_labels(hmd.one_territory(without_totals(sheet))))
        sheet = _from_first_figure(labels.of_given_sex(sheet), TABLE_COLUMNS[measure])
        layout = lay_out(sheet)
        sheet.settle()
        axes, given = layout.axes, figures.read_figures(sheet, layout, measure)
        by_birth = generations.by_birth(sheet, axes.years, given, survivors=measure == "survivors")
        q = figures.probabilities(sheet, axes, given, measure)
        figures.require_mortality(sheet, axes, q, measure)
        if by_birth:
            axes, q = generations.by_calendar_year(sheet, axes, q)
        if np.isnan(q).any():
            sheet.refuse(
                f"it has no figure for {axes.name(np.isnan(q)[None])}. A life table needs every "
                "age and year between its first and last."
            )
        if at_year_end(sheet):
            q = _by_exact_age(sheet, axes, q)
        last = np.nan_to_num(given[:, -1])
        stated = axes.open_age is None and bool(np.all(last == (measure != "survivors")))
        ages, q = ending.closed(sheet, axes, q, stated=stated)
        if year and sheet.has("year") and axes.years[-1] < year - _STALE_YEARS:
            sheet.warn(
                f"It ends in {axes.years[-1]}, {year - axes.years[-1]} years before the valuation, "
                "and that year is repeated. If its years are those of birth, set "
                "`year_type: birth`."
            )
        return LifeTable(axes.sexes, ages, axes.years, q, period=not sheet.has("year"))


def _warn_of_ignored(sheet: Sheet) -> None:
    """Factors, trends, and columns of one sex that do not say what they hold."""
    header = sheet.header
    others = [
        header.cells[j]
        for j, measure in header.measures.items()
        if header.cells[j] in sheet.account.ignored
        and (measure == "other" or (j in header.sexes and not measure))
        and sheet.cells[j].matches(r"\d").any()
    ]
    if others and not sheet.source.columns:
        sheet.warn(f"Its columns {describe(others)} are not used. `columns` says which are.")


def _up_to_open_age(sheet: Sheet) -> Sheet:
    """Where each age has one row, those without an age under the open group are notes."""
    if not sheet.has("age") or sheet.has("sex") or sheet.has("year"):
        return sheet
    codes, texts = sheet["age"].distinct
    ages = [age_label(text) or "" for text in texts]
    aged = np.flatnonzero(np.array(list(map(bool, ages)))[codes])
    if not (len(aged) and ages[codes[aged[-1]]].endswith("+")):
        return sheet
    return sheet.without(np.arange(len(sheet)) > aged[-1], "a note under the open age group")


def _from_first_figure(sheet: Sheet, column: str) -> Sheet:
    """Beside other tables, that of pensioners may begin at a later age than the rows do."""
    if not (missing := sheet[column].missing).any() or missing.all():
        return sheet
    ages = quantities.ages(sheet.trial())[0]
    early = ages < np.nan_to_num(ages[~missing]).min()
    if not early.any() or len(np.unique(ages[early])) < _UNUSED_AGES:
        return sheet
    return sheet.without(early, "no figure at these first ages")


def _one_period(sheet: Sheet) -> Sheet:
    """A table of several years together, such as 2021-2023, is a period table."""
    if not (sheet.has("year") and (spans := sheet["year"].matches(_SPAN)).any()):
        return sheet
    codes, texts = sheet["year"].distinct
    if not spans.all():
        sheet.refuse(
            f"the year {quoted(sheet['year'][int(spans.argmax())])} is no single year, as the "
            f"others are. Correct it, or choose one, as in `where: {{year: {max(texts)}}}`."
        )
    if len(texts) > 1:
        sheet.warn(
            f"Of its {len(texts)} periods the latest, {max(texts)}, is read. "
            f"`where: {{year: {max(texts)}}}` picks one."
        )
    sheet = sheet.take(np.flatnonzero(codes == texts.index(max(texts))))
    return replace(sheet, places={name: j for name, j in sheet.places.items() if name != "year"})


def _by_exact_age(sheet: Sheet, axes: Axes, q: Floats) -> Floats:
    """The year of those who are x on 31 December runs, on average, from age x - 1/2 to x + 1/2."""
    sheet.note(
        "Its ages are those on 31 December, so the survival from exact age x is taken as the root "
        "of the product of those at x and x + 1."
    )
    survival = 1 - q
    halves = np.sqrt(survival)
    # The year of birth is half a year of life already.
    first = np.where((axes.ages == 0)[:, None], survival, halves)
    following = np.concatenate([halves[:, 1:], halves[:, -1:]], axis=1)
    return np.asarray(1 - first * np.where(following > 0, following, halves))
