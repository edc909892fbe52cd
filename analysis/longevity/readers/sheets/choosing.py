"""The rows that the user asks for, and the columns by which they could ask."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from longevity.core.arrays import Ints
from longevity.readers.account import quoted, typed
from longevity.readers.sheets import dates, naming, vocabulary
from longevity.readers.sheets.header import describe
from longevity.readers.sheets.sheet import Sheet

_MOST_TRIED = 30


def as_word(text: str) -> str:
    """A cell or a setting, in the form in which the two are compared. 1.0 is the code 1."""
    return re.sub(r"^(\d+)[.,]0{1,2}$", r"\1", text.strip()).casefold()


def chosen(sheet: Sheet) -> Sheet:
    """The rows that `where` asks for, with their words replaced as `codes` says."""
    for name, value in sheet.source.where.items():
        sheet = _columns(sheet, value) if name == sheet.header.axis else _rows(sheet, name, value)
    for name, given in sheet.source.codes.items():
        if sheet.has(name):
            codes = {as_word(theirs): ours for theirs, ours in given.items()}
            column = sheet[name].mapped(lambda text: codes.get(as_word(text), text))  # noqa: B023
            sheet = sheet.with_column(name, column)
    return sheet


def constants(sheet: Sheet) -> dict[str, str]:
    """The words that an unused column has in every row, such as a unit, by its header."""
    used = {*sheet.places.values(), *sheet.header.spread}
    found = {}
    for j, column in enumerate(sheet.cells):
        ends = j not in used and column[0] == column[len(sheet) - 1]
        if ends and re.search(r"[^\W\d]{2}", column[0]) and len(column.distinct[1]) == 1:
            found[sheet.header.label(j)] = column[0]
    return found


def how_to_choose(sheet: Sheet, cell: Ints) -> str:
    """Advice on a filter after which each `cell` has one row; nothing if there is none."""

    def parts(places: list[int]) -> bool:
        keys = np.column_stack([cell, *(sheet.cells[j].numbered()[0] for j in places)])
        return len(np.unique(keys, axis=0)) == len(cell)

    used = [j for name, j in sheet.places.items() if name != "date"]
    unused = [j for j in range(len(sheet.cells)) if j not in used][:_MOST_TRIED]
    counts = {j: len(sheet.cells[j].numbered()[1]) for j in unused}
    worded = {j for j in unused if sheet.cells[j].matches("[a-z]{2}").any()}
    places = [j for j in unused if 1 < counts[j] <= (len(sheet) if j in worded else len(sheet) / 2)]
    if not (places and parts(places)):
        return ""
    # Codes go before their words, and a column of many values before one of few.
    for j in sorted(places, key=lambda j: (j in worded, -counts[j])):
        places = rest if parts(rest := [each for each in places if each != j]) else places
    values = {sheet.header.label(j): sheet.cells[j].distinct[1] for j in places}
    differ = "; and in ".join(f"{name}: {describe(texts)}" for name, texts in values.items())
    example = ", ".join(f"{name}: {typed(_usual(texts))}" for name, texts in values.items())
    return f"Its rows differ in {differ}. Choose, as in `where: {{{example}}}`"


def _usual(texts: list[str]) -> str:
    return next((text for text in texts if re.search(vocabulary.TOTAL, text, re.I)), texts[0])


def _is(text: str, value: str) -> bool:
    same_day = set(dates.readings(text).values()) & set(dates.readings(value).values())
    return as_word(text) == as_word(value) or bool(same_day)


def _rows(sheet: Sheet, name: str, value: str) -> Sheet:
    header = sheet.header
    places = (
        [sheet.places[name]]
        if sheet.has(name)
        else naming.places_of(name, header.cells, header.left)
    )
    if len(places) != 1:
        sheet.refuse(
            f"`where` names {name!r}, but it has no single column of that name among "
            f"{describe(header.cells)}. A position, such as `column 3`, serves too."
        )
    codes, texts = sheet.cells[places[0]].distinct
    kept = np.array([_is(text, value) for text in texts])[codes]
    if not kept.any():
        sheet.refuse(f"`where` asks for {name} {value!r}, but it has only {describe(texts)}.")
    return sheet.without(~kept, f"{name} is not {quoted(value)}")


def _columns(sheet: Sheet, value: str) -> Sheet:
    header = sheet.header
    spread = {j: label for j, label in header.spread.items() if _is(label, value)}
    if not spread:
        labels = describe(list(header.spread.values()))
        sheet.refuse(f"`where` asks for {header.axis} {value!r}, but it has only {labels}.")
    sheet.note(f"Only the {header.axis} {value} is read.")
    cells = ["" if j in header.spread.keys() - spread else c for j, c in enumerate(header.cells)]
    return replace(sheet, header=replace(header, spread=spread, cells=cells))
