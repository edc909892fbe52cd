"""A chapter's findings as plain data and files."""

from __future__ import annotations

import csv
import io
import json
import math
import re
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from longevity.exhibits.charts import Chart
from longevity.exhibits.findings import Findings
from longevity.exhibits.formats import ERROR
from longevity.exhibits.tables import Cell, Table
from longevity.pipeline.workspace import write_json, write_text

_RESULT_NAME = re.compile(r"[a-z0-9_-]+(\.[a-z0-9_-]+)*")
_EXHIBIT_NAME = re.compile(r"[a-z0-9]+(-[a-z0-9]+)*")


@dataclass(eq=False)
class Record:
    """All that the report takes from one chapter. Exhibits are named `CHAPTER-NAME`."""

    chapter: str
    results: dict[str, dict[str, Any]] = field(default_factory=dict)
    phrases: dict[str, str] = field(default_factory=dict)
    flags: dict[str, bool] = field(default_factory=dict)
    tables: dict[str, dict[str, Any]] = field(default_factory=dict)
    figures: dict[str, dict[str, Any]] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    tests: dict[str, dict[str, Any]] = field(default_factory=dict)
    exports: list[str] = field(default_factory=list)

    @classmethod
    def read(cls, path: Path) -> Record:
        """What `write` wrote."""
        return cls(**json.loads(path.read_bytes()))

    def write(self, path: Path) -> None:
        """Write the record."""
        write_json(path, asdict(self))

    def add(self, findings: Findings, folder: Path, rests_on: Sequence[str] | None) -> None:
        """Take `findings` in, and write their figures and data under `folder`."""
        for name in (*findings.results, *findings.phrases, *findings.flags):
            if not _RESULT_NAME.fullmatch(name):
                raise ValueError(f"{name!r} is no name for a result.")
        self.results |= {name: asdict(result) for name, result in findings.results.items()}
        self.phrases |= findings.phrases
        self.flags |= findings.flags
        self.tests |= {name: asdict(test) for name, test in findings.tests.items()}
        self.warnings = list(dict.fromkeys([*self.warnings, *findings.warnings]))
        for name, (header, rows) in findings.exports.items():
            label, plain = self._label(name), [list(map(_plain, row)) for row in rows]
            _write_csv(folder / "tables" / f"{label}.csv", header, plain)
            for_workbook = json.dumps([list(map(str, header)), plain])
            write_text(folder / "exports" / f"{label}.json", for_workbook)
            self.exports = list(dict.fromkeys([*self.exports, label]))
        for name, exhibit in findings.exhibits.items():
            label = self._label(name)
            shared = {"caption": exhibit.caption, "rests_on": rests_on}
            if isinstance(exhibit, Chart):
                self.figures[label] = shared | _figure(exhibit, folder / "figures" / label)
            else:
                self.tables[label] = shared | _table(exhibit, folder / "tables" / label)

    def _label(self, name: str) -> str:
        if not _EXHIBIT_NAME.fullmatch(name):
            raise ValueError(f"{name!r} is no name for an exhibit.")
        return f"{self.chapter}-{name}"


def flat_results(records: Sequence[Record]) -> dict[str, float | str]:
    """The values of all results, by `CHAPTER.NAME`."""
    values = {
        f"{record.chapter}.{name}": result["value"]
        for record in records
        for name, result in record.results.items()
    }
    return dict(sorted(values.items()))


def with_unit(header: str, unit: str) -> str:
    """A column's header in a data file."""
    return f"{header} ({unit})" if unit else header


def _figure(chart: Chart, stem: Path) -> dict[str, Any]:
    write_text(stem.with_suffix(".svg"), chart.svg)
    _write_csv(stem.with_suffix(".csv"), *chart.data())
    return {"alt": chart.alt}


def _table(table: Table, stem: Path) -> dict[str, Any]:
    """In the data, a column of simulated figures is followed by one of their errors."""
    values, errors = table.values(), table.errors()
    columns, sources = list[tuple[str, str]](), []
    for n, (header, style) in enumerate(table.columns):
        columns.append((header, style.unit))
        sources.append((values, n))
        if any(row[n] is not None for row in errors):
            columns.append((f"{header}: {ERROR}", style.unit))
            sources.append((errors, n))
    rows = [[source[row][n] for source, n in sources] for row in range(len(values))]
    _write_csv(stem.with_suffix(".csv"), [with_unit(*column) for column in columns], rows)
    return {
        "note": table.note,
        "strong": list(table.strong),
        "columns": columns,
        "values": rows,
        "units": [
            [
                cell.style.unit if isinstance(cell := row[n], Cell) else table.columns[n][1].unit
                for _, n in sources
            ]
            for row in table.rows
        ],
        "headers": table.headers,
        "numeric": table.numeric,
        "printed": table.printed(),
    }


def _write_csv(path: Path, header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_inert, row) for row in (header, *rows))
    content = text.getvalue()
    # Without a byte-order mark, Excel takes other letters than ASCII's for the system's own.
    write_text(path, content if content.isascii() else f"\N{BYTE ORDER MARK}{content}")


def _plain(cell: object) -> object:
    """A number or text that JSON can hold; None if it is missing."""
    cell = cell.item() if isinstance(cell, np.generic) else cell
    if isinstance(cell, float):
        return cell if math.isfinite(cell) else None
    return cell if cell is None or isinstance(cell, int) else str(cell)


def _inert(cell: object) -> object:
    """A cell that no spreadsheet takes for a formula; empty if it is missing."""
    if isinstance(cell, str) and cell.startswith(("=", "+", "-", "@", "\t", "\r")):
        return f"'{cell}"
    return None if isinstance(cell, float) and math.isnan(cell) else cell
