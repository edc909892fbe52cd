import numpy as np
import pytest

from longevity.capital.precision import Multiples
from longevity.core.sampling.figures import Figures


def capital(paths, table, sets):
    """A capital of 100, with these errors from its three sources."""
    effects = Figures.exact(np.zeros(())).effects
    effects[0, 0], effects[1, 0], effects[2:, 0] = paths, table, sets / 4
    return Figures(np.asarray(100.0), effects)


def test_the_errors_parts_are_those_of_its_sources():
    assert capital(3.0, 4.0, 12.0).variances == pytest.approx([9, 16, 144])
    assert capital(3.0, 4.0, 12.0).errors == pytest.approx(13)


@pytest.mark.parametrize(
    ("errors", "expected"),
    [
        ((1.0, 0.3, 0.8), Multiples()),
        ((1.8, 0.2, 0.0), Multiples(capital_paths=2)),
        ((0.1, 0.1, 2.2), Multiples(sets=3)),
        ((0.1, 9.0, 0.0), Multiples(paths=4)),
    ],
)
def test_what_causes_the_error_grows_as_far_as_it_must_and_may(errors, expected):
    assert Multiples().needed(capital(*errors), 0.015, 4) == expected


def test_nothing_grows_where_it_may_not_or_there_is_no_capital():
    assert Multiples().needed(capital(5.0, 5.0, 5.0), 0.015, 1) == Multiples()
    nothing = capital(5.0, 5.0, 5.0) - Figures.exact(np.asarray(100.0))
    assert Multiples().needed(nothing, 0.015, 4) == Multiples()


def test_sizes_that_have_grown_go_on_from_where_they_are():
    assert Multiples(capital_paths=2).needed(capital(1.6, 0.0, 0.0), 0.015, 4).capital_paths == 3
