from dataclasses import replace

import numpy as np
import pytest

from longevity.chapters.prices import bonds as exhibits
from longevity.core.curve import Curve
from longevity.core.errors import InputError
from longevity.pricing.bonds import (
    Bonds,
    cross_subsidy,
    margins,
    margins_apart,
    price_classes,
    price_whole,
)
from longevity.projection.family.lee_carter_paths import LeeCarterPaths
from longevity.projection.scenarios import Projection
from tests.support.experience import equal_classes

AGES = np.arange(60, 91)
SIMULATOR = LeeCarterPaths(
    ("male",),
    AGES,
    2020,
    jump_off=(np.log(0.01) + 0.1 * (AGES - 60))[None, None],
    b=np.ones((1, 1, len(AGES))),
    drift=np.full((1, 1), -0.02),
    scale=np.full((1, 1, 1), 0.03),
)
POPULATION = Projection(SIMULATOR, seed=1, paths=2000, horizon=20)
BONDS = Bonds("male", 65, 2022, (5, 12))


def classes(effect=0.4, volatility=0.1):
    factors = {"low": effect, "high": -effect}
    return equal_classes(POPULATION, "male", factors, volatility=volatility)


@pytest.fixture(scope="module")
def whole():
    return price_whole(POPULATION, BONDS, paths=2000)


def test_the_best_estimate_is_the_discounted_survival_of_the_right_cohort(whole):
    steps = np.arange(12)
    q = np.concatenate(list(POPULATION.map(lambda q, _: q[0, 5 + steps, 1 + steps])), axis=1)
    survival = np.cumprod(1 - q, axis=0).mean(axis=1)[[4, 11]]
    today = whole.discounted(Curve.flat(0.03))
    assert today.prices[0, 0] == pytest.approx(survival / 1.03 ** np.array([5, 12]))
    assert np.all(margins(today.prices) > 0)
    assert np.isnan(today.interval()).all()


def test_the_error_is_the_spread_between_seeds():
    bonds = replace(BONDS, maturities=(4,), confidence=0.95)
    runs = [price_whole(replace(POPULATION, seed=seed), bonds, paths=1000) for seed in range(40)]
    spread = np.std([margins(run.prices) for run in runs], axis=0, ddof=1)
    assert np.mean([run.error(margins) for run in runs], axis=0) == pytest.approx(spread, rel=0.3)


def test_classes_without_any_difference_are_priced_as_the_whole(whole):
    priced = price_classes(classes(0.0, 0.0), BONDS, paths=2000, bootstrap_paths=100)
    assert priced.prices == pytest.approx(np.repeat(whole.prices, 3, axis=1), rel=1e-6)


def test_one_price_moves_money_to_the_longer_lived_and_pooling_saves_margin():
    priced = price_classes(classes(), BONDS, paths=2000, bootstrap_paths=100)
    low, high = cross_subsidy(priced.prices).transpose(1, 0, 2)
    assert np.all(low > 0) and np.all(high < 0)
    assert priced.shares @ priced.prices[0, :-1] == pytest.approx(priced.prices[0, -1])
    assert np.all(margins(priced.prices)[:, -1] < margins_apart(priced.shares, priced.prices))
    found = exhibits.by_class(priced)
    assert (found.phrases["payer.name"], found.phrases["gainer.name"]) == ("low", "high")


def test_a_replicate_on_few_paths_is_close_to_its_price_on_all():
    estimate, other = classes(0.4), classes(0.5)
    process = replace(
        estimate.process,
        mean=np.concatenate([estimate.process.mean, other.process.mean, estimate.process.mean]),
        innovations=estimate.process.innovations.pick(np.zeros(3, dtype=int)),
    )
    priced = price_classes(
        replace(estimate, process=process), BONDS, paths=2000, bootstrap_paths=300
    )
    in_full = price_classes(other, BONDS, paths=2000, bootstrap_paths=300).prices
    move = (in_full - priced.prices)[:, :-1]
    assert (priced.replicates[0] - priced.prices)[:, :-1] == pytest.approx(move, rel=0.02)
    assert priced.replicates[1] == pytest.approx(priced.prices)


@pytest.mark.parametrize("age", [50, 115])
def test_a_bond_outside_the_table_is_refused(age):
    with pytest.raises(InputError, match=r"prices\.age"):
        price_whole(POPULATION, replace(BONDS, age=age), paths=100)
