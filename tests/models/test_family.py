import numpy as np
import pytest

from longevity import InputError
from longevity.models.family import MODELS, specification
from longevity.models.specification import AgeFactor
from longevity.pipeline import store


def test_plain_data_gives_the_named_model():
    own = {
        "name": "plat",
        "periods": ["constant", "falling", {"shape": "young"}],
        "cohort": "constant",
        "constraints": ["kappa1", "kappa2", "kappa3"]
        + [{"on": "gamma", "power": power} for power in range(3)],
    }
    assert specification(own) == MODELS["plat"]


def test_any_cohort_model_takes_any_last_cohort():
    assert specification("apc-to-1950").last_cohort == 1950
    assert specification("plat-to-1945").to_cohort(1960) == specification("plat-to-1960")


@pytest.mark.parametrize(
    ("factor", "values"),
    [
        (AgeFactor("rising"), [-1.5, -0.5, 0.5, 1.5]),
        (AgeFactor("falling", 110), [50, 49, 48, 47]),
        (AgeFactor("young"), [1.5, 0.5, 0, 0]),
        (AgeFactor("old", 61), [0, 0, 1, 2]),
        (AgeFactor("quadratic"), [1, -1, -1, 1]),
        (specification({"periods": [{"points": {62: 0, "60": 1}}]}).periods[0], [1, 0.5, 0, 0]),
    ],
)
def test_age_factors_by_hand(factor, values):
    assert factor.values(np.arange(60, 64)).tolist() == values


def test_specifications_can_be_stored(tmp_path):
    store.save(MODELS, tmp_path / "models.npz")
    assert store.load(tmp_path / "models.npz") == MODELS


@pytest.mark.parametrize(
    ("model", "message"),
    [
        ("Plat", "Did you mean plat"),
        ("cbd-to-1945", "no cohort effect"),
        (7, "a mapping"),
        ({}, "at least one period term"),
        ({"period": ["free"]}, "no key 'period'"),
        ({"periods": "free"}, "a list for periods"),
        ({"periods": ["cubic"]}, "The shapes are"),
        ({"periods": [{"shape": "free", "pivot": 3}]}, "no pivot"),
        ({"periods": [{"points": {"old": 1}}]}, "ages to numbers"),
        ({"periods": ["free"], "link": "probit"}, "log or logit"),
        ({"periods": ["constant"], "constraints": ["b1"]}, "estimates only a, kappa1"),
        ({"periods": ["free"], "constraints": [{"power": 1}]}, "which parameter"),
        ({"periods": ["free"], "constraints": [{"on": "b1", "at": "middle"}]}, "'first' or 'last'"),
        ({"periods": ["free"], "constraints": [{"on": "b1", "power": True}]}, "a whole number"),
    ],
)
def test_a_wrong_model_is_explained(model, message):
    with pytest.raises(InputError, match=message):
        specification(model)
