from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from longevity import Curve, Portfolio, Terms
from longevity.capital.one_year import one_year_scenarios
from longevity.capital.run_off_model import run_off_capital
from longevity.capital.simulated import Request, simulated_capital
from longevity.core.blocks import Block
from longevity.core.errors import ComputationError
from longevity.core.sampling.tilt import Tilt
from longevity.experience.combined import for_portfolio
from longevity.experience.relations import Relation
from longevity.models.smoothing import Smoothing
from longevity.pipeline import store
from longevity.projection.family.learners import LeastSquaresLearner, without_log_bias
from longevity.projection.next_year import NextYear, OneYear, refit_next_year, true_rates
from longevity.projection.recipe import Recipe
from longevity.projection.scenarios import Projection
from tests.support.plain import lee_carter_counts, lookup, values_by_state

COUNTS = lee_carter_counts(exposure=2e5)[0]
CURVE, TERMS, HORIZON, SEED = Curve.flat(0.02), Terms(), 76, 7
COUPLE = Portfolio.of("male", 60, 1000, partner_amount=700)
RELATIONS = {"male": Relation.log_linear(-0.1, 1.05)}


def one_year(recipe, refits, starts=(1980,), counts=COUNTS, lag=0):
    fits = [recipe.fit(counts.select(years=(start, 2019))) for start in starts]
    simulators = [recipe.simulator(fit) for fit in fits]
    model = NextYear(recipe, tuple(fits), tuple(simulators), lag)
    revised = OneYear(model, refit_next_year(model, refits, SEED, Tilt()), SEED, refits)
    return revised, simulators, Projection(simulators[0], 1, 256, HORIZON)


def capital(revised, projection, year=2020, **request):
    scenarios = one_year_scenarios(revised, projection, year)
    return simulated_capital(scenarios, [Request([COUPLE], CURVE, **request)], TERMS)[0]


def central(recipe, counts, starts, horizon):
    """The pooled central log rates, by fits from scratch."""
    fits = [recipe.fit(counts.select(years=(start, counts.years[-1]))) for start in starts]
    paths = [recipe.simulator(fit).without_process_risk() for fit in fits]
    return np.mean([each.log_rates(Block(0, 0, 1), horizon)[..., 0] for each in paths], axis=0)


def values_from_scratch(recipe, simulators, projection, starts, year, paths):
    def forces(log_rates):
        related = np.stack([-0.1 + 1.05 * log_rates[0], log_rates[1]])
        return -np.log1p(-projection.closure.close(related, COUNTS.ages)[:, :-1])

    block, exposure = Block(SEED, 0, 64), COUNTS.exposure[:, :, -1]
    lag = year - 2020
    lived = np.moveaxis(true_rates(simulators, block, lag + 1), 3, 0)
    true = lived[..., 0]
    normal = block.generator("deaths").standard_normal((COUNTS.ages[-1] + 1, 64, 2))
    normal = normal[COUNTS.ages[0] :]
    deaths = stats.poisson.ppf(stats.norm.cdf(normal.transpose(1, 2, 0)), exposure * np.exp(true))
    if recipe.model == "lee-carter":
        deaths = without_log_bias(deaths, exposure * np.exp(true))
    today = forces(central(recipe, COUNTS, starts, HORIZON))
    best = -np.log1p(-projection.best_estimate.q[:, :-1])
    for path in range(paths):
        longer = replace(
            COUNTS,
            years=np.arange(1980, 2021),
            deaths=np.dstack([COUNTS.deaths, deaths[path]]),
            exposure=np.dstack([COUNTS.exposure, exposure]),
        )
        revised = np.dstack([true[path], central(recipe, longer, starts, HORIZON - 1)])
        revised[:, :, lag] = lived[path, :, :, lag]
        q = -np.expm1(-best * forces(revised) / today)[:, :, year - 2020 :]
        yield values_by_state(COUPLE, None, lookup(q, projection.ages), CURVE, TERMS, 0).sum()


@pytest.mark.parametrize(
    ("recipe", "year"),
    [
        (Recipe(), 2020),
        (Recipe(), 2023),
        (Recipe(jump_off="fitted", year_weights={2018: 0.0, 2019: 0.3}), 2020),
        (Recipe(smoothing=Smoothing("penalised", penalty=1e4)), 2020),
        (Recipe("poisson-lee-carter"), 2020),
        (Recipe("cbd", jump_off="fitted"), 2020),
        (Recipe("apc", jump_off="fitted", dynamics="random-walk"), 2022),
    ],
    ids=["default", "gap", "weights", "penalised", "poisson", "cbd", "apc"],
)
def test_losses_equal_those_of_refits_from_scratch(recipe, year):
    starts = (1980, 1995)
    revised, simulators, population = one_year(recipe, 4, starts, lag=year - 2020)
    if hasattr(simulators[0], "dynamics"):
        assert simulators[0].dynamics.orders == simulators[1].dynamics.orders
        recipe = replace(recipe, dynamics=simulators[0].dynamics)
    projection = for_portfolio(population, RELATIONS)
    fast = capital(revised, projection, year, dates=1)
    slow = np.array(list(values_from_scratch(recipe, simulators, projection, starts, year, 4)))
    assert fast.losses.std() > 1e-3 * fast.bel
    assert fast.losses + fast.mean_loss.value + fast.bel == pytest.approx(slow, rel=1e-6)
    assert fast.scr.value == pytest.approx(slow.max() - slow.mean(), rel=1e-3)


@pytest.mark.parametrize("model", ["lee-carter", "poisson-lee-carter"])
def test_on_data_from_the_model_the_mean_loss_is_near_zero(model):
    counts = lee_carter_counts(exposure=1e7)[0]
    revised, _, projection = one_year(
        Recipe(model, smoothing=Smoothing("none")), 1024, counts=counts
    )
    found = capital(revised, projection, dates=1)
    assert abs(found.mean_loss.value) < 3 * found.mean_loss.error < 0.05 * found.scr.value
    (run_off,) = run_off_capital([COUPLE], projection, CURVE, 2020, TERMS, paths=256, dates=1)
    assert 0 < found.scr.value < 0.7 * run_off.scr.value


def test_twelve_months_from_within_a_year_are_lived_at_the_true_rates():
    revised, simulators, _ = one_year(Recipe(), 64, lag=1)
    block = Block(SEED, 0, 64)
    true, later = np.exp(true_rates(simulators, block, 3)), np.exp(revised.log_rates(block, 5))
    found = np.exp(replace(revised, elapsed=0.25).log_rates(block, 5))
    assert found[:, :, 1] == pytest.approx(true[:, :, 1])
    assert found[:, :, 2] == pytest.approx(0.25 * true[:, :, 2] + 0.75 * later[:, :, 2])
    assert np.array_equal(found[:, :, 3:], later[:, :, 3:])


def test_what_the_estimator_does_to_every_scenario_is_no_capital():
    revised, _, projection = one_year(Recipe(), 128)
    learnt = revised.lessons.learnt
    lower = replace(learnt, revised=replace(learnt.revised, level=learnt.revised.level - 0.02))
    biased = replace(revised, lessons=replace(revised.lessons, learnt=lower))
    plain, moved = (capital(each, projection, step=20) for each in (revised, biased))
    assert moved.mean_loss.value - plain.mean_loss.value > 0.2 * plain.scr.value
    assert moved.run_off.scr[:30] == pytest.approx(plain.run_off.scr[:30], rel=0.02)
    assert moved.losses.mean() == pytest.approx(0, abs=1e-8)


def test_a_year_after_four_without_weight_reveals_five_steps():
    counts, spread = lee_carter_counts(exposure=1e9)[0], []
    for weights in ({}, dict.fromkeys(range(2016, 2020), 0.0)):
        recipe = Recipe(smoothing=Smoothing("none"), year_weights=weights)
        revised, (paths,), projection = one_year(recipe, 512, counts=counts)
        step = np.sqrt((paths.scale[0] ** 2).sum(axis=1)).mean()
        spread.append(capital(revised, projection, dates=1).losses.std() / step)
    assert spread[1] / spread[0] == pytest.approx(5**0.5, rel=0.1)


def test_every_window_sees_the_same_deaths_of_the_references(monkeypatch):
    seen = []

    def jointly(window, deaths, elsewhere, block):
        seen.append(elsewhere)
        return window.learn(deaths, block)

    def expected(window, block):
        return np.full((block.size, 3), 1e4 * len(window.fit.weights))

    monkeypatch.setattr(LeastSquaresLearner, "expected_elsewhere", expected)
    monkeypatch.setattr(LeastSquaresLearner, "learn_jointly", jointly)
    one_year(Recipe(), 64, starts=(1980, 2000))
    assert np.array_equal(*seen)
    assert seen[0][:4, 0] == pytest.approx([4e5, 2e5, 4e5, 2e5], rel=0.01)
    assert seen[0][::2].std() == pytest.approx(4e5**0.5, rel=0.25)


@pytest.mark.parametrize("expected", [1e-3, 0.4, 2.0, 17.0, 99.0, 101.0, 900.0])
def test_the_logarithm_of_the_corrected_deaths_has_no_bias(expected):
    deaths = np.arange(2000.0)
    logs = np.log(without_log_bias(deaths, np.full(2000, expected)))
    assert stats.poisson.pmf(deaths, expected) @ logs == pytest.approx(np.log(expected), abs=1e-5)


def test_the_revision_of_a_random_walk_has_its_known_size():
    """A step e moves the index by e at once, and by e / n for each later year."""
    counts = lee_carter_counts(exposure=1e12)[0]
    revised, (paths,), _ = one_year(Recipe(smoothing=Smoothing("none")), 64, counts=counts)
    block = Block(0, 0, 256)
    change = revised.log_rates(block, 21) - revised.today.log_rates(block, 21)
    assert change[:, :, 20] == pytest.approx(change[:, :, 0] * (1 + 20 / 40), abs=2e-4)
    step = np.sqrt((paths.scale[0] ** 2).sum(axis=1))
    assert change[:, 10, 0].std(axis=1) == pytest.approx(paths.b[0, :, 10] * step, rel=0.25)


def test_dates_five_years_apart_give_nearly_the_margin_of_every_date():
    revised, _, projection = one_year(Recipe(), 256)
    every, fifth = capital(revised, projection), capital(revised, projection, step=5)
    assert fifth.run_off.scr[:40:20] == pytest.approx(every.run_off.scr[:40:20])
    exact, rough = (each.risk_margin(CURVE, "eu-2016") for each in (every, fifth))
    assert rough.value == pytest.approx(exact.value, rel=0.005)
    assert rough.error == pytest.approx(exact.error, rel=0.25)


def test_uncertain_portfolio_factors_reach_the_one_year_capital():
    revised, _, population = one_year(Recipe(), 256)
    relations = {"male": replace(RELATIONS["male"], covariance=np.diag([0.04, 1e-6]), years=9)}
    fixed, drawn = (
        capital(revised, for_portfolio(population, relations, uncertain=choice), dates=1)
        for choice in (False, True)
    )
    assert drawn.losses.std() > 1.2 * fixed.losses.std()


@pytest.mark.parametrize(
    "recipe",
    [
        Recipe("plat", jump_off="fitted"),
        Recipe("li-lee", references={"other": lee_carter_counts(exposure=2e5, seed=1)[0]}),
        Recipe(dynamics="arima"),
    ],
    ids=["plat", "li-lee", "arima"],
)
def test_other_models_give_a_capital_and_their_refits_can_be_stored(recipe, tmp_path):
    revised, _, projection = one_year(recipe, 100)
    store.save(revised, tmp_path / "refits")
    found = capital(store.load(tmp_path / "refits"), projection, dates=1)
    assert np.array_equal(found.losses, capital(revised, projection, dates=1).losses)
    assert found.paths == 100
    assert 0.002 < found.scr.value / found.bel < 0.1
    assert abs(found.mean_loss.value) < 0.3 * found.scr.value


def test_deaths_without_a_maximum_are_drawn_again_and_counted(monkeypatch):
    refit, calls = LeastSquaresLearner.learn, []

    def failing(window, deaths, block):
        calls.append(deaths.copy())
        return refit(window, deaths, block) if len(calls) == 2 else np.arange(64) == 3

    monkeypatch.setattr(LeastSquaresLearner, "learn", failing)
    assert one_year(Recipe(), 10)[0].redrawn == 1
    assert np.flatnonzero((calls[0] != calls[1]).any(axis=(1, 2))).tolist() == [3]
    with pytest.raises(ComputationError, match=r"capital\.refits"):
        one_year(Recipe(), 10)
