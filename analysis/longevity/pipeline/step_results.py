"""How a notebook shows the figures that a step gave."""

from __future__ import annotations

import html
import re
from dataclasses import dataclass

from longevity.exhibits.findings import Findings

_OPEN = 16
"""A longer list starts folded."""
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
        lines = (
            f"<tr><td{_LEFT}>{html.escape(name)}</td><td{_LEFT}>{html.escape(text)}</td></tr>"
            for name, text in self.rows
        )
        table = f"<table>{''.join(lines)}</table>"
        if len(self.rows) <= _OPEN:
            return table
        return f"<details><summary>{len(self.rows)} results</summary>{table}</details>"
