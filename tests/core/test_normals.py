import numpy as np
import pytest
from scipy import stats

from longevity.core.blocks import Block
from longevity.core.sampling.mirrors import mirrored_halves
from longevity.core.sampling.normals import standard_normals


def test_the_draws_are_those_of_box_and_muller_to_the_last_digits():
    uniform = np.random.default_rng(1).random((50, 2, 480))
    radius = np.sqrt(-2 * np.log1p(-uniform[:, 0]))
    angle = 2 * np.pi * (uniform[:, 1] - 0.5)
    expected = np.hstack([radius * np.cos(angle), radius * np.sin(angle)]).reshape(50, 32, 30)
    drawn = standard_normals(np.random.default_rng(1), (50, 32, 30))
    assert drawn == pytest.approx(expected, abs=1e-13)


def test_they_are_standard_normal_and_a_pair_is_independent():
    first, second = standard_normals(np.random.default_rng(2), (4000, 2, 50)).swapaxes(0, 1)
    for values in (first, second, (first + second) / np.sqrt(2)):
        assert stats.kstest(values.ravel(), "norm").pvalue > 0.01
    assert abs(np.corrcoef(first.ravel() ** 2, second.ravel() ** 2)[0, 1]) < 0.01


@pytest.mark.parametrize("row", [(), (3,), (33,), (32, 2)])
def test_more_rows_continue_the_same_draws(row):
    few, more = (standard_normals(np.random.default_rng(3), (rows, *row)) for rows in (5, 9))
    assert np.array_equal(few, more[:5])


def test_shared_draws_leave_a_stream_where_drawing_them_would():
    def second_call(block, rows):
        rng = block.generator("steps")
        rng.standard_normal((2, 64))
        return rng.standard_normal((rows, 64))

    first, mirror = mirrored_halves(Block(1, 0, 128))
    short, long = second_call(first, 3), second_call(mirror, 5)
    assert np.array_equal(long[:3], -short)
    assert np.array_equal(long, second_call(mirrored_halves(Block(1, 0, 128))[1], 5))
