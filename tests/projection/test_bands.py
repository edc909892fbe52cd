from dataclasses import replace

import numpy as np
import pytest
from scipy import special

import longevity
from longevity import Curve, Portfolio, Terms
from longevity.core.blocks import Block
from longevity.experience.combined import Related
from longevity.experience.relations import Relation
from longevity.projection import bands
from longevity.projection.closure import DenuitGoderniaux, Kannisto
from longevity.projection.excess import WithExcess
from longevity.projection.splice import Spliced
from longevity.valuation.scenario_values import Liabilities
from tests.support import plain

COUNTS, BLOCK = plain.lee_carter_counts()[0], Block(3, 0, 5)
BY_AGE = Relation("age-effect", (60, 80), np.array([0.1, -0.3, 0.2, 0.1]), 1e-4 * np.eye(4))


@pytest.fixture(scope="module", params=["lee-carter", "m6", "state-space"])
def projection(request):
    own = longevity.project(COUNTS, seed=1, paths=8, model=request.param, bootstraps=4)
    paths = WithExcess(own.simulator, np.full((2, len(COUNTS.ages)), 0.1), 0.3)
    relations = {"male": Relation.log_linear(-0.1, 1.02), "female": BY_AGE}
    paths = Related(Spliced(paths, plain.gompertz_table(), first_age=45), relations, uncertain=True)
    return own.with_simulator(paths)


@pytest.fixture(autouse=True)
def narrow_bands(monkeypatch):
    monkeypatch.setattr(bands, "_BAND_CELLS", 2000)


@pytest.mark.parametrize("closure", [DenuitGoderniaux(), Kannisto(), Kannisto((62, 80), True)])
def test_bands_give_the_tables_of_the_whole_block(projection, closure):
    projection, paths = replace(projection, closure=closure), projection.simulator
    whole = closure.close(paths.log_rates(BLOCK, 60), paths.ages)
    assert projection.scenarios(BLOCK, 60) == pytest.approx(whole, rel=1e-12)
    forces = projection.forces(BLOCK, 60, skipped=2, youngest=52)
    wanted = projection.ages[:, None] - np.arange(58) >= 52
    assert -np.expm1(-forces[:, wanted]) == pytest.approx(whole[:, :, 2:][:, wanted], rel=1e-12)


@pytest.mark.parametrize("elapsed", [0.0, 0.4])
def test_a_valuation_reads_no_cohort_below_its_youngest(projection, elapsed):
    policies = Portfolio.of(
        ["male", "female"], [58.5, 70], 1, partner_amount=1, partner_age=[52, 75]
    )
    table, terms = projection.best_estimate, Terms(elapsed=elapsed)
    due = Liabilities.of([policies], table, Curve.flat(0.02), int(table.years[0]), terms)
    forces = projection.forces(BLOCK, due.years)
    revalued = due.around(forces[..., 0], forces[..., 1], range(0, 30, 7))
    expected = revalued.values(forces)
    forces[:, table.ages[:, None] - np.arange(due.years) < due.youngest] = np.nan
    assert np.array_equal(revalued.values(forces), expected)


@pytest.mark.parametrize("fitted", [14, 31])
@pytest.mark.parametrize("joined", [False, True])
def test_kannistos_closure_is_the_plain_regression_of_the_logits(fitted, joined):
    ages, rng = np.arange(60, 96), np.random.default_rng(0)
    # On the last path the oldest rate exceeds 2/3.
    levels = np.array([-10.5, -10.2, -9.7])
    log_rates = levels + 0.1 * ages[:, None] + rng.normal(0, 0.03, (2, len(ages), 3))
    limit = np.maximum(1.5 * np.exp(log_rates[:, -1:]), 1.0) if joined else np.ones((2, 1, 3))
    logits = special.logit(np.exp(log_rates) / limit)
    slope, level = np.stack([np.polyfit(ages[-fitted:] - 95, y[-fitted:], 1) for y in logits], 1)
    if joined:
        slope, level = slope.mean(axis=0, keepdims=True), logits[:, -1]
    rates = limit * special.expit(level[:, None] + slope[:, None] * np.arange(1, 25)[:, None])
    q = Kannisto((96 - fitted, 95), joined).close(log_rates, ages)
    assert q[:, 36:-1] == pytest.approx(-np.expm1(-rates), rel=1e-11)
