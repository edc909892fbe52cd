"""The exported life table."""

import numpy as np
import pytest

from longevity import read_table
from longevity.chapters.population.outlook import life_table
from longevity.core.table import LifeTable
from longevity.pipeline.record import Record


@pytest.mark.parametrize("sexes", [("male", "female"), ("female",)])
@pytest.mark.parametrize("years", [1, 40])
def test_the_exported_life_table_reads_back_equal(tmp_path, sexes, years):
    ages = np.arange(121)
    noise = np.random.default_rng(1).uniform(0.5, 1, (len(sexes), len(ages), years))
    q = np.exp((ages[:, None] - 120) / 10) * noise
    q[:, -1] = 1.0
    table = LifeTable(sexes, ages, np.arange(2025, 2025 + years), q)
    Record("population").add(life_table(table), tmp_path, None)
    read = read_table(tmp_path / "tables" / "population-life-table.csv")
    assert (read.sexes, read.period) == (sexes, False)
    assert read.years.tolist() == table.years.tolist()
    np.testing.assert_array_equal(read.q, q)
