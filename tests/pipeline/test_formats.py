"""A study and a run of format 1 go on opening, and a later format is refused."""

import shutil

import pytest

from longevity import read_curve, read_portfolio, read_table, standard_formula
from longevity.pipeline.execution import snapshot
from longevity.pipeline.hashes import folder_hashes
from longevity.study.load import load_study
from tests.support.commands import longevity, results
from tests.support.needs import ROOT

STUDY = ROOT / "tests" / "fixtures" / "format-1" / "study"
RUN = STUDY.with_name("run")


def test_the_run_passes_verify_and_diff():
    assert longevity("verify", RUN).status == 0
    nothing = {"inputs": [], "settings": [], "results": []}
    assert longevity("diff", RUN, RUN, "--json").json == nothing


@pytest.mark.parametrize("folder", [STUDY, RUN])
def test_both_study_files_open_and_the_run_serves_as_a_previous_one(folder, tmp_path):
    study = load_study(folder / "study.yml", [f"review.previous_run={RUN}"])
    taken = snapshot.take(study, tmp_path)
    assert taken.inputs.values["portfolio"].amount.sum() == 1_600_000
    assert taken.previous.figures[0] == results(RUN)["capital.bel"]


def test_its_inputs_still_mean_what_they_did():
    formula = standard_formula(
        read_portfolio(STUDY / "portfolio.csv"),
        read_table(STUDY / "table.csv"),
        read_curve(STUDY / "curve.csv"),
        year=2025,
    )
    filed = results(RUN)
    assert formula.bel == pytest.approx(filed["capital.bel"])
    assert formula.scr == pytest.approx(filed["capital.standard.scr"])
    assert formula.risk_margin == pytest.approx(filed["capital.standard.risk_margin"])


@pytest.mark.parametrize(
    ("name", "commands"),
    [
        ("manifest.json", [("verify", "{}"), ("diff", "{}", RUN)]),
        ("results.json", [("diff", RUN, "{}")]),
        ("study.yml", [("run", "{}/study.yml", "--out", "{}-again")]),
    ],
)
def test_a_later_format_is_refused_clearly(tmp_path, name, commands):
    run = shutil.copytree(RUN, tmp_path / "run")
    text = (run / name).read_text(encoding="utf-8")
    later = text.replace('"format": 1', '"format": 2').replace("format: 1", "format: 3")
    (run / name).write_text(later, encoding="utf-8")
    for command in commands:
        outcome = longevity(*(str(part).replace("{}", str(run)) for part in command))
        assert (outcome.status, "newer release" in outcome.err) == (2, True), outcome.err
    before = folder_hashes(run)
    assert longevity("run", STUDY / "study.yml", "--out", run).status == 2
    assert folder_hashes(run) == before
