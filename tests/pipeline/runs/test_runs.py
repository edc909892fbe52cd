"""Whole runs of one small study: reruns, a new curve, new data, verify and diff."""

import csv
import json
import re
import shutil
import subprocess
import sys
from types import SimpleNamespace

import openpyxl
import pytest

from longevity import InputError
from longevity.pipeline import manifest
from longevity.pipeline.hashes import folder_hashes
from longevity.pipeline.notebook import open_chapter
from tests.support.commands import longevity, results
from tests.support.studies import PORTFOLIO, SMALL, edit_a_death_count, small_study

pytestmark = pytest.mark.xdist_group("runs")

HEADLINE = {
    "bel": "capital.bel",
    "scr": "capital.standard.scr",
    "risk_margin": "capital.standard.risk_margin",
}


def build(study, out, *arguments, only="capital"):
    place = ("--out", out) if out else ()
    outcome = longevity(
        "run", study, *place, "--only", only, "--engine", "builtin", "--jobs", 1, *arguments
    )
    assert outcome.status == 0, outcome.err
    return SimpleNamespace(study=study, folder=out, log=outcome.err, out=outcome.out)


def said(run, step):
    """What the run printed when it came to a step."""
    return re.search(rf"^{step} +(.*)", run.log, re.MULTILINE)[1]


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    folder = tmp_path_factory.mktemp("runs")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("LONGEVITY_CACHE", str(folder / "cache"))
        yield folder


@pytest.fixture(scope="module")
def first(home):
    return build(small_study(home / "study"), home / "first")


@pytest.fixture(scope="module")
def new_curve(home, first):
    study = small_study(home / "curve", review={"previous_run": "../first"})
    (study.parent / "curve.csv").write_text("maturity,rate\n1,0.01\n60,0.01\n")
    return build(study, home / "second", only="change")


@pytest.fixture(scope="module")
def new_data(home, first):
    """One more death, and then every pension half as large again."""
    capital = SMALL["capital"] | {"reported": "one-year"}
    study = small_study(home / "data", review={"previous_run": "../first"}, capital=capital)
    edit_a_death_count(study.parent / "population.csv")
    larger = PORTFOLIO.replace("1000000", "1500000").replace("600000", "900000")
    (study.parent / "portfolio.csv").write_text(larger)
    return build(study, home / "third", only="change")


def test_an_unchanged_study_reruns_from_the_cache_into_its_default_folder(
    first, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    moved = shutil.copytree(first.study.parent, tmp_path / "elsewhere") / "study.yml"
    build(moved, None)
    again = build(moved, None)
    assert "started" not in again.log
    assert "replaces the earlier one" in again.log
    (folder,) = (tmp_path / "runs").iterdir()
    assert folder.name == f"1-{manifest.read(first.folder)['id']}"
    assert folder_hashes(folder) == folder_hashes(first.folder)


def test_a_moved_run_comes_back_to_the_byte_without_the_cache_on_other_jobs(new_curve, tmp_path):
    moved = shutil.copytree(new_curve.folder, tmp_path / "a folder" / "far away")
    outcome = longevity("verify", moved, "--recompute", "--jobs", 2, "--tolerance", 0)
    assert outcome.status == 0, outcome.out + outcome.err
    assert "cached" not in outcome.err
    assert "the same to the byte" in outcome.out


def test_another_curve_changes_the_capital_and_no_mortality_figure(first, new_curve):
    assert said(new_curve, "population") == said(new_curve, "portfolio") == "cached"
    assert said(new_curve, "capital").endswith("changed: input curve")
    old, new = results(first.folder), results(new_curve.folder)
    mortality = [name for name in old if name.startswith(("population.", "portfolio."))]
    assert mortality
    assert all(old[name] == new[name] for name in mortality)
    assert all(new[name] > 1.05 * old[name] for name in HEADLINE.values())


def test_one_death_count_edited_under_the_same_name_recomputes(first, new_data):
    assert said(new_data, "population").endswith("changed: input population")
    assert "chapter population" in said(new_data, "portfolio")
    assert results(new_data.folder)["capital.bel"] != 1.5 * results(first.folder)["capital.bel"]


@pytest.mark.parametrize("figure", HEADLINE)
def test_a_new_curve_is_the_whole_change(first, new_curve, figure):
    old, new = results(first.folder), results(new_curve.folder)
    change = new[HEADLINE[figure]] - old[HEADLINE[figure]]
    assert new[f"change.{figure}.curve"] == pytest.approx(change, rel=1e-10)
    for cause in ("valuation_date", "population_data", "experience", "portfolio", "settings"):
        assert new[f"change.{figure}.{cause}"] == 0
    assert abs(new[f"change.{figure}.code"]) < 1e-10 * change


@pytest.mark.parametrize("figure", HEADLINE)
def test_the_steps_of_two_causes_are_told_apart_and_add_up(first, new_data, figure):
    old, new = results(first.folder)[HEADLINE[figure]], results(new_data.folder)
    data, portfolio = (new[f"change.{figure}.{c}"] for c in ("population_data", "portfolio"))
    assert 0 < abs(data) < 0.001 * old
    assert portfolio == pytest.approx(0.5 * (old + data), rel=1e-10)
    assert old + data + portfolio == pytest.approx(new[HEADLINE[figure]], rel=1e-10)


def test_the_reported_value_at_risk_is_walked_from_one_run_s_figure_to_the_other_s(first, new_data):
    old, new = results(first.folder)["capital.one_year.scr"], results(new_data.folder)
    step = {key.rpartition(".")[2]: x for key, x in new.items() if "change.reported.scr." in key}
    assert (step["old"], step["new"]) == (old, new["capital.one_year.scr"])
    assert 0 < abs(step["population_data"]) < 0.02 * old
    assert step["portfolio"] == pytest.approx(0.5 * (old + step["population_data"]), rel=1e-6)
    assert abs(step["code"]) < 1e-6 * old
    lines = longevity("diff", first.folder, new_data.folder).out.splitlines()
    assert (lines[0], lines[4]) == ("One-year value-at-risk, as reported", "Standard formula")


def test_a_filed_notebook_reruns_from_its_moved_folder_under_plain_papermill(new_curve, tmp_path):
    moved = shutil.copytree(new_curve.folder, tmp_path / "far away")
    command = [sys.executable, "-m", "papermill", "change.ipynb", tmp_path / "again.ipynb"]
    process = subprocess.run(command, cwd=moved / "notebooks", capture_output=True, text=True)
    assert process.returncode == 0, process.stderr
    again = (tmp_path / "again.ipynb").read_text(encoding="utf-8")
    assert "results of this chapter are as filed" in again
    assert "change.walk.bel.curve" in again
    assert folder_hashes(moved) == folder_hashes(new_curve.folder)


def test_a_filed_notebook_away_from_its_run_says_where_to_start_it(tmp_path):
    with pytest.raises(InputError, match="papermill --cwd RUN"):
        open_chapter("data", None, tmp_path / "elsewhere")


def test_a_changed_or_unfit_previous_run_is_refused(first, tmp_path):
    copy = shutil.copytree(first.folder, tmp_path / "earlier")
    study = small_study(tmp_path, review={"previous_run": "earlier"})
    for arguments, cause in (
        (("--set", "currency=DKK", "--out", tmp_path / "out"), "is in EUR, this one in DKK"),
        (("--out", copy), "is the study's previous run"),
    ):
        outcome = longevity("run", study, *arguments)
        assert (outcome.status, cause in outcome.err) == (2, True), outcome.err
    edit_a_death_count(copy / "inputs" / "population.csv")
    outcome = longevity("run", study, "--out", tmp_path / "out")
    assert outcome.status == 2
    assert "inputs/population.csv was changed" in outcome.err


def test_diff_lists_inputs_settings_and_results_with_the_largest_first(first, new_curve):
    found = longevity("diff", first.folder, new_curve.folder, "--json").json
    assert [each["name"] for each in found["inputs"]] == ["inputs.curve", "review.previous_run"]
    assert found["settings"] == []
    sizes = [abs(each["relative"]) for each in found["results"] if each["relative"] is not None]
    assert sizes == sorted(sizes, reverse=True)
    (bel,) = (each for each in found["results"] if each["name"] == "capital.bel")
    assert bel["new"] == results(new_curve.folder)["capital.bel"]
    assert bel["relative"] == pytest.approx(bel["new"] / bel["old"] - 1)
    lines = longevity("diff", first.folder, new_curve.folder).out.splitlines()
    assert lines[0] == "Standard formula, as reported"
    for line, title, key in zip(
        lines[1:], ("BEL", "SCR", "Risk margin"), HEADLINE.values(), strict=False
    ):
        old, new = (results(run.folder)[key] for run in (first, new_curve))
        words = f"{title} {old:,.0f} -> {new:,.0f} {new - old:+,.0f} {new / old - 1:+.2%}"
        assert line.split() == words.split()
    assert any(re.search(r"capital\.bel .*->.*%", line) for line in lines)
    nothing = {"inputs": [], "settings": [], "results": []}
    assert longevity("diff", first.folder, first.folder, "--json").json == nothing


def test_the_workbook_holds_every_result_and_table_as_numbers(new_curve):
    book = openpyxl.load_workbook(new_curve.folder / "results.xlsx")
    assert not [c for sheet in book for row in sheet.rows for c in row if c.data_type == "f"]
    assert book["Contents"]["A1"].value.startswith("=1+1, version 1")
    labels = {row[1] for row in book["Contents"].iter_rows(min_row=5, values_only=True)}
    assert labels >= {path.stem for path in (new_curve.folder / "tables").iterdir()}
    rows = {row[0]: row[1:] for row in book["Results"].iter_rows(min_row=5, values_only=True)}
    expected = results(new_curve.folder)
    assert rows.keys() == expected.keys()
    for name, value in expected.items():
        assert rows[name][0] == (value if isinstance(value, str) else pytest.approx(value))
    assert rows["capital.bel"][1] == "EUR"
    header, previous, *steps, last = book["change-steps"].iter_rows(min_row=4, values_only=True)
    assert header == ("Step", "BEL (EUR)", "SCR (EUR)", "Risk margin (EUR)")
    assert previous[1] + sum(step[1] for step in steps) == pytest.approx(last[1], rel=1e-13)


def test_each_exhibit_links_to_its_data_and_notebook(new_curve):
    page = (new_curve.folder / "report.html").read_text(encoding="utf-8")
    links = set(re.findall(r'href="((?:tables|figures|notebooks)/[^"]+)"', page))
    assert links >= {"figures/change-waterfall.csv", "notebooks/change.ipynb"}
    assert all((new_curve.folder / link).is_file() for link in links)
    with (new_curve.folder / "figures" / "change-waterfall.csv").open() as file:
        bars = [row for row in csv.DictReader(file) if row["panel"] == "SCR" and row["name"]]
    assert [bar["start"] for bar in bars[1:-1]] == [bar["x"] for bar in bars[:-2]]
    assert float(bars[-2]["x"]) == pytest.approx(float(bars[-1]["x"]))


def test_a_run_names_no_folder_of_the_machine(new_curve, home):
    for path in new_curve.folder.rglob("*.*"):
        assert home.name.encode() not in path.read_bytes(), path
    assert json.loads((new_curve.folder / "manifest.json").read_text())["own_sources"] is None
