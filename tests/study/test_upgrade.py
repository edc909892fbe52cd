"""`longevity upgrade` keeps a study's settings, comments and bytes."""

import difflib
import os

import pytest

from longevity.study.load import load_study
from tests.support.commands import longevity
from tests.support.formats import declared, give_default, make_up_defaults
from tests.support.needs import ROOT

HEAD = "# Ærø\nvaluation_date: 2024-12-31  # a date\ninputs: {portfolio: a.csv}\n"
RELEASED = (ROOT / "tests/fixtures/release-0.1/study.yml").read_text(encoding="utf-8")
LAYOUTS = {
    "released": RELEASED,
    "bare": HEAD,
    "no last line break": HEAD + "seed: 3",
    "quoted format": f"format: '1'  # kept\n{HEAD}",
    "empty": HEAD + "population:  # none\n  # degree: 3\ncapital:\n\nvaluation:",
    "null": HEAD + "population: null  # none\ncapital: ~\nvaluation: {}\n",
    "empty mapping": HEAD + "population:\n    year_weights:  # none\n    paths: 300\n",
    "empty last": HEAD + "population:\n  ages:\n# Next\ncapital:\n  sizes:\n  - 5\n  - 6  # six\n",
    "flow": HEAD + "population: {paths: 300,  # few\n  ages: [1, 90]}  # end\n",
    "json": '{"valuation_date": "2024-12-31", "inputs": {}, "capital": null}',
    "flow with gaps": "{valuation_date: 2024-12-31, inputs: {}, capital: , population}",
    "document": f"%YAML 1.2\n---\n{HEAD}...\n",
    "indented": "  valuation_date: 2024-12-31\n  inputs:\n    portfolio: a.csv\n",
    "text last": HEAD + "report:\n  scope: |+\n    Words\n    # more\n\n",
    "text then comment": HEAD + "report:\n  scope: >\n    Words\n\n# Last\n",
    "merge": HEAD + "population:\n  <<: {paths: 300}\n",
}


@pytest.fixture
def study(tmp_path, monkeypatch):
    make_up_defaults(monkeypatch)
    give_default(monkeypatch, ("inputs", "portfolio", "synthetic"), True)
    return tmp_path / "study.yml"


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_settings_and_comments_stay_and_a_second_upgrade_changes_nothing(study, layout, newline):
    study.write_text(LAYOUTS[layout], encoding="utf-8", newline=newline)
    before = load_study(study)
    assert longevity("upgrade", study, "--json").json["changed"]
    assert load_study(study).model_dump() == before.model_dump() | {"format": 2}
    data = study.read_bytes()
    for line in LAYOUTS[layout].splitlines():
        assert line.partition("#")[2].encode() in data
    if "\n" in LAYOUTS[layout]:
        assert data.count(b"\n") == data.count(newline.encode())
    assert not longevity("upgrade", study.parent, "--json").json["changed"]
    assert (study.read_bytes(), list(study.parent.iterdir())) == (data, [study])


def test_the_released_example_only_gains_lines_and_hears_of_every_new_default(study):
    study.write_text(RELEASED, encoding="utf-8")
    listed = {
        new["setting"]: new for new in longevity("upgrade", study, "--json").json["new_defaults"]
    }
    changes = list(difflib.ndiff(RELEASED.splitlines(), study.read_text("utf-8").splitlines()))
    assert [line for line in changes if line[0] == "-"] == ["- format: 1"]
    assert "+   degree: 5  # the default of format 1" in changes
    assert listed["currency"] == {
        "setting": "currency",
        "value": "EUR",
        "default": "DKK",
        "pinned": False,
    }
    for keys in declared():
        assert f"{keys[-1]}:" in RELEASED or listed[".".join(keys)]["pinned"]
    assert "population.degree" in longevity("upgrade", study).out


@pytest.mark.parametrize("codec", ["utf-8-sig", "cp1252", "utf-16"])
def test_the_encoding_the_permissions_and_a_link_stay(study, codec):
    study.write_text(HEAD, encoding=codec)
    study.chmod(0o640)
    (link := study.with_name("link.yml")).symlink_to(study)
    assert longevity("upgrade", link).status == 0
    assert study.read_bytes().startswith("# Ærø\nformat: 2\n".encode(codec))
    assert (link.is_symlink(), study.stat().st_mode & 0o777) == (True, 0o640)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (HEAD + "sead: 1\n", "Did you mean seed"),
        (HEAD + "format: 3\n", "newer release"),
        (HEAD + "population: &same {paths: 300}\ncapital: *same\n", "anchors"),
    ],
)
def test_what_cannot_be_upgraded_is_left_as_it_is(study, text, cause):
    study.write_text(text, encoding="utf-8")
    outcome = longevity("upgrade", study, "--json")
    assert (outcome.status, outcome.out, cause in outcome.err) == (2, "", True)
    assert study.read_text(encoding="utf-8") == text


def test_a_runs_study_is_refused_and_a_failed_write_loses_nothing(study, monkeypatch):
    def full(descriptor):
        raise OSError("No space left on device")

    study.write_text(HEAD, encoding="utf-8")
    monkeypatch.setattr(os, "fsync", full)
    assert longevity("upgrade", study).status == 1
    assert list(study.parent.iterdir()) == [study]
    for name in ("manifest.json", "results.json"):
        study.with_name(name).touch()
    assert "part of a run" in longevity("upgrade", study).err
    assert study.read_text(encoding="utf-8") == HEAD
