"""What keeps memory flat changes no figure beyond its error."""

import numpy as np
import pytest

import longevity
from longevity import Curve, Portfolio, Terms
from longevity.capital import one_year, simulated
from longevity.capital.run_off_model import run_off_capital
from tests.support.plain import lee_carter_counts

SETTINGS = {"model": "lee-carter", "start_years": [1990, 2000], "bootstraps": 4}
PROJECTION = longevity.project(lee_carter_counts()[0], seed=1, paths=128, horizon=42, **SETTINGS)
MEMBER, CURVE = Portfolio.of("male", 80, 1000), Curve.flat(0.02)


def test_scenarios_that_are_not_held_are_learnt_again_alike(monkeypatch):
    held = longevity.one_year_var(MEMBER, PROJECTION, CURVE, scenarios=192)
    monkeypatch.setattr(one_year, "_MOST_HELD", 64)
    again = longevity.one_year_var(MEMBER, PROJECTION, CURVE, scenarios=192)
    assert len(again.refits.lessons.learnt.redrawn) == 64
    assert np.array_equal(again.capital.losses, held.capital.losses)


def test_the_mean_of_rounds_is_the_quantile_of_all_their_paths(monkeypatch):
    def capital():
        return run_off_capital([MEMBER], PROJECTION, CURVE, 2020, Terms(), paths=1600)[0]

    whole = capital()
    monkeypatch.setattr(simulated, "_ROUND", 8)
    rounds = capital()
    assert rounds.scr == whole.scr
    one, other = (each.risk_margin(CURVE, "eu-2016") for each in (whole, rounds))
    assert 0 < abs(other.value - one.value) < one.error
    assert other.error == pytest.approx(one.error, rel=0.25)


def test_a_new_curve_meets_the_same_scenarios():
    for var in (longevity.one_year_var, longevity.run_off_var):
        low, high = (var(MEMBER, PROJECTION, Curve.flat(r), scenarios=128) for r in (0.0, 0.05))
        assert np.array_equal(low.capital.sample.weights, high.capital.sample.weights)
        assert low.scr > high.scr
