"""The stack: its weights against a plain search, its mixture, and its year of learning."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize

import longevity
from longevity import Curve, InputError, Portfolio
from longevity.core.blocks import Block
from longevity.models.family import specification
from longevity.projection.family.models import Specified
from longevity.projection.protocol import next_exposure
from longevity.projection.recipe import Recipe
from longevity.projection.stack.fit import Member
from longevity.projection.stack.model import Stack
from longevity.projection.stack.weights import Losses
from tests.support import trends

COUNTS = trends.population(9, ages=(58, 90), years=(1985, 2013), exposure=2e4)
LOOSE = {"name": "loose", "periods": ["constant"], "cohort": "constant"}


def stack_of(*models):
    members = (Member(Specified(specification(m)), 62 if n else 0) for n, m in enumerate(models))
    return Recipe(Stack(tuple(members)), jump_off="fitted")


RECIPE = stack_of("poisson-lee-carter", LOOSE, "cbd")


@pytest.fixture(scope="module")
def fit():
    return RECIPE.fit(COUNTS)


def test_the_weights_minimise_the_crps_written_out():
    rng = np.random.default_rng(1)
    draws = rng.normal(np.array([-1.0, 0.5, 1.0, 6.0])[:, None, None], 0.7, (4, 30, 20))
    outcomes, grid = rng.normal(0.0, 1.0, 30), np.linspace(-6, 10, 4001)
    below, step = (draws[..., None] <= grid).mean(axis=2), grid >= outcomes[:, None]

    def plain(weights):
        return ((np.tensordot(weights, below, 1) - step) ** 2).sum(axis=1).mean() * 0.004

    whole = {"type": "eq", "fun": lambda weights: weights.sum() - 1}
    best = optimize.minimize(plain, [0.25] * 4, bounds=[(0, 1)] * 4, constraints=whole, tol=1e-12)
    losses = Losses.of(draws, outcomes)
    assert losses.best_weights() == pytest.approx(best.x, abs=0.005)
    assert losses.crps(best.x) == pytest.approx(best.fun, rel=0.002)


def test_the_shares_of_a_true_mixture_are_recovered():
    rng = np.random.default_rng(2)
    draws = rng.normal(np.array([0.0, 3.0, -4.0])[:, None, None], 1.0, (3, 2000, 50))
    outcomes = rng.normal(3.0 * (rng.random(2000) < 0.3), 1.0)
    assert Losses.of(draws, outcomes).best_weights() == pytest.approx([0.7, 0.3, 0], abs=0.04)


def test_a_member_that_wins_every_forecast_leaves_the_others_a_share():
    draws = np.array([0.0, 5.0, 9.0, -7.0])[:, None, None] + np.zeros((4, 3, 2))
    assert Losses.of(draws, np.zeros(3)).weights() == pytest.approx([0.625, 0.125, 0.125, 0.125])


def test_a_member_that_fails_is_left_out_and_named(fit):
    assert [each.model.name for each in fit.members] == ["poisson-lee-carter", "cbd"]
    assert "not identified" in fit.left_out["loose"]
    assert (fit.origins, fit.losses.cases) == ((2004, 2009), 2 * (9 + 4))


def test_each_path_follows_one_member_and_the_first_at_the_young_ages(fit):
    paths, block = replace(RECIPE.simulator(fit), weights=np.array([0.7, 0.3])), Block(1, 64, 100)
    mixed, first, second = (each.log_rates(block, 3) for each in (paths, *paths.members))
    follows = np.isclose(mixed[:, 4:].mean(0), second.mean(0), rtol=1e-12).all(axis=(0, 1))
    assert mixed[0] - mixed[1] == pytest.approx(first[0] - first[1])
    assert follows.sum() == pytest.approx(30, abs=2)
    assert np.array_equal(mixed[..., ~follows], first[..., ~follows])
    assert np.array_equal(mixed[:, :4], first[:, :4])
    calm = paths.without_process_risk()
    blend, first, second = (each.log_rates(block, 3) for each in (calm, *calm.members))
    assert blend[:, 4:].mean(0) == pytest.approx((0.7 * first[:, 4:] + 0.3 * second).mean(0))
    assert blend[0] - blend[1] == pytest.approx(first[0] - first[1])


def test_learning_a_year_is_fitting_the_stack_again(fit):
    learner = RECIPE.verbs.learner(fit, RECIPE.simulator(fit), RECIPE)
    deaths = np.round(COUNTS.deaths[:, :, -1] * 0.93)
    again = RECIPE.fit(COUNTS.with_year(deaths, next_exposure(COUNTS)))
    assert learner.revised_weights(deaths[None])[0] == pytest.approx(again.weights)
    assert 0 < again.weights[0] != pytest.approx(fit.weights[0], abs=0.001)
    learnt = learner.learn(deaths[None], Block(0, 0, 1)).bands(np.arange(1), 10).whole()
    central = RECIPE.simulator(again).without_process_risk().log_rates(Block(0, 0, 1), 10)
    assert learnt == pytest.approx(central, abs=1e-4)


def test_it_drives_the_best_estimate_and_the_one_year_value_at_risk():
    stack = longevity.project(COUNTS, model="stacked", seed=1, paths=256, horizon=60, bootstraps=4)
    member, curve, mixture = Portfolio.of("male", 70, 1000), Curve.flat(0.02), stack.simulator
    alone = [stack.with_simulator(replace(mixture, weights=only)) for only in np.eye(4)]
    values = [longevity.standard_formula(member, each.best_estimate, curve).bel for each in alone]
    risk = longevity.one_year_var(member, stack, curve, scenarios=128)
    whole = longevity.run_off_var(member, stack, curve, scenarios=128)
    assert risk.bel == pytest.approx(mixture.weights @ values, rel=0.005)
    assert 0 < risk.standard_deviation < whole.standard_deviation


@pytest.mark.parametrize(
    ("cells", "words"), [({"years": (1995, 2013)}, "needs 20 years"), ({"ages": (70, 90)}, "65-89")]
)
def test_data_that_gives_no_score_is_refused(cells, words):
    with pytest.raises(InputError, match=words):
        RECIPE.fit(COUNTS.select(**cells))
