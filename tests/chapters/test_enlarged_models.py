"""The compared models' simulations grow until their capital is precise enough."""

from dataclasses import replace

import pytest

import longevity
from longevity import Curve, Portfolio
from longevity.capital.precision import Multiples
from longevity.chapters.ahead import Ahead
from longevity.chapters.models import result, steps
from longevity.projection.outlook import outlook
from longevity.study.schema import Study
from tests.support import plain

COUNTS = plain.lee_carter_counts(exposure=3000)[0]
POPULATION = {"model": "poisson-lee-carter", "start_years": [2000], "bootstraps": 64, "paths": 128}
MODELS = {"compared": ["lee-carter"], "examined": "lee-carter", "bootstraps": 32}
FUND = Portfolio.of(["male", "female"], [75, 80], 1000)


def valued(curve=None, **models):
    settings = {"format": 2, "title": "Test", "valuation_date": "2019-12-31", "inputs": {}}
    settings |= {"population": POPULATION, "capital": {"paths": 128}}
    sizes = MODELS | {"paths": 128, "capital_paths": 256} | models
    study = Study.model_validate(settings | {"models": sizes})
    own = longevity.project(COUNTS, seed=study.seed, horizon=60, **POPULATION)
    seen = outlook(own, ages=[65], years=[2020], cohort_years=[2020])
    kept = {"projection": replace(own, mean=seen.best_estimate), "outlook": seen}
    kept |= {"windows": own.windows, "counts": COUNTS, "target_year": 2020}
    inputs = {"portfolio": FUND, "curve": curve or Curve.flat(0.02)}
    kept = {("population", name): each for name, each in kept.items()}
    field = steps.Field(Ahead("models", longevity, study, inputs, kept=kept))
    return field.values()["lee-carter"], field.sizes


@pytest.fixture(scope="module")
def first():
    outcome, sizes = valued(most_enlarged=1)
    assert set(sizes.values()) == {Multiples()}
    return outcome.run_off_scr


def test_a_model_is_valued_again_until_it_is_as_precise_as_asked(first):
    asked = 0.7 * first.error / first.value
    outcome, sizes = valued(precision=asked, most_enlarged=8)
    assert outcome.run_off_scr.error <= asked * outcome.run_off_scr.value
    assert outcome.run_off_scr.value == pytest.approx(first.value, abs=3 * first.error)
    assert sizes["poisson-lee-carter"] == Multiples() != sizes["lee-carter"]
    assert len(outcome.projection.simulator.b) == 32 * sizes["lee-carter"].sets
    assert outcome.projection.paths == 128 * sizes["lee-carter"].paths
    assert len(result.enlarged(sizes, asked).exhibits["enlarged"].rows) == 1
    assert valued(Curve.flat(0.028), precision=asked, most_enlarged=8)[1] == sizes


def test_a_precision_beyond_reach_stops_at_the_largest_sizes():
    _, sizes = valued(precision=1e-6, most_enlarged=2)
    assert sizes["lee-carter"].capital_paths == 2 >= sizes["lee-carter"].sets
