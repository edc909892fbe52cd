import datetime
from dataclasses import replace

import numpy as np
import pytest

from longevity import InputError
from longevity.core.dates import valuation_year
from tests.support.plain import lee_carter_counts

COUNTS = lee_carter_counts()[0]


def test_selection_goes_by_age_and_year_with_both_ends_included():
    part = COUNTS.select(ages=(60, 62), years=(1990, 1991), sex="female")
    assert (part.sexes, part.ages.tolist(), part.years.tolist()) == (
        ("female",),
        [60, 61, 62],
        [1990, 1991],
    )
    assert part.deaths[0, 2, 1] == COUNTS.deaths[1, 12, 11]


def test_a_span_outside_the_data_is_refused():
    with pytest.raises(InputError, match=r"1980-2019.*1970-2000"):
        COUNTS.select(years=(1970, 2000))


def test_an_open_age_group_is_never_a_single_age():
    with pytest.raises(InputError, match=r"open group 99\+"):
        replace(COUNTS, open_age=99).select(ages=(50, 99))


def test_a_negative_count_is_named():
    deaths = COUNTS.deaths.copy()
    deaths[1, 3, 2] = -1
    with pytest.raises(InputError, match="female aged 53 in 1982"):
        replace(COUNTS, deaths=deaths)


def test_a_missing_cell_has_no_rate():
    deaths = COUNTS.deaths.copy()
    deaths[0, 0, 0] = np.nan
    assert np.isnan(replace(COUNTS, deaths=deaths).rates).sum() == 1


def test_a_valuation_is_at_the_turn_of_a_year():
    assert valuation_year(datetime.date(2026, 12, 31)) == 2027
    assert valuation_year(datetime.date(2027, 1, 1)) == 2027
    assert valuation_year(datetime.date(2026, 6, 30)) == 2026
