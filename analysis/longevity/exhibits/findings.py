"""What a step of a chapter contributes to the report."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from numbers import Integral

from longevity.exhibits.charts import Chart
from longevity.exhibits.formats import TEXT, Format, amount
from longevity.exhibits.tables import Table


@dataclass(frozen=True)
class Result:
    """A figure for `results.json`, with its unit and the text that the report prints."""

    value: float | int | str
    text: str
    unit: str = ""


@dataclass(eq=False)
class Findings:
    """Named results, exhibits, flags and warnings.

    In a chapter's .qmd, `{{< var CHAPTER.NAME >}}` prints a result or a phrase,
    `{{< include exhibits/CHAPTER-NAME.md >}}` places an exhibit, and a `.content-visible` block
    with `when-meta="flags.CHAPTER.NAME"` is kept only if the flag is set.
    """

    results: dict[str, Result] = field(default_factory=dict)
    phrases: dict[str, str] = field(default_factory=dict)
    flags: dict[str, bool] = field(default_factory=dict)
    exhibits: dict[str, Table | Chart] = field(default_factory=dict)
    exports: dict[str, tuple[Sequence[str], Sequence[Sequence[object]]]] = field(
        default_factory=dict
    )
    warnings: list[str] = field(default_factory=list)

    def result(self, name: str, value: float | str, style: Format = TEXT) -> None:
        """A number or text that goes to `results.json` and can be printed in the prose."""
        if not isinstance(value, str):
            if not math.isfinite(value):
                raise ValueError(f"The result {name} is {value}.")
            value = int(value) if isinstance(value, Integral) else float(value)
        self.results[name] = Result(value, style(value), style.unit)

    def amount(self, name: str, value: float, currency: str) -> None:
        """A result that is an amount of money."""
        self.result(name, value, amount(currency, value))

    def phrase(self, name: str, text: str) -> None:
        """Words for the prose that depend on the results, and are no result themselves."""
        self.phrases[name] = text

    def flag(self, name: str, value: object) -> None:
        """A condition on which parts of the prose depend."""
        self.flags[name] = bool(value)

    def show(self, name: str, exhibit: Table | Chart) -> None:
        """A table, cited as `@tbl-CHAPTER-NAME`, or a figure, cited as `@fig-CHAPTER-NAME`."""
        self.exhibits[name] = exhibit

    def export(self, name: str, header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
        """A table too large to print, written to `tables/CHAPTER-NAME.csv` only."""
        self.exports[name] = header, rows

    def warn(self, *texts: str | None) -> None:
        """Warnings for the summary and the head of the chapter; None is passed over."""
        self.warnings += [text for text in texts if text]
