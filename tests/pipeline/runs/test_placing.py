"""Where a run may go, and what `verify` finds in it. The runs here are written by hand."""

import json
import shutil
from pathlib import Path

import pytest

from longevity import InputError
from longevity.pipeline import manifest
from longevity.pipeline.execution import snapshot
from longevity.pipeline.hashes import file_hash, folder_hashes
from longevity.pipeline.runs import placing
from longevity.pipeline.runs.verify import compare
from longevity.pipeline.workspace import write_json, write_text
from longevity.study.load import load_study
from tests.support.commands import longevity
from tests.support.studies import small_study


def made_up_run(folder, value=100.0, cell="2.5", page="A report", code="a" * 64):
    write_json(folder / "results.json", {"format": 1, "results": {"capital.bel": value}})
    write_text(folder / "tables" / "one.csv", f"name,value\nsome,{cell}\n")
    write_text(folder / "inputs" / "curve.csv", "maturity,rate\n")
    for name in ("report.html", "report.pdf", "results.xlsx"):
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
        ({"page": "Other words"}, ["report.html", "report.pdf", "results.xlsx"]),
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


def test_a_file_put_there_during_the_run_is_safe(tmp_path):
    out = made_up_run(tmp_path / "out")
    with placing.building_site(tmp_path) as site:
        write_text(out / "notes.txt", "mine")
        with pytest.raises(InputError, match=r"notes\.txt"):
            placing.move_in(made_up_run(site / "run", 200.0), out, site)
    assert (out / "notes.txt").read_text() == "mine"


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
