import pytest

import longevity
from longevity.replication import ag_capital, ag_tables
from longevity.valuation.cash_flows import expected_cash_flows
from tests.support.needs import DATA, published, reference_file

pytestmark = pytest.mark.xdist_group("ag")


@pytest.fixture(scope="module")
def computed():
    figures = {}
    for replication in ag_tables.REPLICATIONS:
        for name in replication.files:
            reference_file(name)
        figures |= replication.compute(DATA)
    return figures


@pytest.mark.parametrize(("name", "figure", "tolerance"), published("ag.20") + published("iabe."))
def test_the_edition_comes_back(computed, name, figure, tolerance):
    assert computed[name] == pytest.approx(figure, abs=tolerance)


def test_the_model_portfolio_has_its_value_under_the_dutch_conventions():
    male, female = (
        reference_file(f"tables/AG2024DefinitiefGevalideerd_{sex}.csv")
        for sex in ("male", "female")
    )
    table, curve = longevity.read_table(male=male, female=female), longevity.Curve.flat(0.03)
    values = [
        expected_cash_flows(ag_capital.portfolios()[name], table, curve, 2027, ag_capital.TERMS).bel
        for name in ("male.old_age", "male.partners")
    ]
    assert values == pytest.approx([68_977.9, 27_415.6], abs=0.05)


@pytest.mark.parametrize("measure", ["run_off", "one_year"])
def test_the_standard_deviations_come_back(measure):
    """On a tenth of the scenarios of `longevity replicate`, so with their Monte Carlo error."""
    reference_file(ag_tables.TO_2018)
    figures = getattr(ag_capital, measure)(DATA, 1024)
    rows = [row for row in published(f"ag.{measure}.") if row[0].endswith(".sd")]
    assert len(rows) == 12
    for name, figure, tolerance in rows:
        error = figure / (2 * 1024) ** 0.5
        assert figures[name] == pytest.approx(figure, abs=tolerance + 2 * error), name
