"""A sheet's columns of words and dates: sexes, groups, yes and no."""

from __future__ import annotations

import datetime
import re
from collections.abc import Mapping

import numpy as np

from longevity.core.arrays import SEXES, Bools, Ints
from longevity.readers.sheets import dates, vocabulary
from longevity.readers.sheets.header import KEYS
from longevity.readers.sheets.sheet import Sheet
from longevity.readers.sheets.vocabulary import key

UNKNOWN = -1
_SEXES = dict.fromkeys(vocabulary.MALE, 0) | dict.fromkeys(vocabulary.FEMALE, 1)
_TRUTHS = dict.fromkeys(vocabulary.NO, 0) | dict.fromkeys(vocabulary.YES, 1)


def words(sheet: Sheet, name: str) -> tuple[Ints, list[str]]:
    """Each row's position among the column's words. 1.0 is the word 1."""
    positions, texts = sheet[name].distinct
    return positions, [re.sub(r"^(\d+)[.,]0{1,2}$", r"\1", text) for text in texts]


def meanings(sheet: Sheet, name: str, known: Mapping[str, int]) -> Ints:
    """What each row's word stands for, or `UNKNOWN`."""
    positions, texts = words(sheet, name)
    # A sign or a decimal mark is part of a number, though not of a word.
    keys = (text if re.search(r"\d", text) else key(text) for text in texts)
    return np.array([known.get(word, UNKNOWN) for word in keys], dtype=np.int64)[positions]


def known_sexes(sheet: Sheet, name: str = "sex") -> Ints:
    """Each row's position in `SEXES`, or `UNKNOWN`."""
    return meanings(sheet, name, _SEXES)


def sexes(sheet: Sheet, name: str = "sex", *, by_name: bool = False) -> Ints:
    """Each row's position in `SEXES`. With `by_name`, the name of the file may give it.

    Only a partner's may be missing.
    """
    if not sheet.has(name):
        return np.full(len(sheet), _file_sex(sheet, by_name), dtype=np.int64)
    codes, column = known_sexes(sheet, name), sheet[name]
    if (unknown := codes == UNKNOWN).any():
        numeric, missing = unknown & column.matches(r"^\d+([.,]0*)?$"), unknown & column.missing
        example = f"`codes: {{{name}: {{1: male, 2: female}}}}`"
        sheet.flag(
            numeric,
            f"{name} is coded {{}}, which is ambiguous: offices number the sexes differently. Say "
            f"which is which, as in {example}.",
            name,
        )
        sheet.flag(missing & (name == "sex"), "sex is missing. Fill it in, or remove the row.")
        sheet.flag(
            unknown & ~numeric & ~missing,
            f"{name} is {{}}, which is neither male nor female. Correct it, or map it: {example}.",
            name,
        )
    return codes


def of_given_sex(sheet: Sheet) -> Sheet:
    """The rows of the sex that the study names, if it names one and the file has both."""
    if not (sheet.source.sex and sheet.has("sex")):
        return sheet
    other = known_sexes(sheet) == 1 - SEXES.index(sheet.source.sex)
    return sheet.without(other, f"not {sheet.source.sex}, the sex given for this file")


def truths(sheet: Sheet, name: str, *, required: bool = True) -> Bools:
    """A column of yes and no, or of 1 and 0."""
    codes = meanings(sheet, name, _TRUTHS)
    sheet.flag(
        (codes == UNKNOWN) & (required | ~sheet[name].empty),
        f"{name} is {{}}, but it must be 1 or 0, or yes or no. Correct it, or map it with `codes`.",
        name,
    )
    return np.asarray(codes == 1)


def groups(
    sheet: Sheet, most: int | None = None, name: str = "group"
) -> tuple[Ints, tuple[str, ...]]:
    """Each row's position among the groups, and their names: as `codes` lists them, or in order."""
    positions, texts = words(sheet, name)
    texts = [" ".join(text.split()) or "(none)" for text in texts]
    if (empty := sheet[name].empty).any():
        sheet.warn(f"The {name} is missing in {sheet.where(empty)}; these form the {name} (none).")
    if most and len(set(texts)) > most:
        sheet.refuse(
            f"it has {len(set(texts)):,} {name}s; the limit is {most}. Merge some with `codes`, or "
            f"pass the column over with `columns: {{{name}: null}}`."
        )
    spelling: dict[str, str] = {}
    texts = [spelling.setdefault(text.casefold(), text) for text in texts]
    listed = [str(label) for label in sheet.source.codes.get(name, {}).values()]
    ordered = [*listed, *vocabulary.natural_order(list(spelling.values()))]
    names = tuple(dict.fromkeys(n for n in ordered if spelling.get(n.casefold()) == n))
    place = {label: n for n, label in enumerate(names)}
    return np.array([place[text] for text in texts], dtype=np.int64)[positions], names


def calendar_dates(
    sheet: Sheet, name: str, *, required: bool = True
) -> tuple[Ints, list[datetime.date | None]]:
    """Each row's position among the column's dates. Day or month first is settled by the column."""
    positions, texts = sheet[name].distinct
    found = [dates.readings(text) for text in texts]

    def rows(marks: list[bool]) -> Bools:
        return np.asarray(np.array(marks)[positions])

    numbers = [number for text in texts if (number := dates.day_number(text))]
    if numbers and all(1850 <= number <= 2150 for number in numbers):
        sheet.refuse(f"{name} holds years, not dates. Give whole dates.")
    if numbers:
        sheet.note(f"Numbers in {name} are read as Excel's dates, counted from 1900.")
    votes = {order: sum(list(each) == [order] for each in found) for order in dates.ORDERS}
    order = sheet.source.date_order or max(votes, key=votes.__getitem__)
    if not (sheet.source.date_order or any(votes.values())):
        sheet.flag(
            rows([len(set(each.values())) > 1 for each in found]),
            f"{name} is {{}}, which is ambiguous: every date fits both day first and month first. "
            "Set `date_order: day-first` or `date_order: month-first` for this file.",
            name,
        )
    else:
        sheet.account.units.append(f"{name} with the {order.replace('-', ' ')}")
    missing = sheet[name].missing
    sheet.flag(missing & required, f"{name} is missing. Fill it in, or remove the row.")
    sheet.flag(
        rows([not each for each in found]) & ~missing,
        f"{name} is {{}}, which is no date with a four-digit year. Write it as 1960-12-31.",
        name,
    )
    sheet.flag(
        rows([bool(each) and order not in each for each in found]),
        f"{name} is {{}}, but the column is read {order}. Write all dates alike.",
        name,
    )
    return positions, [each.get(order) for each in found]


def _file_sex(sheet: Sheet, by_name: bool) -> int:
    given = sheet.source.sex
    names = {"sheet's name": sheet.account.sheet, "title": sheet.title, "name": sheet.source.name}
    named = {what: sex for what, text in names.items() if (sex := vocabulary.sex_in(text))}
    headed = {sheet.header.sexes.get(j) for n, j in sheet.places.items() if n not in KEYS} - {None}
    if len(headed) == 1 and (own := headed.pop()):
        named = {"column's header": own}
    what, sex = next(iter(named.items()), ("", None))
    if given and sex and given != sex:
        sheet.refuse(
            f"it is given as {given}, but its {what} says {sex}. Swap the files, or rename it."
        )
    if given:
        sheet.note(f"Every row is taken as {given}, as given for this file.")
        return SEXES.index(given)
    if not (sex and by_name and len(set(named.values())) == 1):
        sheet.require("sex")
    sheet.note(f"Every row is taken as {sex}, because its {what} says so.")
    return SEXES.index(sex)
