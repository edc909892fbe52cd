"""The frame around the chapters speaks only of what the report holds."""

import re
from dataclasses import replace

from longevity.chapters.plan import Plan, declared
from longevity.pipeline.resources import REPORT
from longevity.pipeline.runs.document import assemble
from longevity.publish.engines import Builtin
from longevity.publish.render import render
from longevity.study.inputs import Inputs
from longevity.study.load import load_study
from tests.support.reports import faults, html_text
from tests.support.studies import small_study


def test_no_chapter_that_is_left_out_is_described(tmp_path):
    study = load_study(small_study(tmp_path / "study"))
    plan = Plan((), dict.fromkeys(declared(), "No input."))
    document = assemble(study, "0" * 12, Inputs({}, (), ()), plan, [])
    render(document, REPORT, tmp_path, tmp_path / "project", Builtin())
    body = (tmp_path / "report.html").read_text(encoding="utf-8").partition("<main>")[2]
    assert set(re.findall(r'href="#sec-([\w-]+)"', body)) & set(declared()) == set()
    text = html_text(tmp_path)
    assert faults(text) == []
    assert "Backtests. This report has none." in text


def test_the_scores_of_the_study_s_projection_count_as_a_backtest(tmp_path):
    study = load_study(small_study(tmp_path / "study"))
    plan = Plan((), dict.fromkeys(declared(), "No input."))
    document = assemble(study, "0" * 12, Inputs({}, (), ()), plan, [])
    document = replace(document, flags={**document.flags, "models.scored": True})
    render(document, REPORT, tmp_path, tmp_path / "project", Builtin())
    text = html_text(tmp_path)
    assert "scores the study’s projection" in text
    assert "This report has none" not in text


def test_the_example_claims_every_kind_of_validation_that_it_has(example_run):
    text = html_text(example_run)
    for claim in (
        "forecasts years that were held back",
        "splits the experience into periods",
        "moves one assumption at a time",
        "recomputes figures from the literature",
    ):
        assert claim in text
    assert "has no one-year value-at-risk" not in text
