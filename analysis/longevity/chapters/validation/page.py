"""The full result of a replication as a page of the documentation."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from longevity.chapters.validation import figures as tables
from longevity.core.published import KnownDifference, PublishedFigure
from longevity.exhibits.formats import listing
from longevity.exhibits.tables import Table

_INTRODUCTION = """\
# Validation

The figures that the source papers publish, beside the same figures from this library. Plat's four
prices of risk take the response of mortality from his equation 6.7, where a report takes it from
the fitted model. A figure has `passed` if it lies within its tolerance of the published one.
The last section holds the [scores of the forecasts](#forecasts-against-history). All above it is
written by the following command; do not edit that.

    longevity replicate --data DIR --markdown docs/validation.md

The command exits with 1 if a figure fails. `--json` gives the rows to a script. A row whose data is
absent is `skipped`. To get the same table in a report, name DIR in `review.validation_data`.
"""
FORECASTS = "## Forecasts against history\n"
"""The heading of the section that comes from `longevity backtest`."""
_DATA = """\
The data belongs to third parties and is not part of this project. Files under `hmd/` are the Human
Mortality Database's period deaths and exposures by single age and year; those under `danish_fsa/`
are Finanstilsynet's benchmark tables. Those under `europe/` hold the deaths and exposures behind
the Dutch and Belgian tables, with a column `population` in which `EU14` is the total; those under
`tables/` are the Actuarieel Genootschap's, and the age pattern of the excess. The database revises
its series, which can move the last digits. For a whole report in the thesis's Dutch setting:
`longevity init DIR --thesis`.
"""


def markdown(
    figures: Sequence[PublishedFigure],
    known: Sequence[KnownDifference],
    files: Mapping[str, str],
    software: Mapping[str, str],
    earlier: str = "",
) -> str:
    """The page. `files` holds the hash of each data file read, `software` versions by name.

    The section on forecasts is kept from the `earlier` page.
    """
    versions = listing(f"{name} {version}" for name, version in software.items())
    parts = [_INTRODUCTION, f"Computed with {versions}.\n", _table(tables.by_paper(figures))]
    for paper in dict.fromkeys(map(tables.paper, figures)):
        own = [figure for figure in figures if tables.paper(figure) == paper]
        table = tables.recomputed(own)
        rows = [
            [f"`{figure.id}`", figure.source.removeprefix(paper).strip(), *row[1:]]
            for figure, row in zip(own, table.printed(), strict=True)
        ]
        headers = ["Id", "Place", *table.headers[1:]]
        parts += [f"## {paper}\n", _pipes(headers, [False, *table.numeric], rows)]
    if any(figure.status == "skipped" for figure in figures):
        parts += ["## Skipped\n", _table(tables.skipped(figures))]
    parts += ["## Known differences\n", _table(tables.differences(known)), "## Data\n", _DATA]
    if files:
        rows = [[f"`{name}`", f"`{hashed[:16]}`"] for name, hashed in files.items()]
        parts.append(_pipes(["File in DIR", "SHA-256, first digits"], [False, False], rows))
    scores = earlier.partition(FORECASTS)[2] or "\nThese come from `longevity backtest`.\n"
    return "\n".join([*parts, FORECASTS + scores])


def _table(table: Table) -> str:
    return _pipes(table.headers, table.numeric, table.printed())


def _pipes(headers: Sequence[str], numeric: Sequence[bool], rows: Sequence[Sequence[str]]) -> str:
    lines = [headers, ["--:" if right else "---" for right in numeric], *rows]
    escaped = ([cell.replace("|", "\\|") for cell in line] for line in lines)
    return "".join(f"| {' | '.join(line)} |\n" for line in escaped)
