import numpy as np
import pytest

from longevity.core.curve import Curve
from longevity.learning.cohort import Cohort, cohort_capital
from longevity.learning.poisson_gamma import GammaLaw
from longevity.readers.kinds.mortality import read_table
from longevity.replication.olivieri import REPLICATIONS
from tests.support.needs import DATA, published, reference_file

AS_TABLE, AS_SHOCK = 0, 1


@pytest.mark.parametrize(("name", "figure", "tolerance"), published("olivieri."))
def test_the_slide_s_figure_comes_back(name, figure, tolerance):
    assert REPLICATIONS[0].compute(DATA)[name] == pytest.approx(figure, abs=tolerance)


@pytest.fixture(scope="module")
def example():
    """Men aged 65 on IPS55, at 3% and with the shock of 25%."""
    return cohort_capital(
        Cohort("male", 65, 2009, read_table(reference_file("tables/IPS55_lx.csv"))),
        Curve.flat(0.03),
        GammaLaw.around_shock(0.25, 100),
        sizes=(100, 1000, 10_000),
        times=(0, 10, 20),
        paths=10_000,
        seed=2009,
    )


def test_the_shock_stays_under_shocked_experience(example):
    assert example.shocks[AS_SHOCK] == pytest.approx(0.25)
    assert example.updated[AS_SHOCK] == pytest.approx(np.tile(example.standard, (3, 1)))


def test_the_shock_fades_under_best_estimate_experience(example):
    shocks = example.shocks[AS_TABLE, :, :40]
    assert np.all(np.diff(shocks, axis=1) < 0)
    # All but a handful have died in the end, each as expected.
    assert example.shocks[AS_TABLE, :, -1] == pytest.approx(25 / (100 + example.sizes), rel=1e-3)


def test_required_assets_fall_as_the_portfolio_grows(example):
    assert np.all(np.diff(example.rule, axis=1) < 0)


def test_only_a_large_portfolio_with_good_experience_needs_less_than_the_formula(example):
    assert np.all(example.rule[AS_TABLE, :, 1:] < example.rule[AS_SHOCK, :, 1:])
    assert np.all(example.rule[AS_TABLE, -1, 1:] < example.standard[1:])
    assert np.all(example.rule[:, 0] > example.standard)
