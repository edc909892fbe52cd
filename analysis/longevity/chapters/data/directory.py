"""Each input's source, nature, use and processing."""

from __future__ import annotations

from longevity.exhibits.findings import Findings
from longevity.exhibits.formats import TEXT, counted, listing
from longevity.exhibits.tables import Table, Value
from longevity.readers.account import Account
from longevity.readers.directory import Directory, Entry
from longevity.valuation.wording import in_prose

# Each input's title, nature and use.
_ROLES = {
    "population": ("Population", "National deaths and exposures", "Population projection"),
    "experience": (
        "Experience",
        "The portfolio's deaths and exposures",
        "The portfolio's level of mortality",
    ),
    "portfolio": ("Portfolio", "Yearly pensions", "Best estimate and capital"),
    "curve": ("Curve", "Term structure", "Discounting"),
    "other_curves": ("Other curve", "Term structure", "Sensitivity to interest rates"),
    "table": ("Life table", "Given death probabilities", "Best estimate"),
    "improvements": ("Improvements", "The base table's change over time", "Best estimate"),
    "factors": ("Factors", "Our own factors on the life table", "Best estimate"),
    "sector": ("Sector", "Insurers' deaths and exposures", "Level of the Danish benchmark"),
    "benchmark_level": ("Benchmark level", "The supervisor's death rates", "Danish benchmark"),
    "benchmark_trend": ("Benchmark trend", "The supervisor's improvements", "Danish benchmark"),
    "ag_parameters": ("AG parameters", "Parameters of the AG's model", "Population projection"),
    "references": (
        "Reference",
        "Another population's deaths and exposures",
        "Trend shared with others",
    ),
    "comparators": ("Comparator", "Published death probabilities", "Check of the projection"),
    "groups": ("Groups", "Deaths and exposures by group", "Mortality by group"),
    "panel": ("Panel", "Individual histories", "Mortality by group"),
}


def title(entry: Entry) -> str:
    """An input's name in the report."""
    return ": ".join(filter(None, [_ROLES[entry.name][0], entry.label]))


def directory(data: Directory) -> Findings:
    """Where each input comes from, what it is and what it is for."""
    found, entries = Findings(), data.entries
    synthetic = [_uncapitalised(title(entry)) for entry in entries if entry.synthetic]
    unsourced = [entry.key for entry in entries if entry.files and not entry.source]
    files = sum(len(entry.files) for entry in entries)
    found.phrase("extent", f"{counted(len(entries), 'input')}, read from {counted(files, 'file')}")
    found.phrase("made_up", listing(synthetic))
    found.phrase("lacking_source", listing(unsourced))
    found.flag("synthetic", synthetic)
    found.flag("unsourced", unsourced)
    rows: list[list[Value]] = [
        [
            title(entry),
            _source(entry),
            f"{_ROLES[entry.name][1]}: {in_prose(entry.coverage)}",
            _ROLES[entry.name][2],
        ]
        for entry in entries
    ]
    columns = [(name, TEXT) for name in ("Input", "Source", "Nature", "Use")]
    found.show("directory", Table("The data directory.", columns, rows))
    return found


def processing(data: Directory) -> Findings:
    """How each file was read, and the rules applied to it."""
    found = Findings()
    rows: list[list[Value]] = [
        [title(entry), file.name, _reading(file), _rules(entry, file)]
        for entry in data.entries
        for file in entry.files
    ]
    found.flag("files", rows)
    if rows:
        columns = [(name, TEXT) for name in ("Input", "File", "Read as", "Processing")]
        found.show("processing", Table("How each file was read.", columns, rows, grouped=1))
    return found


def _source(entry: Entry) -> str:
    stated = entry.source or ("Not stated" if entry.files else "Our own setting")
    return f"Synthetic. {entry.source}".strip() if entry.synthetic else stated


def _reading(file: Account) -> str:
    ignored = ", ".join(file.ignored[:8]) + ", …" * (len(file.ignored) > 8)
    parts = [
        file.layout[:1].upper() + file.layout[1:] if file.form == "text" else file.layout,
        f"Columns: {file.mapping}",
        ignored and f"Ignored: {ignored}",
        (file.units or file.currencies) and f"Units: {', '.join(file.units + file.currencies)}",
    ]
    return " ".join(f"{part}." for part in parts if part)


def _rules(entry: Entry, file: Account) -> str:
    rules = " ".join(filter(None, [*file.notes, entry.processing]))
    return in_prose(rules) or "Used as it stands."


def _uncapitalised(text: str) -> str:
    return text if text[:2].isupper() else text[:1].lower() + text[1:]
