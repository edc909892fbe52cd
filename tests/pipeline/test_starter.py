"""`longevity init`, `longevity sources`, and a notebook outside a run."""

import errno
import json
import shutil
import subprocess
import sys

import pytest

from longevity.pipeline import resources
from longevity.pipeline.hashes import folder_hashes
from longevity.pipeline.sources import Sources
from longevity.study.inputs import read_inputs
from longevity.study.load import load_study
from longevity.study.settings.report import ReportSettings
from tests.support.commands import longevity
from tests.support.needs import reference_file
from tests.support.studies import small_study


def test_init_writes_a_study_that_can_be_read_and_overwrites_nothing(tmp_path):
    assert longevity("init", tmp_path).status == 0
    study = load_study(tmp_path / "study.yml")
    assert study.format == 2
    assert all(file.path.is_relative_to(tmp_path) for file in study.files().values())
    assert {"population", "portfolio", "curve"} <= read_inputs(study).values.keys()
    assert not (tmp_path / "thesis").exists()
    assert not (tmp_path / "countries").exists()
    assert (study.title, study.report) == (
        "Longevity risk report",
        ReportSettings(markup="markdown"),
    )
    assert study.inputs.portfolio.synthetic
    assert study.capital.reported == "standard-formula"
    (tmp_path / "study.yml").write_text("mine")
    (tmp_path / "curve.csv").unlink()
    before = folder_hashes(tmp_path)
    assert longevity("init", tmp_path).status == 2
    assert folder_hashes(tmp_path) == before


def test_init_can_be_tried_again_after_a_full_disk(tmp_path, monkeypatch):
    copy = shutil.copyfile

    def filling(source, target):
        copy(source, target)
        if target.name == "population.csv":
            raise OSError(errno.ENOSPC, "full")

    with monkeypatch.context() as patch:
        patch.setattr(shutil, "copyfile", filling)
        assert "no space left" in longevity("init", tmp_path).err
    assert longevity("init", tmp_path).status == 0


@pytest.mark.parametrize(
    ("country", "currency", "regime", "supplier"),
    [
        ("NL", "EUR", None, "Actuarieel Genootschap"),
        ("dk", "DKK", None, "Finanstilsynet"),
        ("BE", "EUR", None, "Actuaries in Belgium"),
        ("UK", "GBP", "uk", "Bank of England"),
    ],
)
def test_a_country_s_study_lacks_nothing_but_its_files(
    tmp_path, country, currency, regime, supplier
):
    written = longevity("init", tmp_path / "new", "--country", country)
    study = load_study(tmp_path / "new" / "study.yml")
    assert (study.format, study.currency, study.valuation.regime) == (2, currency, regime)
    checked = longevity("check", tmp_path / "new" / "study.yml")
    assert (written.status, checked.status) == (0, 2)
    for said in (written.out, checked.err):
        assert supplier in said
        assert all(file.path.name in said for file in study.files().values())
    problems = [line for line in checked.err.splitlines() if line.startswith("Problem")]
    assert all("does not exist" in problem for problem in problems)
    assert longevity("init", tmp_path / "new", "--country", country).status == 2


def test_an_unknown_country_is_refused(tmp_path):
    assert "BE, DK, NL, UK" in longevity("init", tmp_path, "--country", "FR").err
    assert longevity("init", tmp_path, "--country", "NL", "--thesis").status == 2
    assert not list(tmp_path.iterdir())


def test_the_thesis_study_needs_only_the_two_dutch_files(tmp_path):
    assert longevity("init", tmp_path, "--thesis").status == 0
    study = load_study(tmp_path / "study.yml")
    lacking = [file.path for file in study.files().values() if not file.path.exists()]
    assert [path.name for path in lacking] == ["Deaths_1x1.txt", "Exposures_1x1.txt"]
    for path in lacking:
        shutil.copyfile(reference_file(f"hmd/NLD.{path.name}"), path)
    counts, starts = study.population.window(read_inputs(study).values["population"], study.year)
    assert (counts.ages[-1], counts.years[-1], starts) == (98, 2009, [1970, 1975, 1980, 1985, 1990])


def test_copies_of_the_sources_count_only_when_asked_for_and_edited(tmp_path):
    own = tmp_path / "study"
    assert longevity("sources", own).status == 0
    assert Sources.gather(tmp_path / "a", own).edited == ()
    (own / "report" / "capital.qmd").write_text("Mine.")
    (own / "notebooks" / "population.ipynb").unlink()
    (own / "notebooks" / ".ipynb_checkpoints").mkdir()
    (own / "notebooks" / ".ipynb_checkpoints" / "capital-checkpoint.ipynb").write_text("{}")
    sources = Sources.gather(tmp_path / "b", own)
    assert sources.edited == ("report/capital.qmd",)
    assert (sources.report / "capital.qmd").read_text() == "Mine."
    assert sources.notebook("population").is_file()
    assert longevity("sources", own).status == 2


def test_a_notebook_runs_under_plain_papermill(tmp_path):
    study = small_study(tmp_path, inputs={"population": "population.csv"})
    source, target = resources.NOTEBOOKS / "population.ipynb", tmp_path / "done.ipynb"
    command = [sys.executable, "-m", "papermill", source, target, "-p", "study", study]
    process = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert process.returncode == 0, process.stderr
    outputs = [
        o for cell in json.loads(target.read_bytes())["cells"] for o in cell.get("outputs", ())
    ]
    assert any("image/svg+xml" in output.get("data", ()) for output in outputs)
