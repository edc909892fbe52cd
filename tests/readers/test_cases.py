"""Made-up files in the layouts of real publishers and offices, each with its right value."""

from functools import partial
from pathlib import Path

import numpy as np
import pytest

from longevity import (
    InputError,
    InputWarning,
    Source,
    read_curve,
    read_population,
    read_portfolio,
    read_table,
    standard_formula,
)
from tests.readers.forms import advice, followed, told
from tests.support.commands import longevity

pytestmark = pytest.mark.filterwarnings("ignore::longevity.readers.account.InputWarning")
CASES = Path(__file__).parents[1] / "fixtures" / "cases"
policies = partial(read_portfolio, valuation=2025)


def bel(case, table="table.csv", portfolio="portfolio.csv", **options):
    folder = CASES / case
    given = policies(folder / portfolio), read_table(Source(folder / table, **options))
    return round(standard_formula(*given, read_curve(folder / "curve.csv"), year=2025).bel, 2)


@pytest.mark.parametrize(
    ("case", "portfolio", "right"),
    [
        ("qx-qy", "portfolio.csv", 16_595.23),
        ("factor-columns", "portfolio.csv", 14_059.57),
        ("birth-year-columns", "portfolio.csv", 14_059.57),
        ("partner-share", "portfolio.csv", 150_039.23),
        ("partner-share", "share.csv", 150_039.23),
    ],
)
def test_the_best_estimate_is_that_of_the_plain_form(case, portfolio, right):
    assert bel(case, portfolio=portfolio) == right


@pytest.mark.parametrize(("name", "error"), [("error_row", "#REF!"), ("error_cell", "#N/A")])
def test_an_error_cell_is_refused_by_its_row(name, error):
    with pytest.raises(InputError, match=f"row 3: the error {error}"):
        policies(CASES / "excel-errors" / f"{name}.xlsx")


def test_a_merged_cell_serves_all_its_rows():
    assert policies(CASES / "excel-errors/merged.xlsx").retirement_age.tolist() == [60, 60]


@pytest.mark.parametrize("name", ["died.csv", "status.csv"])
def test_the_dead_are_left_out_and_counted(name):
    portfolio, account = told(policies, CASES / "dead-and-monthly" / name)
    assert portfolio.amount.tolist() == [1000]
    assert [(part.count, part.reason) for part in account.left_out] == [(1, "the member has died")]
    with pytest.warns(InputWarning, match="has died: row 3"):
        policies(CASES / "dead-and-monthly" / name)


@pytest.mark.parametrize(("choice", "yearly"), [(0, 1000), (1, 12_000)])
def test_a_frequency_is_used_once_the_period_of_the_amount_is_settled(choice, yearly):
    portfolio = followed(policies, CASES / "dead-and-monthly/frequency.csv", choice)
    assert (portfolio.amount.tolist(), portfolio.frequency.tolist()) == ([yearly], [12])


@pytest.mark.parametrize("name", ["table.csv", "open.csv"])
def test_a_short_table_needs_a_closure(name):
    with pytest.raises(InputError, match="ends at age 85") as refusal:
        bel("short-table", name)
    extended, cut = (bel("short-table", name, **setting) for setting in advice(refusal.value))
    # The full table follows Gompertz's law, which lies above Kannisto's at the oldest ages.
    assert 14_059.57 < extended < 14_059.57 * 1.01
    assert cut == 12_783.04


def test_the_command_line_takes_the_same_advice():
    folder = CASES / "short-table"
    files = [
        part for n in ("table", "portfolio", "curve") for part in (f"--{n}", folder / f"{n}.csv")
    ]
    refused = longevity("value", *files, "--year", "2025")
    assert (refused.status, "--set table.OPTION=VALUE" in refused.err) == (2, True)
    closed = longevity(
        "value", *files, "--year", "2025", "--set", "table.closure=last-age", "--json"
    )
    assert round(closed.json["bel"], 2) == 12_783.04


@pytest.mark.parametrize(
    ("name", "right"), [("swap", 0.887588), ("forward", 0.915228), ("continuous", 0.886920)]
)
def test_each_kind_of_rate_gives_its_own_discount_factor(name, right):
    assert round(read_curve(CASES / "kinds-of-rate" / f"{name}.csv").factors[2], 6) == right


def test_an_exposure_is_the_mean_of_two_januaries():
    files = [CASES / "january-population" / f"{name}.csv" for name in ("deaths", "population")]
    with pytest.warns(InputWarning, match="Only the shared years"):
        counts = read_population(deaths=files[0], exposures=files[1])
    assert (counts.years.tolist(), counts.exposure.sum()) == ([2020], 6000)


@pytest.mark.parametrize(
    ("file", "sex", "age", "year", "right"),
    [
        ("hmd-life-table/mltper_1x1.txt", "male", 108, 2023, 0.4),
        ("hmd-life-table/mltper_1x1.txt", "male", 109, 2023, 0.5),
        ("hmd-life-table/mltper_1x1.txt", "male", 110, 2023, 1),
        ("sexes-side-by-side/table.xlsx", "male", 65, 2025, 0.012),
        ("sexes-side-by-side/table.xlsx", "female", 65, 2025, 0.0072),
        ("per-100000/men.csv", "male", 65, 2025, 0.012),
        ("generation-survivors/men.csv", "male", 65, 1959 + 65, 0.013),
        ("xtbml/t1.xml", "male", 65, 2025, 0.012),
    ],
)
def test_publishers_life_tables(file, sex, age, year, right):
    table = read_table(CASES / file)
    assert table.death_probability(sex, age=age, year=year) == pytest.approx(right)


def test_curves_without_a_date_or_with_their_maturities_across():
    curve = read_curve(CASES / "eiopa-no-date/eiopa.xlsx", name="Euro")
    assert (curve.rates, curve.date) == (pytest.approx([0.021, 0.022, 0.023]), None)
    assert read_curve(CASES / "curve-across/curve.csv").rates == pytest.approx([0.02, 0.021, 0.022])


def test_rows_of_both_sexes_together_are_left_out():
    assert read_population(CASES / "total-rows/population.csv").deaths.sum((1, 2)).tolist() == [
        24,
        16,
    ]


@pytest.mark.parametrize("form", ["csv", "tsv"])
def test_eurostats_files(form):
    folder = CASES / "eurostat"
    counts = read_population(deaths=folder / f"deaths.{form}", exposures=folder / f"pop.{form}")
    assert (counts.ages.tolist(), counts.open_age) == ([0, 1, 2], 3)
    assert np.all(counts.deaths[..., -2:] == 5)
    assert np.isnan(counts.deaths[..., :-2]).all()


def test_statbanks_workbooks():
    folder = CASES / "statbank"
    counts = read_population(deaths=folder / "deaths.xlsx", exposures=folder / "exposure.xlsx")
    assert (counts.deaths.sum(), counts.ages.tolist(), len(counts.sexes)) == (120, [65, 66, 67], 2)


def test_a_date_as_sas_writes_it():
    portfolio = policies(CASES / "sas-date/portfolio.csv")
    assert portfolio.age + portfolio.age_fraction == pytest.approx(74 + 293 / 365)
