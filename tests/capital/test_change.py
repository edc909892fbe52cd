from dataclasses import replace

import numpy as np
import pytest

from longevity import Curve, LifeTable, Portfolio, Terms
from longevity.capital.change import Comparison, Filed, Position, Stage, Walk, attribute
from longevity.chapters.change.walk import movements
from longevity.core.quantiles import Estimate


def table(first_age):
    """q is a half at 65 and 66 and one at 67, so a pension of 1 at 65 pays 0.5 and then 0.25."""
    ages = np.arange(first_age, 68)
    return LifeTable(("male",), ages, np.array([2020]), np.full((1, len(ages), 1), 0.5), True)


OLD = Position(
    Portfolio.of("male", 65, 100), table(65), Curve.flat(0.0), 2020, Terms(), "eu-2016", 0.2
)
LARGER = replace(OLD, portfolio=Portfolio.of("male", 65, 200))
DISCOUNTED = replace(LARGER, curve=Curve.flat(1.0))
STAGES = (
    Stage("experience", False),
    Stage("portfolio", True, LARGER),
    Stage("curve", True, DISCOUNTED),
)


def bel_steps(walk):
    steps = attribute(walk)
    assert sum(step.effect for step in steps) == pytest.approx(walk.new - walk.old)
    return {step.causes: step.effect[0] for step in steps}


def told(walk):
    ends = (Filed(bel, Estimate(scr, 0), Estimate(rm, 0)) for bel, scr, rm in (walk.old, walk.new))
    runs = Comparison("standard", "standard", *ends, walk, walk.stages)
    return movements(runs, walk, attribute(walk), None, "EUR")


def test_a_hand_case():
    walk = Walk(OLD.value(), DISCOUNTED.value(), OLD, STAGES)
    # From 75 to 150, and then to 200 (0.5 / 2 + 0.25 / 4) = 62.5.
    expected = {("experience",): 0, ("portfolio",): 75, ("curve",): -87.5, ("code",): 0}
    assert bel_steps(walk) == pytest.approx(expected)
    # The shock makes the payments 0.6 and 0.36.
    assert attribute(walk)[1].effect[1] == pytest.approx(21)
    found = told(walk)
    assert found.phrases["bel_story"].replace("\xa0", " ") == (
        "The best estimate has fallen by EUR 12.50, or 16.7%. The discount curve took off "
        "EUR 87.50 and changes in the portfolio added EUR 75.00."
    )
    assert found.flags["test.explained"]
    assert not found.flags["code"]


def test_what_the_old_code_did_otherwise_is_left_for_code():
    walk = Walk(OLD.value() + np.array([5, 0, 0]), DISCOUNTED.value(), OLD, STAGES)
    assert bel_steps(walk)["code",] == pytest.approx(-5)
    assert bel_steps(walk)["portfolio",] == pytest.approx(75)
    assert told(walk).flags["code"]
    assert not told(walk).flags["test.explained"]


def test_a_mixture_that_cannot_be_valued_joins_the_next_cause():
    younger = replace(OLD, portfolio=Portfolio.of("male", 64, 100))
    wider = replace(younger, table=table(64))
    stages = (
        Stage("portfolio", True, younger),
        Stage("curve", False),
        Stage("settings", True, wider),
    )
    steps = bel_steps(Walk(OLD.value(), wider.value(), OLD, stages))
    assert steps == pytest.approx({("curve",): 0, ("portfolio", "settings"): -37.5, ("code",): 0})


def test_an_old_basis_that_cannot_be_valued_any_more_is_owned_up_to():
    steps = bel_steps(Walk(OLD.value(), DISCOUNTED.value(), None, STAGES))
    assert steps["code", "portfolio"] == pytest.approx(75)
