"""The study's projection beside tables from practice."""

from types import SimpleNamespace

import numpy as np

from longevity.chapters.models.practice import tables
from longevity.core.table import LifeTable


def flat_table(years, period=False):
    q = np.full((1, 61, len(years)), 0.05)
    return LifeTable(("male",), np.arange(60, 121), np.array(years), q, period=period)


def test_only_a_table_of_the_target_year_is_judged_by_that_years_interval():
    interval = SimpleNamespace(best=19.0, lower=10.0, upper=30.0, error=0.1)
    study = SimpleNamespace(
        mean_q=flat_table([2060]), ages=(65,), life_expectancy=lambda *_, **__: interval
    )
    others = {"Short": flat_table([2030]), "Period": flat_table([0], period=True)}
    found = tables(study, others, 2060)
    assert found.flags == {"practice": True, "comparable": False}
    assert len(found.exhibits["practice"].rows) == 5
    found = tables(study, others | {"Long": flat_table([2059, 2060])}, 2060)
    assert found.phrases["practice_inside"] == "1 of the 1"
