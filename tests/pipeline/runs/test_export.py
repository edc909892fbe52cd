"""`longevity export`, from a run of today and from one of release 0.1."""

import re
import shutil
import subprocess

import pytest

from longevity.pipeline.hashes import folder_hashes
from longevity.publish.engines import Builtin
from tests.support.commands import longevity
from tests.support.needs import ROOT
from tests.support.reports import differences, faults, html_text, pdf_text, word_text

RELEASED = ROOT / "tests" / "fixtures" / "format-1" / "run"


@pytest.fixture(
    params=["released", pytest.param("example", marks=pytest.mark.xdist_group("example"))]
)
def exported(request, tmp_path):
    run = RELEASED if request.param == "released" else request.getfixturevalue("example_run")
    outcome = longevity("export", run, tmp_path / "project")
    assert outcome.status == 0, outcome.err
    return run, tmp_path / "project"


def other_words(run, project):
    """Where the project's page differs from the run's, whose links to its data it lacks."""
    page = (run / "report.html").read_text(encoding="utf-8")
    page = re.sub(r'<div class="source">.*?</div>', "", page, flags=re.DOTALL)
    (project.parent / "report.html").write_text(page, encoding="utf-8")
    (project / "index.html").rename(project / "report.html")
    return differences(html_text(project.parent), html_text(project))


def test_the_project_has_the_words_of_the_run_with_live_references(exported):
    run, project = exported
    text = (project / "index.qmd").read_text(encoding="utf-8")
    assert "[Chapter @sec-capital]" in text
    assert "{{<" not in text
    Builtin().prepare(project)
    Builtin().assemble(project, ["html"], {})
    assert other_words(run, project) == []


def test_quarto_renders_the_project_by_itself(exported):
    if not (quarto := shutil.which("quarto")):
        pytest.skip("Quarto is not installed")
    run, project = exported
    subprocess.run([quarto, "render"], cwd=project, check=True, capture_output=True)
    assert other_words(run, project) == []
    for suffix, read in ((".pdf", pdf_text), (".docx", word_text)):
        (project / f"index{suffix}").rename(project / f"report{suffix}")
        assert "Valuation date" in read(project)
        assert faults(read(project)) == []


@pytest.mark.parametrize(
    ("source", "target", "message"),
    [
        ("run", "mine", "not an empty folder"),
        ("run", "mine/notes.txt", "not an empty folder"),
        ("run", "run/project", "is in the run"),
        ("mine", "new", "not a finished run"),
        ("absent", "new", "not a folder"),
        ("changed", "new", "report.html is missing, or has changed"),
    ],
)
def test_a_wrong_call_writes_nothing(tmp_path, source, target, message):
    for name in ("run", "changed"):
        shutil.copytree(RELEASED, tmp_path / name)
    (tmp_path / "changed" / "report.html").write_text("Other words")
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine" / "notes.txt").write_text("Mine")
    before = folder_hashes(tmp_path)
    outcome = longevity("export", tmp_path / source, tmp_path / target)
    assert (outcome.status, message in outcome.err) == (2, True)
    assert folder_hashes(tmp_path) == before
