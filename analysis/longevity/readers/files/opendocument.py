"""The error cells and merged ranges of an ods file, whose reader shows neither."""

from __future__ import annotations

import io
import zipfile
from xml.etree import ElementTree

from longevity.readers import limits
from longevity.readers.files.grid import ERROR, Marks


def marks_by_sheet(data: bytes, name: str) -> dict[str, Marks]:
    """Each sheet's marks. A sheet whose repeated cells exceed the limits is refused."""
    found, marks = {}, Marks()
    row = width = total = 0
    with zipfile.ZipFile(io.BytesIO(data)) as archive, archive.open("content.xml") as file:
        for _, element in ElementTree.iterparse(file):
            tag = element.tag.rpartition("}")[2]
            if tag == "table-row":
                rows, column = int(_attribute(element, "number-rows-repeated") or 1), 0
                for cell in element:
                    columns = int(_attribute(cell, "number-columns-repeated") or 1)
                    if len(cell) or _attribute(cell, "value-type"):
                        width = max(width, column + columns)
                        limits.require_shape(name, row + rows, width)
                        total += rows * columns
                        limits.require_shape(
                            name, total // limits.MOST_COLUMNS, limits.MOST_COLUMNS
                        )
                        _mark(marks, cell, range(row, row + rows), range(column, column + columns))
                    column += columns
                row += rows
                element.clear()
            elif tag == "table":
                found[_attribute(element, "name")], marks = marks, Marks()
                row = width = 0
    return found


def _mark(marks: Marks, cell: ElementTree.Element, rows: range, columns: range) -> None:
    if (span := int(_attribute(cell, "number-rows-spanned") or 1)) > 1:
        marks.merged.append((rows[0], rows[0] + span - 1, columns[0]))
    if any(key.endswith("}value-type") and kind == "error" for key, kind in cell.items()):
        text = "".join(cell.itertext()).strip()
        shown = text if text.startswith("#") else ERROR
        marks.errors.update(((row, column), shown) for row in rows for column in columns)


def _attribute(element: ElementTree.Element, name: str) -> str:
    return next((value for key, value in element.items() if key.endswith(f"}}{name}")), "")
