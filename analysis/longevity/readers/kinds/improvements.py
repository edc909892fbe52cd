"""Improvements of a base table: by age and year, by age alone, or as a shift in age."""

from __future__ import annotations

from dataclasses import replace
from typing import get_args

import numpy as np

from longevity.core.age_profile import ImprovementForm, Improvements
from longevity.core.arrays import SEXES, Floats, Ints, Sex, runs
from longevity.core.errors import InputError
from longevity.readers import limits
from longevity.readers.files.column import Column, strings
from longevity.readers.sheets import labels, quantities, vocabulary
from longevity.readers.sheets.cells import lay_out, without_totals
from longevity.readers.sheets.header import Kind
from longevity.readers.sheets.opening import SeveralSheets, open_sheet
from longevity.readers.sheets.sheet import Sheet
from longevity.readers.source import File, Source

_KIND = Kind(
    "Improvements need age with a column for each year or sex; or sex, age and improvement or "
    "trend; or birth_year with shift.",
    ("sex", "age", "year", "birth_year", "improvement", "trend", "long_term", "factor", "shift"),
    fewest=2,
    spread=True,
)
_COLUMNS: dict[ImprovementForm, str] = {
    "yearly": "improvement",
    "exponential": "trend",
    "cumulative": "factor",
}
_RATES, _FACTORS = (-0.15, 0.15), (0.0, 5.0)
_LONGEST_SHIFT = 30


def read_improvements(
    *files: File,
    male: File | None = None,
    female: File | None = None,
    form: ImprovementForm | None = None,
) -> Improvements:
    """Read improvements from one file, or from a file or sheet for each sex.

    `form` says what the figures are, where the file does not.
    """
    if form not in (None, *get_args(ImprovementForm)):
        raise InputError(f"form is one of {', '.join(get_args(ImprovementForm))}, not {form!r}.")
    sources = [Source.of(file) for file in files]
    given = zip(SEXES, (male, female), strict=True)
    sources += [replace(Source.of(file), sex=sex) for sex, file in given if file is not None]
    if not sources:
        raise InputError("Give the improvements: one file, or one for each sex.")
    first, *others = [part for source in sources for part in _parts(source, form)]
    for other in others:
        first = _joined(first, other)
    return first


def _parts(source: Source, form: ImprovementForm | None) -> list[Improvements]:
    try:
        return [_part(source, form)]
    except SeveralSheets as several:
        sexes = [vocabulary.sex_in(name) for name in several.sheets]
        if len(sexes) != len(SEXES) or set(sexes) != set(SEXES):
            raise
        named = zip(several.sheets, sexes, strict=True)
        sheets = [name for name, sex in named if source.sex in (None, sex)]
    return [_part(replace(source, sheet=name), form) for name in sheets]


def _joined(one: Improvements, other: Improvements) -> Improvements:
    if shared := set(one.sexes) & set(other.sexes):
        raise InputError(f"Two files hold improvements for {shared.pop()} lives. Give each a sex.")
    men, women = sorted((one, other), key=lambda part: SEXES.index(part.sexes[0]))
    if _extent(men) != _extent(women):
        raise InputError(
            f"The men's improvements are {_extent(men)}, but the women's {_extent(women)}. "
            "Both must have the same form and range."
        )
    limits_given = [part.long_term for part in (men, women) if part.long_term is not None]
    return replace(
        men,
        sexes=SEXES,
        values=np.concatenate([men.values, women.values]),
        long_term=np.concatenate(limits_given) if limits_given else None,
    )


def _extent(part: Improvements) -> str:
    years = "" if part.years is None else f" in {runs(part.years)}"
    limit = "" if part.long_term is None else ", with long-term rates"
    return f"{part.form} for {runs(part.rows)}{years}{limit}"


def _part(source: Source, form: ImprovementForm | None) -> Improvements:
    # A column that the study names is that one, even if its header tells of a sex.
    named = any(source.columns.get(name) for name in (*_COLUMNS.values(), "shift"))
    with open_sheet(source, replace(_KIND, spread=not named)) as opened:
        sheet = without_totals(opened, ("sex", "age", "year", "birth_year"))
        if form == "shift" or (not form and sheet.has("birth_year") and not sheet.has("age")):
            return _shifts(sheet)
        sheet.require("age")
        return _by_age(*_long(_with_plain_ages(sheet), form))


def _with_plain_ages(sheet: Sheet) -> Sheet:
    """The first age of an American scale is such as `≤ 20`, and notes follow its last row."""
    notes = ~sheet["age"].matches(r"\d") | sheet["age"].matches(r"[a-z]{3,} [a-z]{3,} [a-z]{3,}")
    place = sheet.places["age"]
    bare = np.all([each.empty for j, each in enumerate(sheet.cells) if j != place], axis=0)
    sheet = sheet.without(notes & bare, "a note")
    if not sheet["age"].matches("^(≤|<=)").any():
        return sheet
    positions, texts = sheet["age"].distinct
    plain = Column(strings([text.removeprefix("<=").lstrip("≤ ") for text in texts]))
    return sheet.with_column("age", plain.take(positions))


def _long(sheet: Sheet, form: ImprovementForm | None) -> tuple[Sheet, ImprovementForm]:
    """The table with its figures in the column of their form."""
    present = [each for each, column in _COLUMNS.items() if sheet.has(column)]
    if len(present) > 1 and form not in present:
        sheet.refuse(f"it has figures of several kinds. Choose with `form: {present[0]}`.")
    if present:
        form = form or present[0]
        named = form in present
        return sheet if named else sheet.renamed(_COLUMNS[present[0]], _COLUMNS[form]), form
    if not sheet.header.spread:
        sheet.require("improvement")
    if not form and sheet.header.axis == "sex" and not sheet.has("year"):
        sheet.refuse(
            "it does not say how its rates apply. Set `form: yearly` for q (1 - rate)^years, as in "
            "British and American tables, or `form: exponential` for q exp(-rate × years), as in "
            "German and Austrian ones."
        )
    form = form or "yearly"
    return sheet.stacked(_COLUMNS[form]), form


def _by_age(sheet: Sheet, form: ImprovementForm) -> Improvements:
    sheet, column = labels.of_given_sex(sheet), _COLUMNS[form]
    if form == "cumulative":
        sheet.require("year")
    values = quantities.fractions(sheet, column, _FACTORS if form == "cumulative" else _RATES)
    if form == "cumulative":
        sheet.flag(values <= 0, "the factor is {}, but it must be above 0.", column)
    elif np.nanmedian(values) > 0.3:
        sheet.refuse(
            "its figures are too high for yearly improvements. If they are in percent, set `unit: "
            "percent`; if they are factors on the base table, `form: cumulative`."
        )
    else:
        sheet.flag(np.abs(values) >= 1, "the rate is {}, 100% a year or more.", column)
    limit = quantities.fractions(sheet, "long_term", _RATES) if sheet.filled("long_term") else None
    layout = lay_out(sheet)
    arrays = [layout.array(each) for each in (values, limit) if each is not None]
    if (gaps := np.asarray(np.isnan(arrays).any(axis=0))).any():
        sheet.refuse(f"it has no figure for {layout.axes.name(gaps)}.")
    axes = layout.axes
    sheet.note(f"An age outside {axes.ages[0]}-{axes.ages[-1]} takes the nearest one's figures.")
    years = axes.years if sheet.has("year") else None
    long_term = None if limit is None else arrays[1][0, :, :, -1]
    return Improvements(form, axes.sexes, axes.ages, years, arrays[0][0], long_term)


def _shifts(sheet: Sheet) -> Improvements:
    sheet.require("birth_year")
    if not sheet.has("shift"):
        found = {j: vocabulary.sex_in(cell) for j, cell in enumerate(sheet.header.cells)}
        if not (spread := {j: str(sex) for j, sex in found.items() if sex}):
            sheet.require("shift")
        headings = [sheet.header.cells[j] for j in spread]
        sheet.account.ignored = [cell for cell in sheet.account.ignored if cell not in headings]
        sheet = replace(sheet, header=replace(sheet.header, axis="sex", spread=spread))
        sheet = sheet.stacked("shift")
    sheet = labels.of_given_sex(sheet)
    sheet = sheet.without(sheet["shift"].missing, "no shift")
    years = quantities.numbers(sheet, "birth_year", "year", required=True)
    wrong = (years < limits.YEARS[0]) | (years > limits.YEARS[1])
    sheet.flag(wrong, "birth_year is {}. Write it with four digits.", "birth_year")
    shift = quantities.numbers(sheet, "shift", "small")
    sheet.flag(np.abs(shift) > _LONGEST_SHIFT, "shift is {}, which is too many years.", "shift")
    born, sex = quantities.whole(sheet, "birth_year", years), labels.sexes(sheet, by_name=True)
    quantities.whole(sheet, "shift", shift)
    sheet.settle()
    sexes, rows, values = _by_birth_year(sheet, sex, born, shift)
    sheet.note(f"A year of birth outside {rows[0]}-{rows[-1]} takes the nearest one's shift.")
    return Improvements("shift", sexes, rows, None, values[:, :, None])


def _by_birth_year(
    sheet: Sheet, sex: Ints, born: Ints, shift: Floats
) -> tuple[tuple[Sex, ...], Ints, Floats]:
    codes, layer = np.unique(sex, return_inverse=True)
    rows = np.arange(born.min(), born.max() + 1)
    cell = layer * len(rows) + born - rows[0]
    sheet.flag(np.bincount(cell)[cell] > 1, "this year of birth occurs twice. Keep one row.")
    values = np.full((len(codes), len(rows)), np.nan)
    values.flat[cell] = shift
    if (gaps := np.isnan(values).any(axis=0)).any():
        sheet.refuse(f"it has no shift for those born in {runs(rows[gaps])}.")
    return tuple(SEXES[code] for code in codes), rows, values
