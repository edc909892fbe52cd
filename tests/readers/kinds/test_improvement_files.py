"""Rows of a file of improvements that are no data."""

from longevity.readers.kinds.improvements import read_improvements
from tests.readers.forms import saved, told


def test_a_row_of_totals_is_left_out(tmp_path):
    path = saved(tmp_path, "sex,age,2021,2022\nm,65,0.01,0.02\nm,66,0.03,0.04\nTotal,131,0.04,0.06")
    improvements, account = told(read_improvements, path)
    assert improvements.values.ravel().tolist() == [0.01, 0.02, 0.03, 0.04]
    assert [part.count for part in account.left_out] == [1]
