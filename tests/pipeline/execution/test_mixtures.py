"""The order of the causes, on studies with a table of their own, which need no notebook."""

import datetime

import numpy as np
import pytest

from longevity import Curve, LifeTable, Portfolio, standard_formula
from longevity.capital.change import EarlierRun
from longevity.chapters.change.steps import Change
from longevity.pipeline.execution.builder import Builder
from longevity.pipeline.execution.mixtures import prepare_walk
from longevity.pipeline.execution.previous_run import Previous
from longevity.pipeline.execution.snapshot import Snapshot
from longevity.pipeline.notebook import OpenChapter
from longevity.pipeline.record import Record, flat_results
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


OLD = {"portfolio": Portfolio.of("male", 65, 100), "table": table(0.007), "curve": Curve.flat(0.03)}
NEW = {"portfolio": Portfolio.of("male", 66, 90), "table": table(0.006), "curve": Curve.flat(0.02)}
NAMES = ("bel", "scr", "risk_margin")


def walked(folder, then, now, old, new):
    """The results of the chapter, between two studies that gave the figures `old` and `new`."""
    workspace, keys = Workspace(folder / "work"), ("bel", "standard.scr", "standard.risk_margin")
    was, are = (
        Record("capital", {key: {"value": value} for key, value in zip(keys, end, strict=True)})
        for end in (old, new)
    )
    run = EarlierRun("0", "1", then.valuation_date, False, ())
    workspace.prepare(now, {"previous_run": run})
    are.write(workspace.record("capital"))
    previous = Previous(run, then, Inputs(OLD, (), ()), old, flat_results([was]))
    taken = Snapshot(now, {}, Inputs(NEW, (), ()), previous)
    prepare_walk(taken, workspace, Builder(None, None, None, 1), folder / "scratch")
    chapter = OpenChapter("change", workspace)
    try:
        change = Change(chapter)
        change.let_time_pass()
        bases = change.bases.items()
        change.report(
            {c: standard_formula(b.portfolio, b.table, b.curve, **b.rules) for c, b in bases}, {}
        )
    finally:
        chapter.close()
    results = flat_results([Record.read(workspace.record("change"))])
    return lambda cause, kind="": [results[f"change.{kind}{name}.{cause}"] for name in NAMES]


@pytest.fixture(scope="module")
def a_year(tmp_path_factory):
    then = Study(valuation_date="2026-12-31", inputs={})
    now = Study(valuation_date="2027-12-31", inputs={}, valuation={"shock": 0.25})
    ends = figures(**OLD, year=2027, regime="eu-2016"), figures(**NEW, year=2028, shock=0.25)
    return ends, walked(tmp_path_factory.mktemp("year"), then, now, *ends)


def test_each_cause_is_replaced_in_its_turn(a_year):
    (old, new), step = a_year
    left = Portfolio.of("male", 66, 100 * (1 - OLD["table"].q[0, 5, 7]))
    later = {"year": 2028, "regime": "eu-2016"}
    states = [
        old,
        figures(left, OLD["table"], OLD["curve"], **later),
        figures(left, NEW["table"], OLD["curve"], **later),
        figures(NEW["portfolio"], NEW["table"], OLD["curve"], **later),
        figures(**NEW, **later),
        new,
    ]
    moving = ("time", "life_table", "portfolio", "curve", "settings")
    for cause, effect in zip(moving, np.diff(states, axis=0), strict=True):
        assert step(cause, "walk.") == pytest.approx(effect)
    assert step("interest", "walk.") == pytest.approx(0.03 * old)
    assert step("payments", "walk.")[0] == pytest.approx(-left.amount[0])
    for cause in ("payment_dates", "population_data", "experience", "code"):
        assert step(cause, "walk.") == pytest.approx([0, 0, 0], abs=1e-9)


def test_the_results_of_release_0_1_keep_their_meaning(a_year):
    (old, new), step = a_year
    later = {"year": 2028, "regime": "eu-2027"}
    states = [
        old,
        figures(**OLD, **later),
        figures(OLD["portfolio"], NEW["table"], OLD["curve"], **later),
        figures(NEW["portfolio"], NEW["table"], OLD["curve"], **later),
        figures(**NEW, **later),
        new,
    ]
    moving = ("valuation_date", "life_table", "portfolio", "curve", "settings")
    for cause, effect in zip(moving, np.diff(states, axis=0), strict=True):
        assert step(cause) == pytest.approx(effect)
    assert step("population_data") == step("experience") == step("code") == [0, 0, 0]


def test_an_earlier_day_of_the_same_year_is_a_cause_but_no_passing_of_time(tmp_path):
    days = datetime.date(2026, 9, 30), datetime.date(2026, 3, 31)
    studies = (Study(valuation_date=day, inputs={}) for day in days)
    old, new = figures(**OLD, year=days[0]), figures(**NEW, year=days[1])
    step, effect = walked(tmp_path, *studies, old, new), figures(**OLD, year=days[1]) - old
    assert effect[0] < -0.1
    assert step("valuation_date") == pytest.approx(effect)
    assert step("valuation_date_and_population_data", "walk.") == pytest.approx(effect)
