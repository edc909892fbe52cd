"""A sheet's columns of figures: counts, amounts, rates, ages and years."""

from __future__ import annotations

from typing import Literal, TypeAlias

import numpy as np

from longevity.core.arrays import Bools, Floats, Ints
from longevity.readers import limits
from longevity.readers.account import quoted
from longevity.readers.sheets import meaning
from longevity.readers.sheets.numbers import Written, written
from longevity.readers.sheets.sheet import Sheet
from longevity.readers.source import Mark, Unit

Size: TypeAlias = Literal["small", "year", "count", "money"]
"""What a column holds. That decides what 1.234 can mean in it."""

DIVISORS: dict[Unit, float] = {
    "decimal": 1,
    "percent": 1e2,
    "per-mille": 1e3,
    "basis-points": 1e4,
    "per-100000": 1e5,
    "per-million": 1e6,
}
COUNTED = ("deaths", "exposure", "deaths_amount", "exposure_amount", "amount", "partner_amount")
_YEARS = r"( ?(years?|yrs?|y|jaar|jr|år|jahre?|ans?))"
_OPEN = (
    rf"{_YEARS}? ?(\+|plus|(and|or) (over|older|above)|(of|en) (ouder|meer)|(og|eller) derover)"
    rf"{_YEARS}?"
)
TERM_SUFFIXES = {
    "months": r" ?(m|mo|mths?|months?|mnd|maand(en)?|mdr?\.?|måned(er)?|monate?|mois)",
    "weeks": r" ?(w|wks?|weeks?)",
    "days": r" ?(d|days?)",
    "years": rf"{_YEARS}| ?(j|jaren|a)",
}
_A_YEAR = {"years": 1.0, "months": 12.0, "weeks": 365.25 / 7, "days": 365.25}
_BAND = r"^\d+ ?(-|–|to|tot|til|t/m) ?\d+"


def numbers(sheet: Sheet, name: str, size: Size, *, required: bool = False) -> Floats:
    """A column of figures; NaN where one is missing."""
    cells = written(sheet[name], money=size == "money")
    sheet.flag(cells.percent, f"{name} is {{}}, but it cannot be a percentage.", name)
    if len(cells.currencies) > 1:
        sheet.refuse(f"{name} mixes {' and '.join(cells.currencies)}. Convert to one currency.")
    sheet.account.currencies = sorted({*sheet.account.currencies, *cells.currencies})
    values = _values(sheet, name, cells, size, required)
    return values * _scale(sheet, name) if name in COUNTED else values


def fractions(sheet: Sheet, name: str, bounds: tuple[float, float]) -> Floats:
    """A column of rates as decimals. Without a sign or a stated unit, they must be in `bounds`."""
    cells = written(sheet[name])
    values = _values(sheet, name, cells, "small", False)
    bare = ~cells.percent & (np.nan_to_num(values) != 0)
    outside = bare & ((values < bounds[0]) | (values > bounds[1]))
    unit, stated = sheet.source.unit, meaning.unit_in(sheet.heading(name))
    # A title may speak of other columns, such as the survivors beside the probabilities.
    if not stated and (outside.any() or name == "rate") and not cells.percent.any():
        stated = meaning.unit_in(sheet.title)
    choose = "Set `unit: percent` or `unit: decimal` (or per-mille, basis-points, per-100000)."
    if unit is None and stated and bare.any():
        # A spreadsheet shows 0.025 as 2.5%, so a header may say % above decimals.
        if outside.any():
            unit = stated
        else:
            doubt = f"the header says {stated}, but {name} is {{}}, which looks like a decimal."
            sheet.flag(bare, f"{doubt} {choose}", name)
    elif unit is None and outside.any():
        doubt = f"{name} is {{}} with no percent sign, which is ambiguous: as a decimal it is"
        beyond = "above" if np.isinf(bounds[0]) else f"outside {bounds[0]:g} to"
        sheet.flag(outside, f"{doubt} {beyond} {bounds[1]:g}. {choose}", name)
    elif unit is None and cells.percent.any():
        typed = bare & (cells.fits["point"] | cells.fits["comma"])
        sheet.flag(typed, f"{name} is {{}}, while other rows have a percent sign. {choose}", name)
    unit = unit or "decimal"
    shown = "percent" if cells.percent.any() else unit.replace("decimal", "decimals")
    sheet.account.units.append(f"{name} in {shown}")
    return np.asarray(values / np.where(cells.percent, 100, DIVISORS[unit]))


def ages(sheet: Sheet, name: str = "age", *, required: bool = True) -> tuple[Floats, Bools]:
    """Ages in years, and which of them begin an open group such as 110+."""
    column = sheet[name]
    bands = column.matches(_BAND)
    if bands.any():
        sheet.flag(
            bands,
            f"{name} is {{}}, an age band. Single ages are needed: export the data by single "
            "year of age (from the HMD, the 1x1 files).",
            name,
        )
        sheet.settle()
    values = _values(sheet, name, written(column, suffix=f"{_OPEN}|{_YEARS}"), "small", required)
    wrong = (values < 0) | (values > limits.OLDEST_AGE)
    sheet.flag(wrong, f"{name} is {{}}, outside 0-{limits.OLDEST_AGE}.", name)
    return np.where(wrong, np.nan, values), column.matches(f"{_OPEN}$")


def whole_ages(sheet: Sheet) -> tuple[Ints, Bools]:
    """As `ages`, where each must be a whole number."""
    values, open_ended = ages(sheet)
    return whole(sheet, "age", values), open_ended


def years(sheet: Sheet) -> Ints:
    """Calendar years. The HMD's + or - after a year is passed over."""
    spans = sheet["year"].matches(r"^\d{4} ?[-–/] ?\d{2,4}$")
    if spans.any():
        sheet.flag(spans, "year is {}. Single calendar years are needed.", "year")
        sheet.settle()
    values = _values(sheet, "year", written(sheet["year"], suffix=r"[+*-]"), "year", True)
    first, last = limits.YEARS
    wrong = (values < first) | (values > last)
    sheet.flag(wrong, f"year is {{}}, outside {first}-{last}. Write it with four digits.", "year")
    return whole(sheet, "year", np.where(wrong, np.nan, values))


def terms(sheet: Sheet, name: str, *, required: bool = True) -> Floats:
    """Terms in years, from such as `10`, `10y` or `6M`. A header may say that they are months."""
    column = sheet[name]
    cells = written(column, suffix="|".join(TERM_SUFFIXES.values()))
    values = _values(sheet, name, cells, "small", required)
    stated = meaning.senses(meaning.TERM_UNITS, sheet.heading(name))
    unit = sheet.source.maturity_unit or (stated[0] if len(stated) == 1 else "years")
    if unit != "years":
        sheet.note(f"A bare {name} is in {unit}.")
    marked = [column.matches(rf"\d(?:{suffix})$") for suffix in TERM_SUFFIXES.values()]
    return np.asarray(
        values / np.select(marked, [_A_YEAR[u] for u in TERM_SUFFIXES], _A_YEAR[unit])
    )


def maturities(sheet: Sheet) -> Floats:
    """A curve's terms in years."""
    values = terms(sheet, "maturity")
    cure = "Give maturities in years, or set `maturity_unit: months` (or days, years)."
    sheet.flag(
        (values < 0) | (values > limits.LONGEST_MATURITY),
        f"maturity is {{}}, outside 0-{limits.LONGEST_MATURITY}. {cure}",
        "maturity",
    )
    bare = not (sheet.source.maturity_unit or sheet["maturity"].matches("[a-z]$").any())
    if bare and not meaning.senses(meaning.TERM_UNITS, sheet.heading("maturity")):
        titled = meaning.says(r"\b(in|en|i) (months|maanden|ma+neder|monaten|mois)\b", sheet.title)
        if titled or (
            len(values) > 2 and np.all(values[values >= 12] % 6 == 0) and np.sum(values >= 12) > 2
        ):
            sheet.refuse(f"its maturities look like months. {cure}")
    return values


def whole(sheet: Sheet, name: str, values: Floats) -> Ints:
    """`values` as whole numbers. One that is missing becomes 0, so it must have been flagged."""
    known = np.nan_to_num(values)
    sheet.flag(known % 1 != 0, f"{name} is {{}}, but it must be a whole number.", name)
    return known.astype(np.int64)


def _scale(sheet: Sheet, name: str) -> float:
    scale = meaning.scale_in(sheet.heading(name)) or sheet.source.scale
    if scale is None and (titled := meaning.scale_in(sheet.title)):
        many = "thousands" if titled < 1e6 else "millions"
        sheet.problems.append(
            f"{sheet.source.name}: its title speaks of {many}. Set `scale: {titled:.0f}` if all "
            "its figures are in those, or `scale: 1` if none is."
        )
    if scale not in (None, 1):
        sheet.note(f"{name} is multiplied by {scale:,.10g}.")
    return scale or 1.0


def _values(sheet: Sheet, name: str, cells: Written, size: Size, required: bool) -> Floats:
    mark = sheet.source.decimal or _decimal_mark(sheet, name, cells, size)
    if mark == "comma" and "decimal comma" not in sheet.account.units:
        sheet.account.units.append("decimal comma")
    values = cells.values(mark)
    unread = np.isnan(values)
    if unread.any():
        missing, other = cells.column.missing, cells.fits["point"] | cells.fits["comma"]
        sheet.flag(
            unread & other & ~cells.fits[mark],
            f"{name} is {{}}, but the column is read with a decimal {mark}. Write all alike.",
            name,
        )
        wrong = unread & ~missing & (cells.fits[mark] | ~other)
        cure = "Correct the cell"
        if not required and np.array_equal(wrong, ~missing):
            cure = f"Map its words with `codes`, or pass it over with `columns: {{{name}: null}}`"
        sheet.flag(wrong, f"{name} is {{}}, which is not a number. {cure}.", name)
        if required:
            sheet.flag(missing, f"{name} is missing. Fill it in, or remove the row.")
    return values


def _decimal_mark(sheet: Sheet, name: str, cells: Written, size: Size) -> Mark:
    """The mark that the column settles. 1.234 alone settles nothing, unless size rules one out."""
    if cells.marks:
        return max(cells.marks, key=lambda mark: int(cells.needing(mark).sum()))
    if not cells.open.any():
        return "point"
    example = cells.column[int(cells.open.argmax())]
    shown: Mark = "comma" if "," in example else "point"
    mixed = (cells.open & cells.column.matches("," if shown == "point" else r"\d\.\d")).any()
    if size == "small" and not mixed:
        return shown
    if size == "year":
        return "point" if shown == "comma" else "comma"
    others = (other for other in COUNTED if other != name and sheet.has(other))
    marks = {mark for other in others for mark in written(sheet[other], money=True).marks}
    if len(marks) == 1 and not mixed:
        (mark,) = marks
        say = sheet.warn if size == "money" else sheet.note
        say(f"{name} is read with a decimal {mark}, like the other columns; `decimal` sets it.")
        return mark
    if size == "count" and shown == "point" and sheet.account.separator in ("commas", "spaces"):
        sheet.note(f"The point in {name} is taken as the decimal mark; `decimal` sets it.")
        return "point"
    sheet.problems.append(
        f"{sheet.source.name}, {sheet.where(cells.open)}: {name} is {quoted(example)}, which is "
        f"ambiguous: the {shown} may mark decimals or thousands, and no other cell settles it. "
        "Set `decimal: point` or `decimal: comma` for this file."
    )
    return shown
