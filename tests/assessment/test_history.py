"""What must hold on real populations."""

import numpy as np
import pytest

import longevity
from longevity.assessment.plausibility import YEARS_AHEAD, Bounds, pace
from tests.support.needs import hmd


@pytest.mark.parametrize("country", ["DNK", "NLD", "JPN", "POL"])
def test_the_twenty_years_that_really_came_are_plausible(country):
    counts = hmd(country).select(ages=(60, 90))
    for origin in range(1979, 1999):
        past = counts.select(years=(max(int(counts.years[0]), origin - 39), origin))
        came = counts.select(years=(origin + 1, origin + 1 + YEARS_AHEAD))
        assert Bounds.of(past, np.ones(len(past.years))).hold(pace(came.rates, past)), origin


def test_the_default_forecasts_real_populations_better_than_the_thesis():
    populations = {country: hmd(country) for country in ("DNK", "NLD", "USA")}
    size = {"seed": 1, "origins": [1989, 1999], "paths": 256, "bootstraps": 16}
    default = longevity.backtest(populations, **size)
    thesis = longevity.backtest(populations, model="lee-carter", **size)
    assert len(default.forecasts) == len(thesis.forecasts) == 48
    assert default.crps < 0.8 * thesis.crps
    assert default.inside_95 > 0.85 > thesis.inside_95
    assert default.above < 0.05 < thesis.above
