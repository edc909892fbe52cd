from dataclasses import replace

import numpy as np
import pytest

from longevity.core.blocks import Block
from longevity.core.errors import InputError
from longevity.experience.groups.outlook import class_outlook
from longevity.experience.groups.paths import ClassProcess
from longevity.experience.selection import Innovations
from tests.support.experience import equal_classes, projection

COVARIANCE = np.array(
    [
        [0.04, 0.01, 0.02, 0.1],
        [0.01, 0.01, 0.01, -0.02],
        [0.02, 0.01, 0.02, 0.0],
        [0.1, -0.02, 0, 1],
    ]
)


@pytest.fixture(scope="module")
def constant():
    return equal_classes(projection(), "female", {"low": 0.35, "high": -0.7})


@pytest.fixture(scope="module")
def moving(constant):
    """An estimate and two replicates, which differ in their means alone."""
    means = np.array([0.3, -0.6, 0.0]) + np.array([[0.0], [0.5], [-0.5]])
    process = ClassProcess((30, 100), means, Innovations.of(np.stack([COVARIANCE] * 3)))
    return replace(constant, process=process)


def factors(cohort, replicate=None):
    left = (100 - cohort.ages[:, None]) / 70
    return (np.log(-np.log1p(-cohort.q(replicate))) - cohort.states[1]) / left


def test_a_cohort_lies_on_the_populations_own_paths(constant):
    cohort = constant.cohort(age=65, year=2023, years=40, paths=64)
    national, steps = constant.population.scenarios(Block(3, 0, 64))[1], np.arange(40)
    diagonal, q = national[35 + steps, 2 + steps], cohort.q()
    assert q[1, 0] == pytest.approx(1 - (1 - diagonal[0]) ** np.exp(-0.35))
    assert q[0, 35:] == pytest.approx(diagonal[35:])


def test_factors_have_their_covariance_with_each_other_and_with_the_index(moving):
    cohort = moving.cohort(age=40, year=2021, years=12, paths=1500)
    f, steps = factors(cohort)[:, 1:], np.diff(cohort.states[0], axis=0)
    assert f.mean(axis=(1, 2)) == pytest.approx([0.3, -0.6, 0.0], abs=0.008)
    measured = np.cov([*f.reshape(3, -1), steps.ravel() / steps.std()])
    assert measured == pytest.approx(COVARIANCE, rel=0.05, abs=0.003)


def test_a_replicate_uses_the_same_random_numbers(moving):
    cohort = moving.cohort(age=40, year=2021, years=3, paths=10)
    assert factors(cohort, 1) == pytest.approx(factors(cohort) - 0.5)
    with pytest.raises(InputError, match="no replicate 2"):
        cohort.q(2)


def test_a_set_for_each_path_equals_the_sets_one_by_one(moving):
    draws, sets = moving.draws(Block(1, 0, 3), np.arange(4), np.arange(4)), np.array([2, 0, 1])
    process = replace(
        moving.process, innovations=Innovations.of(COVARIANCE * [[[1]], [[2]], [[3]]])
    )
    mixed = process.factors(sets, draws.shocks, draws.noise)
    for path, chosen in enumerate(sets):
        alone = process.factors(chosen, draws.shocks, draws.noise)
        assert mixed[..., path] == pytest.approx(alone[..., path])


def test_the_outlook_agrees_with_the_populations_table_and_orders_the_classes(constant):
    outlook = class_outlook(constant, age=67, year=2022, paths=256)
    # Life expectancies rest on the plain mean of q, not on the cohorts' mean survival.
    paths = np.concatenate(list(constant.population.map(lambda q, block: q, paths=256)), axis=3)
    table = replace(constant.population.best_estimate, q=paths.mean(axis=3))
    low, high, _, national = outlook.life_expectancy.best[:, 0]
    assert national == pytest.approx(
        table.life_expectancy("female", age=67, year=2022, kind="cohort")
    )
    assert outlook.q.best[-1, 3] == pytest.approx(
        table.death_probability("female", age=67, year=2024)
    )
    assert low < national < high
    assert outlook.gap.best[0] == pytest.approx(high - low)


def test_the_replicates_widen_the_intervals(moving):
    process = moving.process
    alone = ClassProcess(process.span, process.mean[:1], process.innovations.pick(np.array([0])))
    narrow, wide = (
        np.ptp(class_outlook(each, age=67, year=2021, paths=256).life_expectancy.quantiles[:, 0])
        for each in (replace(moving, process=alone), moving)
    )
    assert wide > 1.2 * narrow


def test_shares_come_from_the_nearest_age_with_lives(constant):
    lives = np.zeros_like(constant.lives)
    lives[:, 10], lives[:, 40] = (3, 1), (1, 1)
    classes = replace(constant, lives=lives)
    assert classes.shares(20).tolist() == [0.75, 0.25]
    assert classes.shares(66).tolist() == [0.5, 0.5]


def test_a_cohort_outside_the_projection_is_refused(constant):
    with pytest.raises(InputError, match="from age 20"):
        constant.cohort(age=20, year=2021, years=5, paths=10)
