import csv
from types import SimpleNamespace

import numpy as np
import pytest

from longevity import Curve, LifeTable, Portfolio, Terms, standard_formula
from longevity.capital.life_module import life_module
from longevity.capital.sources import PERCENTILES, LossDistribution, RiskBySource
from longevity.chapters.capital import filing
from longevity.core.quantiles import quantile
from longevity.exhibits.findings import Findings
from tests.support.needs import reference_file
from tests.support.plain import gompertz_table

TABLE, CURVE = gompertz_table(years=90), Curve.flat(0.02)
TERMS = Terms(frequency=12, timing="advance", expense_per_policy=30.0)
LOSSES = np.linspace(-100.0, 100.0, 2001)
LOSS = LossDistribution(
    quantile(LOSSES, 0.995),
    0.0,
    LOSSES.std(ddof=1),
    {p: np.quantile(LOSSES, p) for p in PERCENTILES},
)


def reported(segment):
    size = len(segment)
    book = Portfolio.of(
        np.resize(["male", "female"], size),
        np.linspace(50, 80, size),
        np.resize([1000.0, 0.0, 400.0], size),
        partner_amount=700.0,
        lives=1,
        segment=segment,
    )
    found, settings = Findings(), {"currency": "EUR", "valuation": SimpleNamespace(shock=0.2)}

    def report(part, rests_on):
        for name in ("results", "flags", "exhibits", "exports"):
            getattr(found, name).update(getattr(part, name))

    formula = standard_formula(book, TABLE, CURVE, terms=TERMS)
    valuer = SimpleNamespace(portfolio=book, curve=CURVE, year=2020, terms=TERMS)
    risk = RiskBySource(formula.bel, len(LOSSES), LOSS, LOSS, None, None)
    chapter = SimpleNamespace(setting=settings.get, report=report)
    filing.report(chapter, valuer, TABLE, formula, risk, ())
    return found, formula


@pytest.fixture(scope="module")
def filed():
    return reported(["a", "b", "a", "c", "b", "a"])


def test_the_three_shocks_of_a_case_by_hand():
    """All die within the year with chance 1/2, or 1/10, and nobody outlives 66."""
    q = np.full((2, 5, 1), 0.5)
    table = LifeTable(("male", "female"), np.arange(62, 67), np.array([2025]), q)
    widower = Portfolio.of("female", 65, 0.0, partner_amount=100.0, partner_age=65)
    own = Portfolio.of("female", 65, 100.0, lives=1)
    free = (Curve.flat(0.0), 2025)
    # His pension is paid once, at the end of the first year, if she has died and he has not.
    assert life_module(widower, table, *free, Terms(), 0.0).mortality == pytest.approx(
        100 * max(0.575 * 0.425 - 0.25, 0)
    )
    light = LifeTable(table.sexes, table.ages, table.years, q / 5)
    assert life_module(widower, light, *free, Terms(), 0.0).mortality == pytest.approx(
        100 * (0.115 * 0.885 - 0.1 * 0.9)
    )
    module = life_module(own, table, *free, Terms(expense_share=0.1), 10.0)
    assert (module.mortality, module.expenses) == pytest.approx((0.0, 0.5))
    assert module.total == pytest.approx((100 + 0.25 + 2 * 0.25 * 10 * 0.5) ** 0.5)


def test_the_cash_flows_are_worth_the_best_estimate(filed):
    found, formula = filed
    header, rows = found.exports["cash-flows"]
    sums = dict(zip(header, np.sum(rows, axis=0), strict=True))
    assert sums["best_estimate_present_value"] == pytest.approx(formula.bel)
    parts = (sums[f"shocked_{part}"] for part in ("old_age", "partner", "expenses"))
    assert sum(parts) == pytest.approx(sums["shocked_total"])
    assert found.flags["shock_floored"]
    *bands, total, _ = found.exhibits["payments"].values()
    assert np.sum([band[1:] for band in bands], axis=0) == pytest.approx(total[1:])


@pytest.mark.parametrize("names", [list("abacba"), [f"s{n}" for n in range(22)]])
def test_segments_add_up(names):
    found, formula = reported(names)
    *parts, whole = found.exhibits["segments"].values()
    assert len(parts) == min(len(set(names)), 20)
    assert whole[1:4] == pytest.approx([len(names), formula.bel, formula.scr])
    assert np.sum([part[1:4] for part in parts], axis=0) == pytest.approx(whole[1:4])
    assert whole[5] == pytest.approx(found.results["duration"].value)


def test_the_templates_hold_the_runs_figures_and_name_what_they_lack(filed):
    found, formula = filed
    cells = {
        (row[1], row[2]): row[5:]
        for name in ("s-26-03", "s-26-14")
        for row in found.exports[name][1]
        if (name, row[1]) != ("s-26-14", "R0100")
    }
    after = formula.bel + formula.scr
    figures = {"C0030": formula.bel, "C0050": after, "C0070": after, "C0080": formula.scr}
    assert {column: cells["R0200", column][0] for column in figures} == figures
    assert cells["R0060", "C0290"][0] == pytest.approx(99.0)
    assert cells["R0070", "C0160"][0] == pytest.approx(-50.0)
    for place in (("R0200", "C0020"), ("R0900", "C0080"), ("R0080", "C0070"), ("R0060", "C0050")):
        value, status, remark = cells[place]
        assert (value, status.split(":")[0], bool(remark)) == (None, "Not filled", True)


def test_every_code_is_in_the_taxonomy_with_that_meaning(filed):
    with reference_file("eiopa/template_codes.csv").open(encoding="utf-8") as file:
        labels = {(row["table"], row["code"]): row["label"] for row in csv.DictReader(file)}
    for name in ("s-26-03", "s-26-14"):
        for table, row, column, label, heading, *_ in filed[0].exports[name][1]:
            assert label.split()[-1].lower() in labels[table, row].lower()
            assert label.split()[0] in labels[table, row] or name == "s-26-14"
            printed = labels[table, column]
            if heading.startswith("Percentile"):
                assert float(heading[11:-1]) == pytest.approx(
                    100 * float(printed.replace(",", "."))
                )
            else:
                assert heading.split()[0] in printed
