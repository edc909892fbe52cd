"""`results.xlsx`: every result and table of a run, as numbers with their units."""

from __future__ import annotations

import datetime
import json
import zlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from longevity.pipeline.record import Record, with_unit
from longevity.pipeline.workspace import Workspace
from longevity.publish.content import Document, PrintedTable

_LONGEST_NAME = 31
_WIDEST_COLUMN = 60
_HEADER_ROW = 3


@dataclass(frozen=True)
class _Sheet:
    """`units` has the shape of `rows`, or is empty."""

    label: str
    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[Any]]
    units: Sequence[Sequence[str]] = ()


def write_workbook(
    path: Path, document: Document, records: Sequence[Record], workspace: Workspace
) -> None:
    """Write the workbook, the same to the byte every time. Text is never taken for a formula."""
    import xlsxwriter

    results = [
        [f"{record.chapter}.{name}", result["value"], result["unit"]]
        for record in records
        for name, result in record.results.items()
    ]
    units = [["", unit, ""] for _, _, unit in results]
    sheets = [_Sheet("Results", "Every named result.", ["Name", "Value", "Unit"], results, units)]
    sheets += [
        _Sheet(label, table.caption, table.headers, table.rows)
        for label, table in document.exhibits.items()
        if isinstance(table, PrintedTable) and not table.chapter and table.rows
    ]
    sheets += [sheet for record in records for sheet in _tables(record, document, workspace)]
    names = [sheet_name(sheet.label) for sheet in sheets]
    listed = [[name, sheet.label, sheet.caption] for name, sheet in zip(names, sheets, strict=True)]
    warnings = (*document.warnings, *document.unprinted_warnings)
    listed += [["", "Warning", warning] for warning in warnings]
    about = "Unrounded values in the units stated."
    contents = _Sheet("Contents", about, ["Sheet", "Table", "Caption"], listed)
    title = "{}, version {}, run {}{}".format(
        *(document.variables[f"study.{name}"] for name in ("title", "version", "run_id")),
        " (draft)" if document.flags["study.draft"] else "",
    )

    with xlsxwriter.Workbook(path, {"in_memory": True}) as book:
        created = datetime.datetime.combine(document.date, datetime.time())
        book.set_properties({"title": title, "created": created})
        looks = {
            "header": {"bold": True, "bottom": 1, "text_wrap": True},
            "title": {"bold": True},
            "fraction": {"num_format": "0.00%"},
            "large": {"num_format": "#,##0"},
        }
        formats = {name: book.add_format(look) for name, look in looks.items()}
        for name, sheet in zip(["Contents", *names], [contents, *sheets], strict=True):
            _fill(book.add_worksheet(name), sheet, title, formats)
        first = book.worksheets()[0]
        for row, name in enumerate(names, _HEADER_ROW + 1):
            first.write_url(row, 0, f"internal:'{name}'!A1", string=name)


def _tables(record: Record, document: Document, workspace: Workspace) -> Iterator[_Sheet]:
    for label, table in record.tables.items():
        header, columns = list[str](), list[list[tuple[Any, str]]]()
        for n, (name, unit) in enumerate(table["columns"]):
            cells = [
                (row[n], own[n]) for row, own in zip(table["values"], table["units"], strict=True)
            ]
            mixed = any(own != unit for value, own in cells if isinstance(value, int | float))
            header += [name, f"{name}: unit"] if mixed else [with_unit(name, unit)]
            columns += [cells, [(own, "") for _, own in cells]] if mixed else [cells]
        rows = list(zip(*columns, strict=True))
        values, units = ([[cell[part] for cell in row] for row in rows] for part in (0, 1))
        shown = document.exhibits[label]
        yield _Sheet(label, f"{shown.caption} {shown.note}".strip(), header, values, units)
    for path in sorted(workspace.chapter(record.chapter).glob("exports/*.json")):
        part = next(part for part in document.parts if part.name == record.chapter)
        caption = f"{part.title}: a table too large to print. {part.notice}".strip()
        yield _Sheet(path.stem, caption, *json.loads(path.read_bytes()))


def sheet_name(label: str) -> str:
    """A table's label, cut to the length that a sheet's name may have and still its own."""
    if len(label) <= _LONGEST_NAME:
        return label
    return f"{label[: _LONGEST_NAME - 5]}~{zlib.crc32(label.encode()) % 0x10000:04x}"


def _fill(page: Any, sheet: _Sheet, title: str, formats: Mapping[str, Any]) -> None:
    page.write_string(0, 0, title, formats["title"])
    page.write_string(1, 0, sheet.caption)
    page.freeze_panes(_HEADER_ROW + 1, 0)
    for column, name in enumerate(sheet.header):
        page.write_string(_HEADER_ROW, column, name, formats["header"])
        texts = (len(row[column]) for row in sheet.rows if isinstance(row[column], str))
        page.set_column(column, column, min(max(16, *texts, 0) + 2, _WIDEST_COLUMN))
    for number, row in enumerate(sheet.rows):
        for column, value in enumerate(row):
            place = _HEADER_ROW + 1 + number, column
            if isinstance(value, str):
                page.write_string(*place, value)
            elif value is not None:
                fraction = sheet.units and sheet.units[number][column] == "fraction"
                look = "fraction" if fraction else "large" if abs(value) >= 1e4 else ""
                page.write_number(*place, value, formats.get(look))
