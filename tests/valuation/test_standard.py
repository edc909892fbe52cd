import numpy as np
import pandas as pd
import pytest

from longevity import Curve, LifeTable, Portfolio, Terms, standard_formula
from longevity.core.arrays import SEXES
from tests.support.needs import reference_file
from tests.support.plain import gompertz_table


@pytest.fixture(scope="module")
def ag2024():
    files = [reference_file(f"tables/AG2024DefinitiefGevalideerd_{sex}.csv") for sex in SEXES]
    tables = [pd.read_csv(file, index_col=0) for file in files]
    years = tables[0].columns.astype(int).to_numpy()
    return LifeTable(SEXES, tables[0].index.to_numpy(), years, np.stack(tables))


@pytest.mark.parametrize(
    ("row", "figures"),
    [
        (("male", 65, 0), (14279.6746, 904.1253, 785.2539, 448.9562, 260.8740)),
        (("female", 40, 0), (7769.5567, 413.5124, 933.8694, 444.6953, 222.4988)),
        (("male", 50, 700), (11989.0168, 465.1931, 1005.8311, 484.8420, 244.3748)),
    ],
)
def test_the_reference_values_on_ag2024(ag2024, row, figures):
    portfolio = Portfolio.of(row[0], row[1], 1000, partner_amount=row[2])
    results = [
        standard_formula(portfolio, ag2024, Curve.flat(0.03), year=2025, regime=regime)
        for regime in ("eu-2016", "eu-2027", "uk")
    ]
    ours = (results[0].bel, results[0].scr, *(result.risk_margin for result in results))
    assert ours == pytest.approx(figures, abs=5e-5)


def test_ag_s_average_portfolio_of_men_under_the_dutch_conventions(ag2024):
    # Prognosetafel AG2018, table B2. The values were recomputed from AG2020's appendix B.
    ages, terms = np.arange(30, 91, 10), Terms(timing="average", partner="dutch")
    old_age = Portfolio.of("male", ages, [300, 850, 1400, 1800, 1650, 550, 50])
    partners = Portfolio.of(
        np.repeat(SEXES, 7),
        np.tile(ages, 2),
        [0] * 7 + [0, 0, 125, 175, 250, 175, 50],
        partner_amount=[210, 595, 980, 1260, 950, 275, 25] + [0] * 7,
        retirement_age=np.repeat([65, 0], 7),
    )
    values = [
        standard_formula(each, ag2024, Curve.flat(0.03), year=2027, terms=terms).bel
        for each in (old_age, partners)
    ]
    assert values == pytest.approx([68_977.9, 27_415.6], abs=0.05)


def test_the_hand_case():
    table = LifeTable(("male",), np.arange(65, 68), np.array([2020]), np.full((1, 3, 1), 0.5))
    result = standard_formula(Portfolio.of("male", 65, 100), table, Curve.flat(0.0))
    assert result.bel == 75
    assert result.run_off.scr == pytest.approx([60 + 36 - 75, 0.5 * (60 - 50), 0])
    assert result.risk_margin == pytest.approx(0.06 * (21 + 5))
    assert result.proportional_risk_margin == pytest.approx(0.06 * 21 / 75 * (75 + 25))


def test_the_default_regime_is_that_of_the_first_of_january():
    member, table = Portfolio.of("male", 65, 100), gompertz_table()
    regimes = [
        standard_formula(member, table, Curve.flat(0.02), year=y).regime for y in (2027, 2028)
    ]
    assert regimes == ["eu-2016", "eu-2027"]


def test_an_extended_table_or_curve_is_noted():
    member = Portfolio.of("male", 65, 100)
    short = standard_formula(member, gompertz_table(years=10), Curve.from_rates([1, 20], [0, 0]))
    assert "ends in 2029" in short.notes[0]
    assert "ends at 20 years" in short.notes[1]
    assert standard_formula(member, gompertz_table(), Curve.flat(0.02)).notes == ()
