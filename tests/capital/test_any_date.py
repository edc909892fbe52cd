"""Both values-at-risk move by about a day's worth in a day."""

import datetime

import numpy as np
import pytest

import longevity
from longevity import Curve, Portfolio, Terms
from longevity.core import dates
from tests.support.plain import lee_carter_counts

SETTINGS = {"model": "lee-carter", "start_years": [1990], "bootstraps": 0}
PROJECTION = longevity.project(lee_carter_counts()[0], seed=1, paths=128, horizon=50, **SETTINGS)
BORN = datetime.date(1941, 5, 17), datetime.date(1936, 12, 31)


def capital(date):
    ages = [dates.exact_age(born, date) for born in BORN]
    portfolio = Portfolio.of(["male", "female"], ages, 1000, partner_amount=[700, 0])
    terms = Terms(frequency=12, timing="advance", elapsed=dates.elapsed(date))
    rules = {"year": dates.valuation_year(date), "terms": terms, "scenarios": 128}
    both = longevity.one_year_var, longevity.run_off_var
    found = [var(portfolio, PROJECTION, Curve.flat(0.02), confidence=0.9, **rules) for var in both]
    return np.array([[each.bel, each.scr, each.standard_deviation] for each in found])


@pytest.mark.parametrize("day", ["2020-06-30", "2020-12-30", "2021-12-30"])
def test_a_day_moves_capital_by_about_a_days_worth(day):
    today = datetime.date.fromisoformat(day)
    now, tomorrow = capital(today), capital(today + datetime.timedelta(1))
    assert np.all(tomorrow != now)
    # Nothing here moves by as much as a third in a year.
    assert tomorrow == pytest.approx(now, rel=1 / 3 / 365)
