"""The parts of the report that come from the study itself, and from no notebook."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from longevity.core.version import __version__
from longevity.exhibits.formats import counted, listing, long_date
from longevity.pipeline import environment
from longevity.pipeline.record import Record
from longevity.publish.content import PrintedTable
from longevity.study.assumptions import assumptions
from longevity.study.schema import Study

_MAIN_PACKAGES = ("numpy", "scipy", "numba", "matplotlib", "papermill")


def variables(study: Study, run_id: str) -> dict[str, str]:
    """What the sources print as `study.NAME`."""
    versions = environment.versions()
    packages = (f"{name} {versions[name]}" for name in ("python", *_MAIN_PACKAGES))
    return {
        "study.title": study.title,
        "study.version": study.version,
        "study.valuation_date": long_date(study.valuation_date),
        "study.year": str(study.year),
        "study.currency": study.currency,
        "study.seed": str(study.seed),
        "study.run_id": run_id,
        "study.software": __version__,
        "study.packages": listing(packages),
        "study.firm": study.report.firm or "",
        "study.authors": listing(study.report.authors),
        "study.reviewers": listing(study.report.reviewers),
        "study.outstanding": counted(len(study.report.outstanding()), "item"),
    }


def flags(study: Study) -> dict[str, bool]:
    """The conditions that the sources ask of the study."""
    return {
        "study.draft": study.draft,
        "study.outstanding": bool(study.report.outstanding()),
        "study.regulatory_confidence": study.valuation.confidence == 0.995,
    } | {f"passages.{name}": True for name in study.report.passages()}


def validation(records: Sequence[Record]) -> PrintedTable:
    """The chapters' validation tests, with those that failed in bold."""
    found = [test for record in records for test in record.tests.values()]
    rows = [
        [test["title"], test["criterion"], test["found"], "Passed" if test["passed"] else "Failed"]
        for test in found
    ]
    headers = ("Test", "Criterion", "Found", "Outcome")
    failed = [n for n, test in enumerate(found) if not test["passed"]]
    caption = "Validation tests."
    return PrintedTable("", "results.xlsx", caption, headers, [False] * 4, rows, strong=failed)


def outcome(table: PrintedTable) -> str:
    """The table of `validation` in a sentence, without its full stop."""
    count, failed = len(table.rows), [f"“{table.rows[n][0]}”" for n in table.strong]
    if count == 1:
        return f"Our one validation test {'failed' if failed else 'passed'}"
    if not failed:
        return f"{'Both' if count == 2 else f'All {count}'} of our validation tests passed"
    return f"Of our {count} validation tests, {len(failed)} failed: {listing(failed)}"


def tables(study: Study, inputs: Collection[str]) -> dict[str, PrintedTable]:
    """The assumptions, and what the firm has still to write."""
    missing = [(what, f"report.{name}") for name, what in study.report.outstanding().items()]
    return {
        label: PrintedTable("", "study.yml", caption, headers, [False] * len(headers), rows)
        for label, caption, headers, rows in (
            (
                "study-assumptions",
                "Our main assumptions.",
                ("Subject", "Assumption", "Reason"),
                assumptions(study, inputs),
            ),
            (
                "study-outstanding",
                "What we have still to supply.",
                ("Outstanding", "Setting in the study"),
                missing,
            ),
        )
    }
