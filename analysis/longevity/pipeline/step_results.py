"""How a notebook shows the figures that a step gave."""

from __future__ import annotations

import html
import re
from dataclasses import dataclass

from longevity.exhibits.charts import Chart
from longevity.exhibits.findings import Findings
from longevity.exhibits.tables import Table

_OPEN = 16
"""The rest of a longer list starts folded."""
_LEFT = ' style="text-align: left"'


@dataclass(frozen=True, repr=False)
class StepResults:
    """Each result as the report prints it, under its name in `results.json`; then phrases."""

    rows: tuple[tuple[str, str], ...]

    @classmethod
    def of(cls, chapter: str, findings: Findings) -> StepResults:
        """The results, validation tests and data files, and the phrases that hold a figure."""
        texts = {name: result.text for name, result in findings.results.items()}
        for name, text in list(texts.items()):
            if "±" in text:
                texts.pop(f"{name}_error", None)
        for name, test in findings.tests.items():
            texts[f"test.{name}"] += f": {test.found}. Criterion: {test.criterion}."
        rows = [(f"{chapter}.{name}", text) for name, text in texts.items()]
        rows += [
            (re.sub(r"[._]", " ", name).capitalize(), text)
            for name, text in findings.phrases.items()
            if re.search(r"\d", text) and name not in texts
        ]
        rows += [
            (f"tables/{chapter}-{name}.csv", f"{len(values):,} rows")
            for name, (_, values) in findings.exports.items()
        ]
        return cls(tuple(rows))

    def __repr__(self) -> str:
        width = max((len(name) for name, _ in self.rows), default=0)
        return "\n".join(f"{name:{width}}  {text}" for name, text in self.rows)

    def _repr_html_(self) -> str:
        lines = [
            f"<tr><td{_LEFT}>{html.escape(name)}</td><td{_LEFT}>{html.escape(text)}</td></tr>"
            for name, text in self.rows
        ]
        first, rest = (f"<table>{''.join(part)}</table>" for part in (lines[:_OPEN], lines[_OPEN:]))
        if len(lines) <= _OPEN:
            return first
        return f"{first}<details><summary>{len(lines) - _OPEN} more</summary>{rest}</details>"


def shown(exhibit: Chart | Table) -> list[dict[str, str]]:
    """A figure and its caption, or a table with its note, by media type. A long table is folded."""
    if isinstance(exhibit, Chart):
        return [{"image/svg+xml": exhibit.svg}, _text(exhibit.caption, _legend(exhibit.caption))]
    table = exhibit._repr_html_() + _legend(exhibit.note)
    if len(exhibit.rows) > 2 * _OPEN:
        table = f"<details><summary>{html.escape(exhibit.caption)}</summary>{table}</details>"
    lines = ("  ".join(row) for row in (exhibit.headers, *exhibit.printed()))
    return [_text("\n".join([exhibit.caption, *lines]), table)]


def _text(plain: str, marked: str) -> dict[str, str]:
    return {"text/plain": plain, "text/html": marked}


def _legend(text: str) -> str:
    return text and f"<p><em>{html.escape(text)}</em></p>"
