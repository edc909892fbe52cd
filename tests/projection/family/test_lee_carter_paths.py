from dataclasses import replace

import numpy as np
import pytest

from longevity.core.blocks import Block
from longevity.models.lee_carter import fit_lee_carter
from longevity.models.smoothing import Smoothing
from longevity.projection.closure import DenuitGoderniaux
from longevity.projection.family.lee_carter_paths import (
    bootstrap_paths,
    fitted_paths,
    random_walk,
)
from longevity.projection.outlook import outlook
from longevity.projection.scenarios import Projection
from tests.support.plain import lee_carter_counts

COUNTS = lee_carter_counts(exposure=20_000)[0]
FIT = fit_lee_carter(COUNTS)


def test_the_random_walk_of_a_hand_case():
    drift, covariance = random_walk(np.array([[0.0, -1.0, -4.0, -6.0], [0.0, 0.0, -2.0, -3.0]]))
    assert drift.tolist() == [-2, -1]
    assert covariance.tolist() == [[1, 1], [1, 1]]


def test_simulated_steps_have_the_fitted_drift_and_covariance():
    steps = np.diff(fitted_paths(FIT).index_paths(Block(1, 0, 4000), 11)[1], axis=1).reshape(2, -1)
    fitted = np.diff(FIT.kappa, axis=1)
    assert steps.mean(axis=1) == pytest.approx(fitted.mean(axis=1), abs=0.015)
    assert np.cov(steps) == pytest.approx(np.cov(fitted), rel=0.04)


@pytest.mark.parametrize("jump_off", ["observed", "fitted"])
def test_the_central_path_leaves_from_the_jump_off(jump_off):
    central = fitted_paths(FIT, jump_off).without_process_risk().log_rates(Block(1, 0, 1), 3)
    start = FIT.a + FIT.b * FIT.kappa[:, -1:]
    if jump_off == "observed":
        start = np.log(COUNTS.rates[:, :, -1])
    drift = (FIT.kappa[:, -1:] - FIT.kappa[:, :1]) / 39
    assert central[:, :, 2, 0] == pytest.approx(start + 3 * FIT.b * drift)


def test_a_longer_horizon_continues_the_same_paths():
    paths, block = bootstrap_paths(FIT, 20, seed=1), Block(1, 0, 5)
    assert np.array_equal(paths.log_rates(block, 9)[:, :, :4], paths.log_rates(block, 4))


@pytest.mark.parametrize("method", ["residual", "parametric"])
def test_the_bootstrap_gives_the_standard_error_of_theory(method):
    fit = fit_lee_carter(COUNTS, Smoothing("none"))
    replicates = bootstrap_paths(fit, 600, seed=1, method=method)
    theory = fit.residual_sd / np.sqrt((fit.kappa**2).sum(axis=1))
    assert replicates.b.std(axis=0).mean(axis=1) == pytest.approx(theory, rel=0.06)
    assert replicates.b.mean(axis=0) == pytest.approx(fit.b, abs=theory.max() / 5)


def test_pooled_start_years_get_equal_shares():
    members = [bootstrap_paths(FIT, 10, seed) for seed in range(3)]
    sets, _ = members[0].pool(members).index_paths(Block(1, 7, 300), 1)
    assert np.bincount(sets // 10).tolist() == [100, 100, 100]


@pytest.mark.parametrize("smooth", [True, False])
def test_the_closure_equals_a_plain_one(smooth):
    log_rates = FIT.log_rates[:, :, :3]
    closed = DenuitGoderniaux(smooth=smooth).close(log_rates, COUNTS.ages)
    for sex, year in np.ndindex(2, 3):
        q = dict(zip(COUNTS.ages, 1 - np.exp(-np.exp(log_rates[sex, :, year])), strict=True))
        old = np.arange(85, 99)
        slope = np.linalg.lstsq((120.0 - old[:, None]) ** 2, np.log([q[x] for x in old]))[0][0]
        q |= {x: np.exp(slope * (120 - x) ** 2) for x in range(99, 121)}
        if smooth:
            q |= {x: np.prod([q[x + k] for k in range(-2, 3)]) ** 0.2 for x in range(94, 104)}
        assert closed[sex, :, year] == pytest.approx(list(q.values()), rel=1e-11)


def test_an_outlook_equals_the_scenarios_taken_one_by_one():
    projection = Projection(fitted_paths(FIT), seed=1, paths=150, horizon=60)
    scenarios = np.concatenate(list(projection.map(lambda q, block: q, paired=True)), axis=3)
    summary = outlook(projection, ages=[65], years=[2030], cohort_years=[2021])
    assert summary.mean_q.q == pytest.approx(scenarios.mean(axis=3))
    for kind, year in (("period", 2030), ("cohort", 2021)):
        question = {"age": 65, "year": year, "kind": kind}
        tables = (projection.table(scenarios[..., n]) for n in range(150))
        each = [table.life_expectancy("female", **question) for table in tables]
        interval = summary.life_expectancy("female", **question)
        assert [interval.lower, interval.upper] == pytest.approx(np.quantile(each, [0.025, 0.975]))
        best = summary.mean_q.life_expectancy("female", **question)
        assert interval.best == pytest.approx(best, rel=1e-14)


def test_another_seed_gives_other_scenarios():
    projection = Projection(fitted_paths(FIT), seed=1, paths=10, horizon=5)
    assert np.array_equal(projection.best_estimate.q, replace(projection).best_estimate.q)
    assert not np.allclose(projection.best_estimate.q, replace(projection, seed=2).best_estimate.q)
