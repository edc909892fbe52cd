import numpy as np
import pytest

from longevity.core.errors import ComputationError
from longevity.pipeline import store

GRID = np.arange(24.0).reshape(2, 3, 4)
ARRAYS = [GRID, GRID.T, GRID[:, ::2, 1], GRID[:0], np.array(1.5), GRID > 3, np.array(["é", "ab"])]


def test_arrays_of_any_layout_come_back_and_may_be_changed():
    for back, given in zip(store.load(store.packed(ARRAYS)), ARRAYS, strict=True):
        assert back.dtype == given.dtype
        assert np.array_equal(back, given)
        assert back.flags.writeable


def test_a_file_that_is_cut_short_or_holds_objects_is_refused():
    content = store.packed([GRID])
    with pytest.raises(ComputationError, match="cut short"):
        store.load(content[:-1])
    with pytest.raises(ComputationError, match="holds objects"):
        store.load(content.replace(b'"<f8"', b'"|O8"'))
