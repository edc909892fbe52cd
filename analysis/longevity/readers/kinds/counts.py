"""Deaths and exposures, from one long table or from a file of each."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace

import numpy as np

from longevity.core.arrays import Floats, runs
from longevity.core.errors import InputError
from longevity.readers.account import InputProblems, problems_of
from longevity.readers.files.decoding import WebPage
from longevity.readers.kinds import exposures as exposure_rules
from longevity.readers.kinds import hmd
from longevity.readers.sheets import choosing, labels, meaning, quantities
from longevity.readers.sheets.cells import Axes, in_plain_labels, lay_out, without_totals
from longevity.readers.sheets.header import Kind
from longevity.readers.sheets.opening import open_sheet
from longevity.readers.sheets.sheet import Sheet
from longevity.readers.source import File

AMOUNTS = ("deaths_amount", "exposure_amount")
_LONG = "It needs the columns year, age, sex, deaths and exposure."
_SINGLE = (
    "It needs year, age and sex with the figures in one column, or a column for each sex, age or "
    "year."
)
_OPTIONS = ("age_at", "population_at")
_PLACE = r"^(geo|country|region|regio ?s?|land|omra+de|area)\b"
_RATE = r"\b(rates?|ratios?|probabilit\w*|qx|mx|sterftekans\w*|relatief|ziffer)\b"


@dataclass(frozen=True, eq=False)
class Figures:
    """Arrays [group, sex, age, year] by our column names, and the sheet to remark on.

    `exposure_file` names the second file, where there are two.
    """

    axes: Axes
    arrays: dict[str, Floats]
    sheet: Sheet
    exposure_file: str = ""


@contextmanager
def open_counts(
    data: File | None, deaths: File | None, exposures: File | None, optional: tuple[str, ...] = ()
) -> Iterator[Figures]:
    """The single ages of one long table, or of two files. `optional` are further columns."""
    with ExitStack() as stack:
        if data is not None and deaths is None and exposures is None:
            columns = ("year", "age", "sex", "deaths", "exposure", *optional)
            figures = _long(
                _open(stack, data, Kind(_LONG, columns, 4, spread=True, options=_OPTIONS))
            )
        elif data is None and deaths is not None and exposures is not None:
            figures = _paired(stack, {"deaths": deaths, "exposure": exposures}, "group" in optional)
        else:
            raise InputError("Give either one long table, or both deaths and exposures.")
        yield _single_ages(figures)


def _open(stack: ExitStack, file: File, kind: Kind) -> Sheet:
    try:
        return stack.enter_context(open_sheet(file, kind))
    except WebPage as error:
        raise InputError(f"{error} {hmd.STARTS_WITH}") from None


def _long(sheet: Sheet) -> Figures:
    if (title := hmd.title_of(sheet)) and not sheet.has("deaths"):
        sheet.refuse(
            f"it holds only the HMD's {title.content}. Give Deaths_1x1.txt as `deaths` and "
            "Exposures_1x1.txt as `exposures`."
        )
    both = {"deaths", "exposure"} <= {sheet.header.measures[j] for j in sheet.header.spread}
    if both:
        sheet = without_totals(sheet).stacked("deaths", "exposure")
    sheet.require("year", "age", "deaths", "exposure")
    amounts = AMOUNTS if any(map(sheet.filled, AMOUNTS)) else ()
    sheet.require(*amounts)
    return _figures(sheet, ("deaths", "exposure", *amounts))


def _single(sheet: Sheet, name: str) -> Figures:
    hmd.require_content(sheet, name)
    other = "exposure" if name == "deaths" else "deaths"
    held = {sheet.header.measures.get(j) for j in sheet.header.spread}
    if held == {other} and not sheet.has(name):
        sheet.refuse(
            f"it is given for the {name}, but its columns hold the {other}. Deaths and exposures "
            "may be swapped."
        )
    if sheet.header.spread and not sheet.has(name):
        sheet = without_totals(sheet).stacked(name)
    elif sheet.has(other) and not sheet.has(name):
        sheet.refuse(
            f"it is given for the {name}, but its column {sheet.heading(other)!r} holds the "
            f"{other}. Deaths and exposures may be swapped."
        )
    elif sheet.has("value") and not sheet.has(name):
        sheet = sheet.renamed("value", name)
    sheet.require("year", "age", name)
    return _figures(sheet, (name,))


def _figures(sheet: Sheet, names: tuple[str, ...]) -> Figures:
    sheet = labels.of_given_sex(in_plain_labels(hmd.one_territory(without_totals(sheet))))
    for name in names:
        heading = sheet.heading(name)
        rate = meaning.unit_in(heading) or meaning.says(_RATE, heading)
        if rate := rate or meaning.unit_in(sheet.title * (len(names) == 1)) or "":
            sheet.refuse(f"its heading says {rate!r}, but {name} must be numbers, and no rates.")
    values = {n: quantities.numbers(sheet, n, "money" if n in AMOUNTS else "count") for n in names}
    layout = lay_out(sheet)
    for name, column in values.items():
        layout.flag(sheet, column < 0, f"{name} is negative for {{}}. Correct the figures.")
        if np.isnan(column).all():
            sheet.refuse(f"{name} is missing in every row.")
    arrays = {name: layout.array(column) for name, column in values.items()}
    sheet.settle()
    axes, arrays = exposure_rules.by_age_and_year(sheet, layout.axes, arrays)
    return Figures(axes, arrays, sheet)


def _paired(stack: ExitStack, files: dict[str, File], grouped: bool) -> Figures:
    columns = ("year", "age", "sex", "deaths", "exposure", "value", *["group"] * grouped)
    kind = Kind(_SINGLE, columns, 2, spread=True, incidental=("value",), options=_OPTIONS)
    parts, problems = [], list[str]()
    for name, file in files.items():
        try:
            parts.append(_single(_open(stack, file, kind), name))
            parts[-1].sheet.settle()
        except InputError as error:
            problems += problems_of(error)
    if problems:
        raise InputProblems(*problems)
    died = parts[0]
    names = [part.sheet.source.name for part in parts]
    titles = [hmd.title_of(part.sheet) for part in parts]
    if titles[0] and titles[1] and titles[0].country != titles[1].country:
        raise InputError(
            f"{names[0]} holds the deaths of {titles[0].country}, but {names[1]} the exposures of "
            f"{titles[1].country}. Give two files of one country."
        )
    places = [choosing.constants(part.sheet) for part in parts]
    for column in places[0].keys() & places[1].keys():
        if meaning.says(_PLACE, column) and places[0][column] != places[1][column]:
            raise InputError(
                f"{names[0]} is of {places[0][column]}, but {names[1]} of {places[1][column]}. "
                f"Give two files with the same {column}."
            )
    for what in ("groups", "sexes"):
        ours, theirs = (getattr(part.axes, what) for part in parts)
        if ours != theirs:
            raise InputError(
                f"{names[0]} has the {what} {', '.join(ours) or '(none)'}, but {names[1]} has "
                f"{', '.join(theirs) or '(none)'}. Give two files with the same {what}."
            )
    shared = {}
    for what in ("ages", "years"):
        ours, theirs = (getattr(part.axes, what) for part in parts)
        shared[what] = np.intersect1d(ours, theirs)
        differ = f"has the {what} {runs(ours)}, but {names[1]} has {runs(theirs)}"
        if not len(shared[what]):
            raise InputError(f"{names[0]} {differ}. Give two files that belong together.")
        opened = [part.axes.open_age for part in parts if part.axes.open_age is not None]
        if (
            what == "ages"
            and opened
            and ours[0] == theirs[0]
            and shared[what][-1] >= min(opened) - 1
        ):
            continue
        if not np.array_equal(ours, theirs):
            died.sheet.warn(
                f"It {differ}. Only the shared {what} are used; check that the two belong together."
            )
    open_ages = [part.axes.open_age for part in parts if part.axes.open_age is not None]
    axes = replace(died.axes, ages=shared["ages"], years=shared["years"])
    arrays = {
        name: array[:, :, np.isin(part.axes.ages, axes.ages)][
            ..., np.isin(part.axes.years, axes.years)
        ]
        for part in parts
        for name, array in part.arrays.items()
    }
    axes = replace(axes, open_age=min(open_ages, default=None))
    return Figures(axes, arrays, died.sheet, exposure_file=names[1])


def _single_ages(figures: Figures) -> Figures:
    axes = figures.axes
    if axes.open_age is None:
        return figures
    single = axes.ages < axes.open_age
    if not single.any():
        figures.sheet.refuse("it has no single ages, only an open group.")
    figures.sheet.note(f"The open age group {axes.open_age}+ is not used: it is no single age.")
    arrays = {name: array[:, :, single] for name, array in figures.arrays.items()}
    return replace(figures, axes=replace(axes, ages=axes.ages[single]), arrays=arrays)
