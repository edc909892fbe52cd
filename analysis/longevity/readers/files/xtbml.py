"""XTbML, the XML in which the Society of Actuaries publishes tables."""

from __future__ import annotations

import re
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from longevity.core.errors import InputError
from longevity.readers.account import quoted
from longevity.readers.files.grid import Grid, grid_of

_MORTALITY = re.compile(r"mortality|life table|cso|group life|^$", re.IGNORECASE)


def is_xtbml(text: str) -> bool:
    """Whether a text begins as such a file does."""
    return re.search(r"<(\w+:)?XTbML\b", text[:2000]) is not None


def xtbml_grids(text: str, name: str, sheet: str | None) -> tuple[list[Grid], list[str]]:
    """A grid for each table by age, numbered as a sheet; and notes on the others."""
    try:
        if "<!DOCTYPE" in text:
            raise ElementTree.ParseError("it declares a document type")
        root = ElementTree.fromstring(re.sub(r"^\s*<\?xml[^>]*>", "", text))
    except ElementTree.ParseError as error:
        raise InputError(f"{name} cannot be read as XTbML ({error}). Download it again.") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    title, content = (_text(root, f"*/{tag}") for tag in ("TableName", "ContentType"))
    figure = "improvement" if content == "Projection Scale" else "q"
    if figure == "q" and not _MORTALITY.search(content):
        raise InputError(f"{name} is a table of {quoted(content)}, and not one of mortality.")
    tables = dict(enumerate(root.findall("Table"), start=1))
    usable = {n: table for n, table in tables.items() if _axes(table) in (["age"], ["age", "year"])}
    others = [_axes(table) for n, table in tables.items() if n not in usable]
    select = any("duration" in axes for axes in others)
    if not usable:
        what = "a select table without ultimate rates" if select else "no table by age"
        raise InputError(f"{name} holds {what}. Give a table by attained age.")
    notes = ["It is a select table, of which the ultimate rates are read."] * select
    if sheet is not None:
        usable = {n: table for n, table in usable.items() if str(n) == sheet.partition(":")[0]}
    if len(usable) != 1:
        listing = "; ".join(
            f"{n}: {quoted(_text(table, '*/TableDescription'), 120)}" for n, table in tables.items()
        )
        raise InputError(f"{name} holds these tables: {listing}. Choose one with `sheet: NUMBER`.")
    ((number, table),) = usable.items()
    if _text(table, "*/ScalingFactor") not in ("", "0"):
        raise InputError(f"{name} has a scaling factor, which is not read. Give the table as CSV.")
    # The sex may stand in the description alone.
    sex = re.findall(r"\b(?:fe)?males?\b", _text(table, "*/TableDescription"), re.IGNORECASE)
    rows = _rows(table)
    # Some old tables give survivors, and nothing but their size says so.
    if figure == "q" and rows and re.fullmatch(r"[1-9]\d{3,}(\.\d*)?", rows[0][-1]):
        figure = "lx"
    rows = [[" ".join([title, *sex])], [*_axes(table), figure], *rows]
    return [grid_of(rows, sheet=str(number) if len(tables) > 1 else "")], notes


def _text(element: Element, path: str) -> str:
    return " ".join((element.findtext(path) or "").split())


def _axes(table: Element) -> list[str]:
    names = [
        _text(axis, "AxisName").lower() or axis.get("id", "").lower()
        for axis in table.iter("AxisDef")
    ]
    return names or ["age", *["duration"] * (table.find("Values/Axis/Axis") is not None)]


def _rows(table: Element) -> list[list[str]]:
    two = len(_axes(table)) == 2
    return [
        [*[axis.get("t", "").strip()] * two, value.get("t", "").strip(), (value.text or "").strip()]
        for axis in table.findall("Values/Axis")
        for value in axis.iter("Y")
    ]
