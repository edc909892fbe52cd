"""Where a run may go, and what `verify` finds in it. The runs here are written by hand."""

import json
import os
import shutil
from pathlib import Path
from types import SimpleNamespace

import pytest

from longevity import ComputationError, InputError
from longevity.pipeline import manifest
from longevity.pipeline.execution import snapshot
from longevity.pipeline.execution.previous_run import study_of
from longevity.pipeline.hashes import file_hash, folder_hashes
from longevity.pipeline.runs import placing
from longevity.pipeline.runs.outputs import PRESENTATION
from longevity.pipeline.runs.verify import compare
from longevity.pipeline.workspace import write_json, write_text
from longevity.study.load import load_study
from longevity.study.schema import Study
from tests.support.commands import longevity
from tests.support.studies import small_study


def made_up_run(folder, value=100.0, cell="2.5", page="A report", code="a" * 64):
    write_json(folder / "results.json", {"format": 1, "results": {"capital.bel": value}})
    write_text(folder / "tables" / "one.csv", f"name,value\nsome,{cell}\n")
    write_text(folder / "inputs" / "curve.csv", "maturity,rate\n")
    for name in PRESENTATION:
        write_text(folder / name, page)
    manifest.write(
        folder, run_id="0" * 12, seed=1, only=[], code=code, own_sources=None, engine="builtin"
    )
    return folder


def test_verify_names_every_file_that_was_changed_removed_or_added(tmp_path):
    run = made_up_run(tmp_path)
    assert longevity("verify", run).status == 0
    (run / "inputs" / "curve.csv").write_text("other")
    (run / "tables" / "one.csv").unlink()
    (run / ".notes").write_text("mine")
    text = (run / "manifest.json").read_text()
    (run / "manifest.json").write_text(text.replace('"seed": 1', '"seed": 2'))
    outcome = longevity("verify", run)
    assert outcome.status == 1
    assert sorted(line.split() for line in outcome.out.splitlines()) == [
        ["added", ".notes"],
        ["changed", "inputs/curve.csv"],
        ["changed", "manifest.json"],
        ["removed", "tables/one.csv"],
    ]


def test_a_damaged_manifest_fails_and_no_run_is_a_wrong_call(tmp_path):
    assert longevity("verify", tmp_path).status == 2
    assert longevity("diff", tmp_path, tmp_path / "absent").status == 2
    (made_up_run(tmp_path) / "manifest.json").write_text('{"format": 1, "inputs": 3')
    outcome = longevity("verify", tmp_path)
    assert (outcome.status, "manifest.json is damaged" in outcome.err) == (1, True)


@pytest.mark.parametrize(
    ("filed", "differing"),
    [
        ({}, []),
        ({"value": 100.00001}, []),
        ({"value": 100.001}, ["capital.bel"]),
        ({"cell": "2.6"}, ["tables/one.csv, row 2, column 2"]),
        ({"page": "Other words"}, list(PRESENTATION)),
        ({"page": "Other words", "code": "b" * 64}, []),
    ],
)
def test_a_recomputation_finds_what_a_rewritten_manifest_hides(tmp_path, filed, differing):
    found = compare(made_up_run(tmp_path / "a", **filed), made_up_run(tmp_path / "b"), 1e-6)
    assert [change.name for change in found.differences] == differing
    assert [change.name for change in found.software] == ["code"] * ("code" in filed)
    assert found.identical == ("page" not in filed)


def test_a_recomputation_names_other_package_versions(tmp_path):
    run = made_up_run(tmp_path / "a")
    content = manifest.read(run)
    content["packages"]["numpy"] = "1.0"
    (run / "manifest.json").write_text(json.dumps(content))
    (change,) = compare(run, made_up_run(tmp_path / "b"), 0).software
    assert (change.name, change.old) == ("numpy", "1.0")


@pytest.mark.parametrize("holds", ["a file", "a run and a file", "a changed run", "no folder"])
def test_a_place_that_holds_anything_else_is_never_overwritten(tmp_path, holds):
    study, out = small_study(tmp_path / "study"), tmp_path / "out"
    if "run" in holds:
        made_up_run(out)
    mine = {"a changed run": out / "report.html", "no folder": out}.get(holds, out / "notes.txt")
    write_text(mine, "mine")
    before = folder_hashes(tmp_path)
    outcome = longevity("run", study, "--out", out)
    assert (outcome.status, "Nothing was overwritten" in outcome.err) == (2, True)
    assert folder_hashes(tmp_path) == before


@pytest.fixture
def no_pauses(monkeypatch):
    monkeypatch.setattr(placing, "_PAUSES", (0, 0, 0))


def test_a_file_put_there_during_the_run_is_safe_and_so_is_the_run(tmp_path, no_pauses):
    out = made_up_run(tmp_path / "out")
    with placing.building_site(tmp_path) as site:
        write_text(out / "notes.txt", "mine")
        with pytest.raises(InputError, match=r"notes\.txt"):
            placing.move_in(made_up_run(site / "run", 200.0), out, site)
    assert (out / "notes.txt").read_text() == "mine"
    assert manifest.results(tmp_path / "out.new") == {"capital.bel": 200.0}


def test_what_other_programs_leave_behind_is_no_change(tmp_path):
    run = made_up_run(tmp_path / "run")
    for name in (".DS_Store", "tables/Thumbs.db", "~$results.xlsx", "tables/._one.csv"):
        write_text(run / name, "stray")
    write_text(run / "tables" / ".ipynb_checkpoints" / "one-checkpoint.csv", "stray")
    (run / ".ipynb_checkpoints").mkdir()
    assert longevity("verify", run).status == 0
    assert compare(run, made_up_run(tmp_path / "again"), 0).differences == []
    placing.check_place(run)
    write_text(tmp_path / "empty" / ".DS_Store", "stray")
    placing.check_place(tmp_path / "empty")
    write_text(run / ".ipynb_checkpoints" / "notes.txt", "mine")
    assert "notes.txt" in longevity("verify", run).out


def hold_open(monkeypatch, name, times):
    """As Windows does while a file in the folder `name` is open: refuse to rename that."""
    rename, refusals = Path.rename, iter(range(times))

    def refusing(path, target):
        if path.name == name and next(refusals, None) is not None:
            raise PermissionError(13, "Access is denied")
        return rename(path, target)

    monkeypatch.setattr(Path, "rename", refusing)


@pytest.mark.parametrize("times", [2, 1000])
def test_a_virus_scanner_in_the_new_run_only_delays_it(tmp_path, monkeypatch, no_pauses, times):
    out = made_up_run(tmp_path / "out")
    hold_open(monkeypatch, "run", times)
    with placing.building_site(tmp_path) as site:
        assert placing.move_in(made_up_run(site / "run", 200.0), out, site)
    assert (manifest.results(out), manifest.differences(out)) == ({"capital.bel": 200.0}, [])
    assert list(tmp_path.iterdir()) == [out]


def test_an_open_report_in_the_earlier_run_loses_neither(tmp_path, monkeypatch, no_pauses):
    out = made_up_run(tmp_path / "out")
    made_up_run(tmp_path / "out.new", 150.0)
    hold_open(monkeypatch, "out", 1000)
    with (
        pytest.raises(ComputationError, match=r"(?s)Is a file in it open.*is in .*out\.new-2"),
        placing.building_site(tmp_path) as site,
    ):
        placing.move_in(made_up_run(site / "run", 200.0), out, site)
    values = {run.name: manifest.results(run)["capital.bel"] for run in tmp_path.iterdir()}
    assert values == {"out": 100.0, "out.new": 150.0, "out.new-2": 200.0}


@pytest.mark.parametrize(("platform", "mode"), [("linux", 0o700), ("win32", 0o777)])
def test_on_windows_a_run_is_built_with_its_parents_rights(tmp_path, monkeypatch, platform, mode):
    """Windows takes the mode 0o700 for owner-only rights, which all within inherit and keep."""
    mkdir, modes = os.mkdir, {}

    def recording(path, mode=0o777):
        modes.setdefault(Path(path), mode)
        mkdir(path, mode)

    monkeypatch.setattr(os, "mkdir", recording)
    monkeypatch.setattr(placing, "sys", SimpleNamespace(platform=platform))
    with placing.building_site(tmp_path.resolve()) as site:
        assert modes[site] == mode


def test_a_run_made_on_windows_names_its_inputs_with_forward_slashes(tmp_path, monkeypatch):
    dump = Study.model_dump

    def as_on_windows(study, **options):
        return json.loads(json.dumps(dump(study, **options)).replace("/", r"\\"))

    study = load_study(small_study(tmp_path))
    monkeypatch.setattr(Study, "model_dump", as_on_windows)
    settings = snapshot.take(study, tmp_path / "work").settings
    assert settings["inputs"]["curve"]["path"] == "inputs/curve.csv"
    assert "\\" not in json.dumps(settings)


def test_a_run_with_backslashes_from_windows_opens_elsewhere(tmp_path, monkeypatch):
    monkeypatch.setattr(manifest.environment, "machine", lambda: "Windows AMD64")
    run = made_up_run(tmp_path)
    write_text(run / "study.yml", "valuation_date: 2012-12-31\ninputs:\n  curve: inputs\\curve.csv")
    assert study_of(run).inputs.curve.path == run / "inputs" / "curve.csv"


def test_a_run_killed_between_the_two_renames_gives_the_earlier_one_back(tmp_path, monkeypatch):
    out, rename = made_up_run(tmp_path / "runs" / "out"), Path.rename
    earlier = folder_hashes(out)

    def die_before_arriving(path, target):
        if path.name == "run":
            shutil.copytree(out.parent, tmp_path / "as-killed")
            raise KeyboardInterrupt
        return rename(path, target)

    monkeypatch.setattr(Path, "rename", die_before_arriving)
    with pytest.raises(KeyboardInterrupt), placing.building_site(out.parent) as site:
        placing.move_in(made_up_run(site / "run", 200.0), out, site)
    assert folder_hashes(out) == earlier
    assert not (tmp_path / "as-killed" / "out").exists()
    with placing.building_site(tmp_path / "as-killed"):
        assert folder_hashes(tmp_path / "as-killed" / "out") == earlier


def test_a_site_in_use_is_left_alone(tmp_path):
    with placing.building_site(tmp_path) as one, placing.building_site(tmp_path) as other:
        assert one.is_dir()
        assert other != one
    assert list(tmp_path.iterdir()) == []


def test_an_input_that_changes_after_it_was_copied_has_no_effect(tmp_path, monkeypatch):
    study = small_study(tmp_path / "study")
    original, read = study.parent / "portfolio.csv", snapshot.read_inputs
    hashed = file_hash(original)

    def read_after_an_edit(settings):
        original.write_text("sex,age,amount\nmale,70,1\n")
        return read(settings)

    monkeypatch.setattr(snapshot, "read_inputs", read_after_an_edit)
    taken = snapshot.take(load_study(study), tmp_path / "work")
    assert taken.inputs.values["portfolio"].amount.sum() == 1_600_000
    assert taken.hashes["inputs/portfolio.csv"] == hashed
    assert file_hash(tmp_path / "work" / "inputs" / "portfolio.csv") == hashed


def test_inputs_of_one_name_are_kept_apart(tmp_path):
    curves = {"curve": "curve.csv", "other_curves": {"low": "low/Curve.csv"}}
    study = small_study(tmp_path, inputs=curves)
    write_text(tmp_path / "low" / "Curve.csv", "maturity,rate\n1,0.01\n60,0.01\n")
    taken = snapshot.take(load_study(study), tmp_path / "work")
    assert len({name.casefold() for name in taken.hashes}) == len(set(taken.hashes.values())) == 2
