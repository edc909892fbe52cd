"""The frame around the chapters speaks only of what the report holds."""

import re

import pytest

from longevity.chapters.plan import Plan, declared, plan
from longevity.core.quantiles import thin_tail_warning
from longevity.exhibits.findings import Findings
from longevity.pipeline.record import Record
from longevity.pipeline.resources import REPORT
from longevity.pipeline.runs.document import DRAFT_WARNING, assemble
from longevity.publish.engines import Builtin
from longevity.publish.render import render
from longevity.study.inputs import Inputs
from longevity.study.load import load_study
from tests.support.reports import faults, html_text
from tests.support.studies import small_study


@pytest.fixture
def study(tmp_path):
    return load_study(small_study(tmp_path / "study"))


def document_of(study, folder, **findings):
    """The report's content if the chapters named had these findings, and no other ran."""
    records = [Record(name) for name in findings]
    for record in records:
        record.add(findings[record.chapter], folder, None)
    left_out = {name: "No input." for name in declared() if name not in findings}
    planned = Plan(tuple(declared()[name] for name in findings), left_out)
    return assemble(study, "0" * 12, Inputs({}, (), ()), planned, records)


def test_a_chapter_that_is_left_out_is_one_line_in_the_scope(study, tmp_path):
    render(document_of(study, tmp_path), REPORT, tmp_path, tmp_path / "project", Builtin())
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert set(re.findall(r'"#?sec-([\w-]+)"', page)) & set(declared()) == set()
    text = html_text(tmp_path)
    assert faults(text) == []
    assert all(f"{chapter.title}. No input." in text for chapter in declared().values())
    assert "This report has no backtest." in text
    assert "hold no validation test" in text


def test_the_scope_gives_its_reasons_without_the_names_of_settings(study):
    planned = plan(study.model_copy(update={"leave_out": ("validation",)}), [])
    assert "inputs.portfolio" in planned.left_out["capital"]
    assert planned.in_report.keys() == planned.left_out.keys()
    assert not re.search(r"\w\.\w", " ".join(planned.in_report.values()))
    assert planned.in_report["validation"] == "We chose to leave it out."


@pytest.mark.parametrize(
    ("outcomes", "sentence"),
    [
        ([False], "Our one validation test failed"),
        ([True, True], "Both of our validation tests passed"),
        ([False, True, True], "Of our 3 validation tests, 1 failed: “Test 0”"),
        ([False, False], "Of our 2 validation tests, 2 failed: “Test 0” and “Test 1”"),
    ],
)
def test_the_summary_counts_the_tests_and_marks_those_that_failed(
    study, tmp_path, outcomes, sentence
):
    found = Findings()
    for n, passed in enumerate(outcomes):
        found.test(f"t{n}", f"Test {n}", "Below 1", "2", passed=passed)
    document = document_of(study, tmp_path, data=found)
    table = document.exhibits["study-tests"]
    assert document.variables["study.test_outcome"] == sentence
    assert [row[-1] for row in table.rows] == ["Passed" if met else "Failed" for met in outcomes]
    assert list(table.strong) == [n for n, met in enumerate(outcomes) if not met]


@pytest.mark.parametrize("draft", [False, True])
def test_only_a_draft_keeps_its_thin_tails_off_the_page(study, tmp_path, draft):
    found, thin = Findings(), thin_tail_warning(100, 0.995, "the run-off")
    found.warn(thin, "The data is old.")
    document = document_of(study.model_copy(update={"draft": draft}), tmp_path, data=found)
    assert document.warnings == (DRAFT_WARNING if draft else thin, "The data is old.")
    assert document.unprinted_warnings == (thin,) * draft


def test_the_summary_leaves_an_appendix_s_warning_to_it(study, tmp_path):
    found = Findings()
    found.warn("The quotes are old.")
    document = document_of(study, tmp_path, prices=found)
    assert "The quotes are old." not in document.warnings
    assert document.unprinted_warnings == ("The quotes are old.",)
    assert [part.warnings for part in document.parts if part.warnings] == [("The quotes are old.",)]


def test_the_example_claims_every_kind_of_validation_that_it_has(example_run):
    text = html_text(example_run)
    for claim in (
        "forecasts years that were held back",
        "moves one assumption at a time",
        "recomputes figures from the literature",
    ):
        assert claim in text
