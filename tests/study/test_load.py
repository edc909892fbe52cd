"""Reading study.yml, and changing it with --set."""

import contextlib
import datetime
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from longevity.core.errors import InputError
from longevity.pipeline import resources
from longevity.study.load import load_study
from longevity.study.yaml_text import from_yaml, to_yaml

STUDY = """\
valuation_date: 2024-12-31
inputs:
  population: {path: pop.csv, source: Statistics, synthetic: true}
  portfolio: {path: policies.csv, decimal: ",", synthetic: true}
  curve: {path: old.xlsx, name: Euro, date: 2012-06-30, source: Bank}
  other_curves:
    v1.2: {flat: 0.02}
"""


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Loads a study in `tmp_path/study`, from the working folder `tmp_path`."""
    monkeypatch.chdir(tmp_path)
    (path := tmp_path / "study" / "study.yml").parent.mkdir()

    def load(*overrides, text=STUDY, encoding="utf-8"):
        path.write_bytes(text.encode(encoding))
        return load_study(path, overrides)

    return load


@pytest.mark.parametrize("version", ["1.10", "1.0", "010", "2024-12-31", "1e3", "NO", "7", "1_0"])
def test_an_unquoted_version_stays_as_written(load, version):
    for study in (load(text=f"{STUDY}version: {version}"), load(f"version={version}")):
        assert study.version == version
        assert load(text=to_yaml(study.model_dump(mode="json"))) == study


@pytest.mark.parametrize("date", ["'2024-12-31'", "31-12-2024", "12/31/2024", "31 Dec 2024"])
def test_the_valuation_date_in_any_clear_form(load, date):
    study = load(text=STUDY.replace("2024-12-31", date))
    assert study.valuation_date == datetime.date(2024, 12, 31)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_study_in_another_encoding(load, encoding):
    text = f"---\n{STUDY}title: Fælles pensioën\npopulation:\n  # paths: 5\n".replace("\n", "\r\n")
    assert load(text=text, encoding=encoding) == load("title=Fælles pensioën")


@pytest.mark.parametrize("quick", [False, True])
def test_the_resolved_example_loads_to_the_same_study(load, quick):
    study = load_study(resources.EXAMPLE / "study.yml", quick=quick)
    text = to_yaml(study.model_dump(mode="json"))
    assert load(text=text) == study


VALUES = st.recursive(
    st.none()
    | st.booleans()
    | st.integers(-(10**30), 10**30)
    | st.floats(allow_nan=False, allow_infinity=False)
    | st.text()
    | st.sampled_from(["1.10", "null", "NuLL", "~", "a: b", "# x", "1e5", "- a", "\\", "*x", "="]),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=5), inner),
    max_leaves=6,
)


@settings(max_examples=120)
@given(VALUES)
def test_what_is_written_as_yaml_reads_back_equal(value):
    assert from_yaml(to_yaml({"value": value}), "study.yml") == {"value": value}


@settings(max_examples=200)
@given(
    st.binary(max_size=40) | st.text(" \n\t:-[]{}&*!|>'\"%#?,a1\\u<", max_size=25).map(str.encode)
)
def test_arbitrary_bytes_give_a_study_or_our_own_error(tmp_path_factory, data):
    path = tmp_path_factory.getbasetemp() / "arbitrary.yml"
    for content in (data, STUDY.encode() + b"population: " + data):
        path.write_bytes(content)
        with contextlib.suppress(InputError):
            load_study(path)


BOMB = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(18))


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("sead: 3", "no setting sead. Did you mean seed?"),
        ("population: {bootstrapps: 3}", "population.bootstrapps. Did you mean bootstraps?"),
        ("  portfolo: x.csv", "inputs.portfolo. Did you mean portfolio?"),
        ("    B: {path: x, colums: {}}", "other_curves.B.colums. Did you mean columns?"),
        ("start_years: [1990]", "Did you mean population.start_years?"),
        ("valuation: {partner: joint}", "valuation.partner is 'joint'.*Did you mean joint-life?"),
        ("capital: {paths: 10000001}", "capital.paths is 10000001.*10000000"),
        ("capital: {paths: true}", "capital.paths is True: give a number"),
        ("population: {ages: 55}", "population.ages is 55: give the first and the last"),
        ("    B: {path: x, date: 01-02-2020}", "fits both day first and month first"),
        ("  experience: {source: Us}", "inputs.experience: give either one long table, or rec"),
        ("title: '{{< env HOME >}}'", "Quarto would run"),
        (
            "format: 3\nunheard_of: 1",
            "^study.yml has format 3, so it was written by a newer release",
        ),
        ("seed: 1\nseed: 2", "line 9: seed is set twice"),
        ("population:\n\tpaths: 5", "line 9: .*not tabs"),
        ("title: !!python/name:os.getcwd ''", "holds no tags"),
        ("title: &a [*a]", "names no anchor"),
        pytest.param("title: " + "[" * 5000, "limit of 20 levels", id="nesting"),
        pytest.param(BOMB, "limit of 20,000 values", id="aliases"),
        pytest.param("#" * 1_000_000, "the limit is 1,000,000", id="size"),
    ],
)
def test_a_wrong_study_is_explained(load, line, message):
    with pytest.raises(InputError, match=message):
        load(text=STUDY + line)


def test_anchors_share_settings_without_tying_them(load):
    text = STUDY + "    A: &a {flat: 0.01}\n    B: *a\n    C: {<<: *a, source: Us}\n"
    curves = load("inputs.other_curves.A.flat=0.04", text=text).inputs.other_curves
    assert [curves[label].flat for label in "ABC"] == [0.04, 0.01, 0.01]


def test_paths_are_relative_to_the_study_or_with_set_to_the_working_folder(load):
    name = "mijn map/é=1 #2: [x].csv"
    study = load(
        f"inputs.experience={name}",
        f"inputs.other_curves.v1.2.path={name}",
        f"inputs.table={{male: '{name}', female: {{path: '{name}'}}}}",
        f"inputs.references.NL.deaths={name}",
        f"inputs.references.NL.exposures.path={name}",
    )
    paths = [located.path for located in study.files().values()]
    assert paths.count(Path.cwd() / name) == 6
    assert load("review.previous_run=old run").review.previous_run == Path.cwd() / "old run"
    assert study.inputs.population.path == Path.cwd() / "study" / "pop.csv"


def test_a_new_file_drops_what_was_said_of_the_old_one(load):
    fresh = load("inputs.curve=new.csv").inputs.curve
    assert (fresh.source, fresh.date, fresh.name) == (None, None, None)
    inputs = load("inputs.curve.path=new.xlsx", "inputs.portfolio.path=new.csv").inputs
    assert (inputs.curve.source, inputs.curve.date, inputs.curve.name) == (None, None, "Euro")
    assert (inputs.portfolio.synthetic, inputs.portfolio.decimal) == (False, "comma")
    flat = load("inputs.curve.flat=0.03").inputs.curve
    assert (flat.path, flat.name, flat.flat) == (None, None, 0.03)


def test_what_is_said_of_a_new_file_holds_in_either_order(load):
    changes = ["inputs.curve.name=NO", "inputs.curve.source=EIOPA: #1", "inputs.curve.path=a.xlsx"]
    curve = load(*changes).inputs.curve
    assert (curve.name, curve.source) == ("NO", "EIOPA: #1")
    assert load(*changes[::-1]).inputs.curve == curve


def test_deaths_with_exposures_and_a_population_replace_each_other(load):
    split = load("inputs.deaths=d.txt", "inputs.exposures=e.txt")
    assert (split.inputs.population, split.inputs.deaths.synthetic) == (None, False)
    text = to_yaml(split.model_dump(mode="json"))
    whole = load("inputs.population=p.csv", text=text).inputs
    assert (whole.deaths, whole.exposures, whole.population.path.name) == (None, None, "p.csv")
    assert load("inputs.deaths=new.txt", text=text).inputs.exposures == split.inputs.exposures


def test_null_removes_an_input_and_resets_a_setting(load):
    study = load("inputs.portfolio=null", "inputs.other_curves.v1.2=null", "seed=5", "seed=null")
    assert (study.inputs.portfolio, study.inputs.other_curves, study.seed) == (None, {}, 1)
    assert load("inputs.other_curves=null").inputs.other_curves == {}


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("seed", "takes KEY=VALUE"),
        ("inputs.portfolo=null", "Did you mean portfolio"),
        ("valuation_date.year=2020", "holds no named settings"),
        ("population.start_years=[1990", "not valid YAML"),
        ("inputs.deaths=d.txt", "deaths and exposures come together"),
    ],
)
def test_a_wrong_override_is_explained(load, override, message):
    with pytest.raises(InputError, match=message):
        load(override)
