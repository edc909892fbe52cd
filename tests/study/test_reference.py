import jsonschema
import pytest

from longevity.pipeline import resources
from longevity.study.load import load_study
from longevity.study.reference import generated, json_schema
from longevity.study.yaml_text import read_yaml
from tests.support.needs import ROOT

EXAMPLE = resources.EXAMPLE / "study.yml"


@pytest.fixture(scope="module")
def validator():
    jsonschema.Draft202012Validator.check_schema(schema := json_schema())
    return jsonschema.Draft202012Validator(schema)


def test_the_committed_schema_and_reference_are_current():
    stale = [n for n, text in generated().items() if (ROOT / n).read_text("utf-8") != text]
    assert not stale, "run: python -m longevity.study.reference"


def test_every_setting_of_a_section_is_described():
    for name, section in json_schema()["$defs"].items():
        for key, setting in section.get("properties", {}).items():
            assert setting.get("description"), f"{name}.{key} has no docstring"


def test_the_schema_accepts_the_example_as_written_and_as_resolved(validator):
    validator.validate(read_yaml(EXAMPLE))
    validator.validate(load_study(EXAMPLE).model_dump(mode="json"))
    short = {"inputs": {"deaths": "d.txt", "table": {"male": "m.csv"}}, "population": None}
    validator.validate(read_yaml(EXAMPLE) | short | {"version": 1.1})


@pytest.mark.parametrize(
    "wrong", [{"sead": 1}, {"capital": {"paths": 10**8}}, {"inputs": {"curve": {"unit": "pct"}}}]
)
def test_the_schema_marks_a_wrong_setting(validator, wrong):
    assert not validator.is_valid(read_yaml(EXAMPLE) | wrong)
