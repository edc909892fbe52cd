import numpy as np
import pytest

from longevity.core.arrays import SEXES
from longevity.core.counts import MortalityCounts
from longevity.core.errors import InputError
from longevity.projection.closure import DenuitGoderniaux, Kannisto
from longevity.projection.dutch_practice import ag2010, plt2010, practice_tables, van_broekhoven
from tests.support.needs import hmd

AGES, CLOSURE = np.arange(40, 91), DenuitGoderniaux()


def falling(years, pace):
    """Tiny death rates whose log falls by `pace` [year] at every age."""
    log_rates = np.array([-14, -15])[:, None, None] + 0.05 * AGES[:, None] - np.cumsum(pace)
    return MortalityCounts(SEXES, AGES, years, np.exp(log_rates), np.ones(log_rates.shape))


@pytest.mark.parametrize(
    ("method", "year", "published", "tolerance"),
    [
        (ag2010, 2060, [85.90, 22.21, 87.57, 23.86], 0.05),
        # PLT's own data and smoothing are by half ages, which the database does not have.
        (plt2010, 2058, [86.45, 22.86, 88.17, 24.97], 0.15),
    ],
)
def test_the_thesis_tables_3_1_and_3_2_come_back(method, year, published, tolerance):
    table = method(hmd("NLD").select(ages=(0, 98), years=(1958, 2008)), CLOSURE)
    ours = [table.life_expectancy(sex, age=age, year=year) for sex in SEXES for age in (0, 65)]
    assert ours == pytest.approx(published, abs=tolerance)


def test_ag2010_starts_at_the_short_trend_and_meets_the_long_ones_goal():
    counts = falling(np.arange(1980, 2009), np.r_[np.full(22, 0.01), np.full(7, 0.03)])
    log_q = np.log(ag2010(counts, CLOSURE).q[0, 10]) - np.log(counts.rates[0, 10, -1])
    long = (0.03 * 6.5 + 0.01 * 13.5) / 20
    assert log_q[0] == pytest.approx(-0.03, abs=3e-4)
    assert log_q[51] == pytest.approx(-52 * long, abs=1e-3)


def test_plt_looks_back_as_far_as_it_looks_ahead():
    counts = falling(np.arange(1988, 2009), np.r_[np.full(16, 0.01), np.full(5, 0.03)])
    steps = np.diff(np.log(plt2010(counts, CLOSURE).q[0, 10]))
    assert steps[[0, 3, 8, 18, 40]] == pytest.approx(
        [-0.03, -0.03, -0.02, -0.015, -0.015], rel=1e-4
    )


def test_the_methods_stop_before_a_pandemic_and_say_when_data_is_short():
    counts = falling(np.arange(2005, 2024), np.full(19, 0.02))
    tables = practice_tables(counts, CLOSURE, {2020: 0.0, 2021: 0.5, 2022: 1.0})
    assert tables["PLT method"].years[0] == 2020
    assert "needs 22 years" in tables["AG2010 method"]


def test_smoothing_keeps_a_parabola_and_age_zero():
    ages = np.arange(30)
    log_rates = (0.002 * ages**2 - 0.1 * ages + 5.0 * (ages == 0))[None, :, None]
    assert van_broekhoven(log_rates, ages) == pytest.approx(log_rates)


def test_kannisto_continues_a_logistic_curve():
    ages = np.arange(40, 121)
    rates = 1 / (1 + np.exp(-np.array([0.11, 0.13]) * (ages[:, None] - 103)))
    q = Kannisto().close(np.log(rates)[None, :51], AGES)
    assert q[0, :-1] == pytest.approx(-np.expm1(-rates[:-1]))
    assert np.all(q[0, -1] == 1)


def test_kannisto_copes_with_rates_above_one_and_refuses_one_age():
    assert np.isfinite(Kannisto().close(np.linspace(-5, 0.5, 51)[None, :, None], AGES)).all()
    with pytest.raises(InputError, match="two ages"):
        Kannisto((90, 90)).close(np.zeros((1, 51, 1)), AGES)
