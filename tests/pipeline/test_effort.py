import json

import pytest

from longevity.chapters.plan import declared
from longevity.pipeline import effort, resources
from longevity.study.load import load_study


def forewarning(*settings, chapters=None):
    study = load_study(resources.EXAMPLE / "study.yml", settings)
    return effort.forewarning(study, chapters or declared())


@pytest.mark.parametrize("number", [1, 2])
def test_the_defaults_need_no_warning(number):
    assert forewarning(f"format={number}") is None


def test_time_and_memory_are_scaled_from_the_cost_of_one_draw(tmp_path, monkeypatch):
    costs = {
        "capital.paths": {"seconds": 0.0108, "bytes": 0},
        "capital.refits": {"seconds": 0, "bytes": 5000},
    }
    (path := tmp_path / "effort.json").write_text(json.dumps(costs))
    monkeypatch.setattr(effort, "COSTS", path)
    sizes = "capital.paths=1000000", "capital.refits=4000000"
    assert (
        "roughly 3 hours of processor time and 20 GB of memory, above all for capital.paths and "
        "capital.refits." in forewarning(*sizes)
    )
    assert forewarning(*sizes, chapters=["population"]) is None


def test_refits_that_a_model_never_makes_cost_nothing():
    many = "format=1", "population.bootstraps=10000000"
    assert "population.bootstraps" in forewarning(*many)
    assert forewarning(*many, "population.model=poisson-lee-carter") is None
