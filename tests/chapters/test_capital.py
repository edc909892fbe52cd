import csv

import pytest

from longevity import read_curve
from tests.support import commands
from tests.support.needs import reference_file

WORKBOOK = "eiopa/EIOPA_RFR_20251231_Term_Structures.xlsx"


def table(folder, name):
    with (folder / "tables" / f"capital-{name}.csv").open(encoding="utf-8") as file:
        return list(csv.reader(file))[1:]


def test_on_the_example_the_one_year_capital_lies_below_the_run_offs(example_run):
    results = commands.results(example_run)
    assert 0 < results["capital.one_year.scr"] < 0.5 * results["capital.run_off.scr"]
    assert abs(results["capital.one_year.mean_loss"]) < 0.005 * results["capital.bel"]
    assert results["capital.one_year.equivalent_shock"] < 0.2
    assert results["capital.individual.alone"] < 0.05 * results["capital.one_year.scr"]
    for method in ("one_year", "run_off"):
        assert results[f"capital.{method}.scr_error"] > 0
        assert results[f"capital.{method}.risk_margin_error"] > 0
    names = [row[0] for row in table(example_run, "methods")]
    assert set(names[:3]) == {"Standard formula", "One-year VaR", "Run-off quantile"}
    assert any(name.startswith("Danish") for name in names)
    assert len(table(example_run, "curve-values")) == 2


def own_table_study(folder):
    """One man of 118 who survives each year with a chance of a half."""
    (folder / "table.csv").write_text("sex,age,q\nmale,118,0.5\nmale,119,0.5\nmale,120,1\n")
    (folder / "portfolio.csv").write_text("sex,age,amount\nmale,118,1000\n")
    (folder / "study.yml").write_text(
        "format: 1\ntitle: Own table\nversion: '1'\nvaluation_date: 2025-12-31\n"
        "inputs: {table: table.csv, portfolio: portfolio.csv, curve: {flat: 0.03}}\n"
    )
    return folder / "study.yml"


def test_an_own_table_on_a_workbook_with_its_margin_on_the_basic_curve(tmp_path):
    path = reference_file(WORKBOOK)
    sets = [f"={path}", ".name=Euro", ".volatility_adjustment=true"]
    arguments = [f"--set=inputs.curve{each}" for each in sets]
    results = commands.run(
        tmp_path / "run", own_table_study(tmp_path), "--only", "capital", *arguments
    )

    adjusted, basic = (
        read_curve(path, name="Euro", volatility_adjustment=va) for va in (True, False)
    )
    one, two = adjusted.discount([1, 2])
    assert results["capital.bel"] == pytest.approx(500 * one + 250 * two)
    assert results["capital.standard.scr"] == pytest.approx(100 * one + 110 * two)
    one, two = basic.discount([1, 2])
    scr = [100 * one + 110 * two, 50 * two / one]
    assert results["capital.standard.risk_margin"] == pytest.approx(
        0.06 * basic.discount([1, 2]) @ scr
    )
    assert results["capital.sensitivity.curve.bel_lowest"] < 0
    assert "capital.one_year.scr" not in results
    assert table(tmp_path / "run", "curve-values")[1][0] == "Without volatility adjustment"


def test_a_workbook_without_a_column_name_asks_for_one(tmp_path):
    curve = f"inputs.curve={reference_file(WORKBOOK)}"
    outcome = commands.longevity("run", "--set", curve, "--quick", "--out", tmp_path / "run")
    assert outcome.status == 2
    assert "Euro" in outcome.err and "name" in outcome.err
