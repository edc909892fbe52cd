"""The order of the causes, on studies with a table of their own, which need no notebook."""

import datetime

import numpy as np
import pytest

from longevity import Curve, LifeTable, Portfolio, standard_formula
from longevity.capital.change import EarlierRun, attribute
from longevity.pipeline import store
from longevity.pipeline.execution.builder import Builder
from longevity.pipeline.execution.mixtures import prepare_walk
from longevity.pipeline.execution.previous_run import Previous
from longevity.pipeline.execution.snapshot import Snapshot
from longevity.pipeline.record import Record
from longevity.pipeline.workspace import Workspace
from longevity.study.inputs import Inputs
from longevity.study.schema import Study


def table(level):
    ages, years = np.arange(60, 121), np.arange(2020, 2100)
    q = level * np.exp(0.08 * (ages[:, None] - 60) - 0.02 * (years - 2020))
    return LifeTable(("male",), ages, years, q[None])


def figures(portfolio, table, curve, **rules):
    formula = standard_formula(portfolio, table, curve, **rules)
    return np.array([formula.bel, formula.scr, formula.risk_margin])


def test_each_cause_is_replaced_in_its_turn(tmp_path):
    old = {
        "portfolio": Portfolio.of("male", 65, 100),
        "table": table(0.007),
        "curve": Curve.flat(0.03),
    }
    new = {
        "portfolio": Portfolio.of("male", 66, 90),
        "table": table(0.006),
        "curve": Curve.flat(0.02),
    }
    then = Study(valuation_date="2026-12-31", inputs={})
    now = Study(valuation_date="2027-12-31", inputs={}, valuation={"shock": 0.25})
    later = {"year": 2028, "regime": "eu-2027"}
    states = [
        figures(**old, year=2027, regime="eu-2016"),
        figures(**old, **later),
        figures(old["portfolio"], new["table"], old["curve"], **later),
        figures(new["portfolio"], new["table"], old["curve"], **later),
        figures(**new, **later),
        figures(**new, **later, shock=0.25),
    ]
    workspace = Workspace(tmp_path / "work")
    names = ("bel", "standard.scr", "standard.risk_margin")
    reported = {name: {"value": value} for name, value in zip(names, states[-1], strict=True)}
    Record("capital", reported).write(workspace.record("capital"))
    run = EarlierRun("0", "1", datetime.date(2026, 12, 31), False, ())
    previous = Previous(run, then, Inputs(old, (), ()), states[0])
    taken = Snapshot(now, {}, Inputs(new, (), ()), previous)

    prepare_walk(taken, workspace, Builder(None, None, None, 1), tmp_path / "scratch")
    steps = {step.causes[0]: step.effect for step in attribute(store.load(workspace.input("walk")))}
    moving = ("valuation_date", "life_table", "portfolio", "curve", "settings")
    for cause, effect in zip(moving, np.diff(states, axis=0), strict=True):
        assert steps.pop(cause) == pytest.approx(effect)
    assert {cause: effect.tolist() for cause, effect in steps.items()} == {
        cause: [0, 0, 0] for cause in ("population_data", "experience", "code")
    }
