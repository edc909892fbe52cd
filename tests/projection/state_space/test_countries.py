"""The default projection of real populations, with no settings."""

import numpy as np
import pytest

import longevity
from longevity.core.blocks import Block
from tests.support.needs import hmd

COUNTRIES = ["AUT", "BEL", "CAN", "CZE", "DNK", "FIN", "GBRTENW", "ISL", "ITA", "JPN", "NLD"]
COUNTRIES += ["POL", "USA"]


def women_live_longer(q):
    """[age, year], by period life expectancy."""
    remaining, found = 0.0, []
    for survival in np.moveaxis(1 - q, 1, 0)[-2::-1]:
        remaining = survival * (1 + remaining)
        found.append(remaining[0] < remaining[1])
    return np.array(found[::-1])


@pytest.mark.parametrize("country", COUNTRIES)
def test_tables_stay_sensible_for_120_years(country):
    projection = longevity.project(hmd(country), seed=1, paths=64)
    q = projection.sample(64)
    assert q.shape == (2, 121, 121, 64)
    assert np.all((q > 0) & (q <= 1))
    assert np.all(np.diff(q[:, 70:], axis=1) > 0)
    # The expected log rates show the oldest ages without the noise of so few paths.
    calm = projection.windows.fitted[0].without_process_risk()
    central = projection.with_simulator(calm).scenarios(Block(0, 0, 1))[..., 0]
    assert np.all(women_live_longer(central))
    assert np.all(women_live_longer(projection.best_estimate.q)[:86])


def test_the_capital_of_older_members_hardly_depends_on_the_young():
    members = longevity.Portfolio.of(["male", "female"] * 3, [46, 46, 65, 65, 80, 80], 1.0)
    every, older = (
        longevity.one_year_var(
            members,
            longevity.project(hmd("FIN"), seed=1, paths=64, horizon=76, ages=ages),
            longevity.Curve.flat(0.02),
            seed=1,
            scenarios=1024,
        )
        for ages in ((0, 98), (40, 98))
    )
    assert older.standard_deviation == pytest.approx(every.standard_deviation, rel=0.1)


def test_dutch_men_do_not_outlive_women_in_the_stack():
    """On its own past trends, each of the other members has men overtake women."""
    stack = longevity.project(hmd("NLD"), model="stacked", seed=1, paths=64, bootstraps=0)
    assert np.all(women_live_longer(stack.best_estimate.q)[:86])
