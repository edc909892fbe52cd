"""What a step of a chapter contributes to the report."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from numbers import Integral

from longevity.core.quantiles import Estimate
from longevity.exhibits.charts import Chart
from longevity.exhibits.formats import TEXT, Format, amount
from longevity.exhibits.tables import Table


@dataclass(frozen=True)
class Result:
    """A figure for `results.json`, with its unit and the text that the report prints."""

    value: float | int | str
    text: str
    unit: str = ""


@dataclass(frozen=True)
class Verdict:
    """A validation test: its `criterion`, what was `found`, and whether that meets it."""

    title: str
    criterion: str
    found: str
    passed: bool


@dataclass(eq=False)
class Findings:
    """Named results, exhibits, flags, validation tests and warnings.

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
    tests: dict[str, Verdict] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def result(self, name: str, value: float | str | Estimate, style: Format = TEXT) -> None:
        """A number or text that goes to `results.json` and can be printed in the prose.

        An `Estimate` is printed with ± its error, which is also the result `NAME_error`.
        """
        if isinstance(value, Estimate):
            self.result(name, value.value, style)
            self.results[name] = replace(self.results[name], text=style(value))
            self.result(f"{name}_error", value.error, replace(style, signed=False))
            return
        if not isinstance(value, str):
            if not math.isfinite(value):
                raise ValueError(f"The result {name} is {value}.")
            value = int(value) if isinstance(value, Integral) else float(value)
        self.results[name] = Result(value, style(value), style.unit)

    def amount(self, name: str, value: float | Estimate, currency: str) -> None:
        """A result that is an amount of money."""
        size = value.value if isinstance(value, Estimate) else value
        self.result(name, value, amount(currency, size))

    def phrase(self, name: str, text: str) -> None:
        """Words for the prose that depend on the results, and are no result themselves."""
        self.phrases[name] = text

    def flag(self, name: str, value: object) -> None:
        """A condition on which parts of the prose depend."""
        self.flags[name] = bool(value)

    def show(self, name: str, exhibit: Table | Chart) -> None:
        """A table, cited as `@tbl-CHAPTER-NAME`, or a figure, cited as `@fig-CHAPTER-NAME`.

        Every table is in the workbook, whether or not a source includes it.
        `{{< var sheets.CHAPTER-NAME >}}` prints the name of its sheet.
        """
        self.exhibits[name] = exhibit

    def export(self, name: str, header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
        """A table too large to print, for `tables/CHAPTER-NAME.csv` and the workbook."""
        self.exports[name] = header, rows

    def test(self, name: str, title: str, criterion: str, found: str, *, passed: object) -> None:
        """A row of the summary's table of validation tests.

        Its outcome is also the result `test.NAME` and the flag `test.NAME`.
        """
        self.tests[name] = Verdict(title, criterion, found, bool(passed))
        self.result(f"test.{name}", "passed" if passed else "failed")
        self.flag(f"test.{name}", passed)

    def warn(self, *texts: str | None) -> None:
        """Warnings for the summary and the head of the chapter; None is passed over."""
        self.warnings += [text for text in texts if text]
