"""A study's format fixes its defaults."""

import json
import shutil
from functools import reduce

import pytest

from longevity.core.errors import InputError
from longevity.pipeline.execution.previous_run import take_previous
from longevity.pipeline.runs.diff import diff_runs
from longevity.study import reference
from longevity.study.formats import for_format
from longevity.study.load import load_study
from longevity.study.schema import Study
from longevity.study.settings.base import Section, by_format, simulations
from longevity.study.yaml_text import to_yaml
from tests.support.formats import declared, make_up_defaults
from tests.support.needs import ROOT

RUN = ROOT / "tests" / "fixtures" / "format-1" / "run"
BARE = "valuation_date: 2024-12-31\ninputs: {}\n"


class Inner(Section):
    method: str = by_format({1: "old", 2: "new"})


class Outer(Section):
    draws: int = simulations({1: 500, 2: 900}, draft=10)
    share: float | None = by_format({1: None, 2: 0.5}, le=1)
    inner: Inner = Inner()
    several: tuple[Inner, ...] = ()
    named: dict[str, Inner] = {}  # noqa: RUF012


@pytest.fixture
def load(tmp_path, monkeypatch):
    make_up_defaults(monkeypatch)

    def loaded(text, *overrides):
        (tmp_path / "study.yml").write_text(text, encoding="utf-8")
        return load_study(tmp_path / "study.yml", overrides)

    return loaded


@pytest.mark.parametrize(("format", "method", "draws"), [(1, "old", 500), (2, "new", 900)])
def test_a_section_takes_its_formats_defaults_at_every_depth(format, method, draws):
    given = {"several": [{}], "named": {"a": {}}}
    outer = for_format(Outer, format, given)
    assert {outer.inner.method, outer.several[0].method, outer.named["a"].method} == {method}
    assert (outer.draws, outer.drafted().draws) == (draws, 10)
    assert given == {"several": [{}], "named": {"a": {}}}


def test_what_is_given_wins_even_if_it_is_null():
    outer = for_format(Outer, 2, {"share": None, "inner": {"method": "old"}})
    assert (outer.share, outer.inner.method) == (None, "old")


def test_a_section_alone_complains_as_a_study_does():
    with pytest.raises(InputError, match=r"(?s)share is 2: it should be less.*Did you mean draws"):
        for_format(Outer, 2, {"share": 2, "drawz": 5})


@pytest.mark.parametrize(("line", "format"), [("", 1), ("format: 1", 1), ("format: '2'", 2)])
@pytest.mark.parametrize("sections", ["", "population:\ncapital: {}\n"])
def test_every_declared_default_is_valid_and_reaches_the_study(load, line, format, sections):
    study = load(f"{BARE}{sections}{line}")
    for keys, defaults in declared().items():
        explicit = load(f"{BARE}{line}", f"{'.'.join(keys)}={json.dumps(defaults[format])}")
        assert reduce(getattr, keys, study) == reduce(getattr, keys, explicit), keys
    assert (study.format, study.population.degree) == (format, {1: 5, 2: 7}[format])


def test_set_changes_the_format_and_null_returns_to_its_default(load):
    text = f"{BARE}population: {{degree: 3}}"
    assert load(text, "format=2").currency == "DKK"
    assert load(text, "format=2").population.degree == 3
    assert load(text, "population.degree=null", "format=2").population.degree == 7
    assert load(text, "format=2", "valuation.regime=null").valuation.regime is None


@pytest.mark.parametrize("format", [1, 2])
def test_a_stored_study_comes_back_the_same(load, format):
    study = load(f"{BARE}format: {format}\nvaluation: {{regime: null}}")
    assert load(to_yaml(study.model_dump(mode="json"))) == study
    assert Study.model_validate_json(study.model_dump_json()) == study


def test_a_run_that_lacks_a_setting_has_the_default_of_its_own_format(load, tmp_path):
    older = shutil.copytree(RUN, tmp_path / "older")
    text = (RUN / "study.yml").read_text(encoding="utf-8").replace("  degree: 5\n", "", 1)
    (older / "study.yml").write_text(text, encoding="utf-8")
    assert diff_runs(older, RUN).settings == []
    (older / "study.yml").write_text(text.replace("format: 1", "format: 2"), encoding="utf-8")
    changes = {c.name: (c.old, c.new) for c in diff_runs(RUN, older).settings}
    assert (changes["format"], changes["population.degree"]) == ((1, 2), (5, 7))


def test_a_previous_run_keeps_the_defaults_of_format_1(load, tmp_path):
    earlier = take_previous(RUN, tmp_path / "copy", "EUR")[0].study
    written = (RUN / "study.yml").read_text(encoding="utf-8")
    assert earlier.format == 1
    for keys, defaults in declared().items():
        assert f"{keys[-1]}:" in written or reduce(getattr, keys, earlier) == defaults[1]


def test_the_reference_and_the_schema_show_both_defaults(monkeypatch):
    monkeypatch.setattr(reference, "Study", Outer)
    settings = reference.json_schema()["properties"]
    assert settings["draws"]["defaults"] == {"1": 500, "2": 900}
    table = reference._table({"draws": settings["draws"], "share": settings["share"]}, {}, {})
    assert "format 1: `500`; format 2: `900` (draft: 10)" in table
    assert "format 1: `null`; format 2: `0.5`" in table
