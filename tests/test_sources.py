"""The report's sources stay prose that a person can edit, in the firm's voice."""

import re

import pytest

from longevity.pipeline.resources import REPORT

SOURCES = sorted(REPORT.rglob("*.qmd"))
CONDITION = r'(?:when|unless)(?:-meta)?="'


def lines_with(pattern):
    assert len(SOURCES) > 20
    return [
        f"{path.relative_to(REPORT)}: {line}"
        for path in SOURCES
        for line in path.read_text(encoding="utf-8").splitlines()
        if re.search(pattern, line)
    ]


@pytest.mark.parametrize(
    "clutter",
    [
        pytest.param(rf"\]\{{[^}}]*{CONDITION}[^}}]*\}}\s*\S", id="words after a condition"),
        pytest.param(rf"^(?!\s*(?:- )?\[).*\]\{{[^}}]*{CONDITION}", id="a condition inside a line"),
        pytest.param(r"content-(?:visible|hidden)|-meta=", id="the long form of a condition"),
    ],
)
def test_a_condition_governs_a_whole_line_or_block(clutter):
    assert lines_with(clutter) == []


def test_the_text_does_not_speak_as_a_survey():
    assert lines_with(r"(?i)\bthe (?:thesis|paper|slides)\b") == []


def test_every_source_is_included_somewhere():
    text = "".join(path.read_text(encoding="utf-8") for path in SOURCES)
    included = {re.sub(r"\{[\w.-]+\}", "*", name) for name in re.findall(r"include (\S+)", text)}
    passages = [path for path in SOURCES if path.parent != REPORT]
    assert [path for path in passages if not any(map(path.match, included))] == []
