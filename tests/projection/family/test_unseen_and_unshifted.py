"""What was not observed is drawn, and parameter risk widens a projection without moving it."""

from pathlib import Path

import numpy as np
import pytest

from longevity import Curve, Portfolio, read_population, standard_formula
from longevity.core.blocks import Block
from longevity.models.year_weights import unseen_steps
from longevity.projection.recipe import Recipe
from longevity.projection.scenarios import Projection

DANISH = Path(__file__).parents[3] / "data" / "population.csv"


def test_the_unknown_part_of_the_level_is_its_conditional_variance():
    weights = np.array([1.0, 0.3, 0.0, 0.15, 0.6, 0.0])
    walk = np.minimum.outer(*2 * [np.arange(1.0, 6)])
    precision = np.linalg.inv(walk) + np.diag(weights[1:] / (1 - weights[1:]))
    assert np.sum(unseen_steps(weights) ** 2) == pytest.approx(np.linalg.inv(precision)[-1, -1])
    assert unseen_steps(np.array([1.0, 0.0, 1.0])).size == 0


def test_the_bootstrap_widens_plats_projection_and_leaves_its_best_estimate():
    recipe = Recipe("plat", jump_off="fitted")
    fit = recipe.fit(read_population(DANISH).select(ages=(20, 90), years=(1978, 2012)))
    plain, drawn = recipe.simulator(fit), recipe.simulator(fit, 64, 1, "semiparametric")
    raw = recipe.verbs.paths(fit, recipe, recipe.verbs.replicates(fit, 64, 1, "semiparametric"))
    tables = (Projection(p.without_process_risk(), 1, 256, 66) for p in (plain, drawn, raw))
    pension = Portfolio.of("male", 55, 1000)
    own, *bels = (standard_formula(pension, p.best_estimate, Curve.flat(0.02)).bel for p in tables)
    centred, uncentred = np.abs(np.array(bels) / own - 1)
    assert centred < 1e-3 < 5e-3 < uncentred
    narrow, wide = (p.log_rates(Block(1, 0, 500), 20).std(axis=3).mean() for p in (plain, drawn))
    assert wide > narrow
