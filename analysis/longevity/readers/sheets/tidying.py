"""Setting aside the rows under a header that are no data."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from longevity.core.arrays import Bools, Ints
from longevity.readers import limits
from longevity.readers.files.delimited import REMARK
from longevity.readers.files.grid import Body
from longevity.readers.sheets import meaning, vocabulary
from longevity.readers.sheets.sheet import Sheet

ERRORS = r"^#(n/a|[a-z/0_]+[!?])$"
"""What a spreadsheet shows in place of a value."""
_FIGURE = r"^([a-z]{2,3}\W*)?[^a-z]*\d[^a-z]*([a-z]{2,3}\.?)?$"


def tidied(sheet: Sheet, body: Body) -> Sheet:
    """The table without its empty rows, remarks, units and repeated headers."""
    count = np.sum([~column.empty for column in sheet.cells], axis=0)
    if not count.any():
        sheet.refuse("it has a header, but no rows under it.")
    sheet.account.rows = int(np.count_nonzero(count))
    used = sorted({*sheet.places.values(), *sheet.header.spread})
    numberless = count > 0
    for j in sorted(used, key=lambda j: j == sheet.places.get("sex")):
        if numberless.any():
            numberless &= ~sheet.cells[j].matches(r"^[^a-z]*\d|\d[^a-z]*$")
    first = sheet.cells[0]
    remark = np.zeros(len(sheet), bool) if first.all_stored else first.matches(REMARK)
    if remark.any():
        remark &= numberless | (count < len(used)) | first.matches("^[a-z]")
        # A policy's number or name may begin like a remark; its figures show what it is.
        remark &= np.sum([sheet.cells[j].matches(_FIGURE) for j in used if j], axis=0) < 2
    remark |= _footer(sheet, count)
    again, units = np.zeros_like(remark), np.zeros_like(remark)
    for row in np.flatnonzero(numberless & ~remark)[:1000]:
        again[row] = all(sheet.cells[j][row] == sheet.header.cells[j] for j in used)
    top = int(np.argmax(count > 0))
    if not (again[top] or remark[top]) and _is_units(sheet, top, used):
        units[top] = True
        cells = [
            f"{cell} {sheet.cells[j][top]}".strip() for j, cell in enumerate(sheet.header.cells)
        ]
        sheet = replace(sheet, header=replace(sheet.header, cells=cells))
    data = (count > 0) & ~(remark | again | units)
    if sheet.account.separator:
        _check_fields(sheet, body, data & ((count > 1) | (not sheet.kind.spread)))
    reasons = np.select([remark, again, units], [1, 2, 3])[count > 0]
    sheet = sheet if count.all() else sheet.take(np.flatnonzero(count))
    for code, reason in enumerate(("a remark", "the header again", "a row of units"), start=1):
        sheet, reasons = sheet.without(reasons == code, reason), reasons[reasons != code]
    return sheet


def _footer(sheet: Sheet, count: Ints) -> Bools:
    """Rows of words alone under the last row of figures."""
    footer = np.zeros(len(sheet), bool)
    for row in np.flatnonzero(count)[::-1][: limits.HEAD_ROWS]:
        texts = [text for column in sheet.cells if (text := column[row])]
        if re.search(vocabulary.TOTAL, texts[0], re.IGNORECASE):
            continue
        sentence = re.search(r"[^\W\d]{3}.*[ :]|^[-=_]{3}", texts[0][:200])
        if len(texts) > 1 or not sentence or not sheet.cells[0][row]:
            break
        footer[row] = True
    return footer


def _is_units(sheet: Sheet, row: int, used: list[int]) -> bool:
    texts = [sheet.cells[j][row] for j in used if sheet.cells[j][row]]
    sex = sheet["sex"][row] if sheet.has("sex") else ""
    if not texts or vocabulary.sex_of(sex) or (len(texts) == 1 and vocabulary.sex_in(texts[0])):
        return False
    return not any(
        re.search(r"\d", meaning.without(text, meaning.UNITS, meaning.SCALES))
        or re.search(f"{vocabulary.TOTAL}|{ERRORS}", text, re.IGNORECASE)
        for text in texts
    )


def _check_fields(sheet: Sheet, body: Body, data: Bools) -> None:
    """In a text file, a field too few or too many moves the others to the wrong column."""
    cells = sheet.header.cells
    width = max(j + 1 for j in [0, *sheet.places.values(), *np.flatnonzero(list(map(bool, cells)))])
    for column in sheet.cells[width:] if sheet.account.separator == "commas" else ():
        sheet.flag(
            data & column.matches(r"^\d+$"),
            "a figure stands past the last named column. A decimal comma may have split a cell: "
            "save the file with semicolons. If it is no part of the table, give that with `cells`.",
        )
    if body.fields is not None and (short := data & (body.fields < width)).any():
        if sheet.account.separator == "spaces":
            sheet.flag(short, "a cell is missing, and spaces do not show which. Write . for it.")
        sheet.warn(
            f"There are fewer fields than columns in {sheet.where(short)}; the last are taken as "
            "empty. Check that the file is not cut short."
        )
