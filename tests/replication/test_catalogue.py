"""`longevity replicate` and the validation appendix. tests/published/ holds the costly rows."""

import csv
import math
import shutil

import pytest

from longevity.chapters.validation.figures import replication
from longevity.replication import catalogue
from longevity.replication.task import Replication
from tests.support.commands import longevity, run
from tests.support.needs import reference_file
from tests.support.studies import small_study

MALE, FEMALE = "vw.e0_2009.male", "vw.e0_2009.female"


def test_every_published_figure_has_one_computation():
    tasks = catalogue.replications()
    counts = {f.id: sum(task.covers(f.id) for task in tasks) for f in catalogue.published()}
    assert {name: count for name, count in counts.items() if count != 1} == {}


def test_the_known_differences_of_all_papers_are_found():
    sources = " ".join(known.source for known in catalogue.known_differences())
    assert all(author in sources for author in ("Wijk", "Plat", "Jarner"))


@pytest.mark.parametrize(
    ("values", "status"),
    [
        ({MALE: 78.56}, "passed"),
        ({MALE: 78.58}, "failed"),
        ({MALE: math.nan}, "failed"),
        ({}, "failed"),
    ],
)
def test_a_figure_is_judged_by_its_tolerance(monkeypatch, values, status):
    rows = catalogue.published()[:1]
    monkeypatch.setattr(catalogue, "published", lambda: rows)
    monkeypatch.setattr(
        catalogue, "replications", lambda: [Replication((MALE,), (), lambda _: values)]
    )
    outcome = longevity("replicate")
    assert outcome.status == (status == "failed")
    assert outcome.out.splitlines()[1].split()[-1] == status
    assert bool(replication(catalogue.replicate(None), []).warnings) == (status == "failed")


def test_rows_without_data_are_skipped_with_the_files_they_need(tmp_path):
    (tmp_path / "hmd").mkdir()
    (tmp_path / "hmd" / "NLD.Deaths_1x1.txt").touch()
    page = tmp_path / "validation.md"
    page.write_text("Old.\n## Forecasts against history\n\nScores.\n", encoding="utf-8")
    listed = longevity("replicate", "--data", tmp_path, "--json", "--markdown", page).json
    rows = {row["id"]: row for row in listed}
    assert list(rows) == [figure.id for figure in catalogue.published()]
    assert (rows[FEMALE]["status"], rows[FEMALE]["computed"]) == ("skipped", None)
    assert rows[FEMALE]["needs"] == ["hmd/NLD.Exposures_1x1.txt"]
    assert rows["jm.poisson_stress.5"]["computed"] == pytest.approx(0.52, abs=0.0005)
    assert all(f"`{name}`" in page.read_text(encoding="utf-8") for name in rows)
    assert page.read_text(encoding="utf-8").endswith("history\n\nScores.\n")
    assert longevity("replicate", "--data", tmp_path / "absent").status == 2


def test_the_appendix_recomputes_on_the_data_that_the_study_names(tmp_path):
    (task,) = (t for t in catalogue.replications() if t.covers("jm.gain.male.20.uniform"))
    for name in task.files:
        (tmp_path / "data" / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(reference_file(name), tmp_path / "data" / name)
    review = {"validation_data": "data"}
    study = small_study(tmp_path, inputs={"population": "population.csv"}, review=review)
    found = run(tmp_path / "run", study, "--only", "validation")
    with (tmp_path / "run" / "tables" / "validation-all.csv").open(encoding="utf-8-sig") as file:
        rows = {row["id"]: row for row in csv.DictReader(file)}
    for name, value in task.compute(tmp_path / "data").items():
        assert float(rows[name]["computed"]) == pytest.approx(value)
    assert (rows[MALE]["status"], rows[MALE]["computed"]) == ("skipped", "")
    assert found["validation.passed"] + found["validation.skipped"] == len(rows)
    assert all((tmp_path / "run/inputs/validation_data" / name).is_file() for name in task.files)
