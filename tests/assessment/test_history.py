"""What must hold on real populations."""

import numpy as np
import pytest

from longevity.assessment.plausibility import YEARS_AHEAD, Bounds, pace
from tests.support.needs import hmd


@pytest.mark.parametrize("country", ["DNK", "NLD", "JPN", "POL"])
def test_the_twenty_years_that_really_came_are_plausible(country):
    counts = hmd(country).select(ages=(60, 90))
    for origin in range(1979, 1999):
        past = counts.select(years=(max(int(counts.years[0]), origin - 39), origin))
        came = counts.select(years=(origin + 1, origin + 1 + YEARS_AHEAD))
        assert Bounds.of(past, np.ones(len(past.years))).hold(pace(came.rates, past)), origin
