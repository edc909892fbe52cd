"""Rows as statistical offices label them: without a header, and only where the label changes."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from longevity.core.arrays import Bools
from longevity.readers.files.column import Column, strings
from longevity.readers.sheets import meaning, vocabulary
from longevity.readers.sheets.axis_labels import READERS, age_label, is_age
from longevity.readers.sheets.header import KEYS
from longevity.readers.sheets.sheet import Sheet

_AGE_WORD = r"\b(age|alter|leeftijd|alder|altersjahre?)\b"
_MOST_LABELS = 2000


def labelled(sheet: Sheet) -> Sheet:
    """The table with every label in every row, and with its columns of labels named."""
    figures = [j for name, j in sheet.places.items() if name not in (*KEYS, "group")]
    figures = sorted({*figures, *sheet.header.spread})
    if not figures or figures[0] == 0:
        return sheet
    width = figures[0]
    bare = np.all([sheet.cells[j].empty for j in range(width, len(sheet.cells))], axis=0)
    headings = bare & (np.sum([~sheet.cells[j].empty for j in range(width)], axis=0) == 1)
    sections: dict[str, Column] = {}
    if headings.any():
        sheet, sections, headings = _sections(sheet, width, headings)
    sheet = _filled_down(sheet, width, headings)
    for name, column in sections.items():
        sheet = sheet.with_column(name, column)
        sheet.account.columns[name] = "the headings between the rows"
    return _with_roles(sheet.without(headings, "a heading of the rows below"), width)


def _sections(sheet: Sheet, width: int, lone: Bools) -> tuple[Sheet, dict[str, Column], Bools]:
    """A year or sex that stands alone on a row, in a column of other labels, heads a section."""
    cells, sections, headings = list(sheet.cells), {}, np.zeros(len(sheet), bool)
    for j in range(width):
        codes, texts = cells[j].distinct
        own = lone & ~cells[j].empty
        if cells[j].empty[~lone].all():
            headings |= own
            continue
        for name in ("sex", "year"):
            fitting = np.array(
                [bool(READERS[name](text)) or (name == "sex" and _is_total(text)) for text in texts]
            )[codes]
            if (own & fitting).any() and not (sheet.has(name) or fitting[~lone].any()):
                above = np.maximum.accumulate(np.where(own & fitting, np.arange(len(sheet)), -1))
                padded = Column.joined([cells[j], Column(strings([""]))])
                sections[name] = padded.take(np.where(above < 0, len(sheet), above))
                cells[j] = padded.take(np.where(own & fitting, len(sheet), np.arange(len(sheet))))
                headings |= own & fitting
    return replace(sheet, cells=cells), sections, headings


def _filled_down(sheet: Sheet, width: int, headings: Bools) -> Sheet:
    """An empty label repeats the one above, if the row has none on its left, but its last one."""
    cells, blank = list(sheet.cells), np.ones(len(sheet), bool)
    filled = [j for j in range(width) if not cells[j].empty.all()]
    labelled_rows = headings if not filled else headings | ~cells[filled[-1]].empty
    for j in filled[:-1]:
        blank &= cells[j].empty
        if (repeated := blank & labelled_rows).any():
            above = np.maximum.accumulate(np.where(cells[j].empty, 0, np.arange(len(sheet))))
            cells[j] = cells[j].take(np.where(repeated, above, np.arange(len(sheet))))
            sheet.note("A row without a label takes that of the row above.")
    return replace(sheet, cells=cells)


def _with_roles(sheet: Sheet, width: int) -> Sheet:
    """Columns of ages, sexes and years are known by their labels, if no header says otherwise."""
    header, places, account = sheet.header, dict(sheet.places), sheet.account
    free = [j for j in range(width) if j not in places.values() and not sheet.cells[j].empty.all()]
    for name in KEYS:
        if name in places or name == header.axis or name in sheet.source.columns:
            continue
        fitting = [j for j in free if j not in places.values() and _holds(sheet, j, name, width)]
        # Of a column of codes and one of words, the latter.
        worded = [j for j in fitting if sheet.cells[j].matches("[a-z]{2}").any()]
        if fitting:
            places[name] = j = (worded or fitting)[-1]
            account.columns[name] = header.cells[j] or header.label(j)
            account.ignored = [cell for cell in account.ignored if cell != header.cells[j]]
    account.ignored += [
        header.label(j) for j in free if not header.cells[j] and j not in places.values()
    ]
    return replace(sheet, places=places)


def _holds(sheet: Sheet, j: int, name: str, width: int) -> bool:
    heading, texts = sheet.header.cells[j], sheet.cells[j].distinct[1]
    texts = [text for text in texts[:_MOST_LABELS] if text and not _is_total(text)]
    if name != "age":
        unnamed = not heading or (name == "sex" and not meaning.says("partner|spouse", heading))
        return bool(texts) and unnamed and all(map(READERS[name], texts))
    if not texts or meaning.says(meaning.SELECT, heading):
        return False
    worded = np.mean([bool(re.search(r"[^\W\d]", text)) for text in texts]) > 0.5
    placed = meaning.says(_AGE_WORD, heading) or (not heading and j == width - 1)
    return bool((placed or worded) and np.mean([is_age(age_label(t)) for t in texts]) > 0.8)


def _is_total(text: str) -> bool:
    total = re.search(vocabulary.TOTAL, text, re.IGNORECASE)
    return bool(total) or vocabulary.key(text) in vocabulary.BOTH_SEXES
