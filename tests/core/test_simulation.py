"""Compiled functions, seeds, blocks and Monte Carlo errors."""

import numpy as np
import pytest
from scipy import stats

from longevity.core import compiled, seeds
from longevity.core.blocks import split
from longevity.core.quantiles import (
    UpperTail,
    error_of_sum,
    quantile,
    quantile_with_error,
    thin_tail_warning,
)

RNG = np.random.default_rng(1)


@pytest.mark.parametrize(
    ("fast", "plain", "values"),
    [
        (compiled.exps, np.exp, RNG.uniform(-700, 700, 10_000)),
        (compiled.logs, np.log, np.exp(RNG.uniform(-700, 700, 10_000))),
        (compiled.logs, np.log, RNG.uniform(0.5, 2, 10_000)),
        (compiled.forces, lambda q: -np.log1p(-q), np.exp(RNG.uniform(-40, 0, 10_000))),
        (
            compiled.death_probabilities,
            lambda x: -np.expm1(-np.exp(x)),
            RNG.uniform(-40, 10, 10_000),
        ),
    ],
)
def test_compiled_functions_equal_numpys_to_the_last_digits(fast, plain, values):
    np.testing.assert_allclose(fast(values), plain(values), rtol=1e-15)


def test_compiled_functions_pass_a_missing_value_on():
    missing = np.array([np.nan])
    for function in (compiled.exps, compiled.logs, compiled.forces, compiled.death_probabilities):
        assert np.isnan(function(missing)).all()


def test_certain_death_has_a_finite_force():
    assert 30 < compiled.forces(np.ones(1))[0] < 40


def test_each_step_and_block_has_a_stream_of_its_own():
    assert len({seeds.derive(1, "a"), seeds.derive(1, "b"), seeds.derive(2, "a")}) == 3
    blocks = split(25, 10, seed=1)
    assert [(block.start, block.size) for block in blocks] == [(0, 10), (10, 10), (20, 5)]
    draws = [block.generator().random() for block in blocks]
    assert len(set(draws)) == 3
    assert split(1000, 10, seed=1)[1].generator().random() == draws[1]


def test_a_quantiles_error_is_that_of_theory():
    errors = [quantile(RNG.standard_normal(20_000), 0.995).error for _ in range(40)]
    theory = np.sqrt(0.995 * 0.005 / 20_000) / stats.norm.pdf(stats.norm.ppf(0.995))
    assert np.mean(errors) == pytest.approx(theory, rel=0.1)


def tail_of(draws, level=0.99):
    tail = UpperTail(draws.shape[-1], level)
    for start in range(0, draws.shape[-1], 500):
        tail.add(draws[..., start : start + 500])
    return tail


@pytest.mark.parametrize("size", [2, 50, 3333])
def test_keeping_only_the_tail_changes_no_quantile(size):
    draws = RNG.standard_normal((2, 3, size))
    np.testing.assert_allclose(tail_of(draws).quantiles(), quantile_with_error(draws, 0.99))


def test_the_error_of_a_sum_of_quantiles_is_its_scatter_over_repeats():
    weights, sums, errors = np.array([1.0, 2.0, 0.5]), [], []
    for _ in range(200):
        tail = tail_of(RNG.standard_normal(4000) + 0.5 * RNG.standard_normal((3, 4000)))
        sums.append(weights @ tail.quantiles()[0])
        errors.append(error_of_sum(weights, *tail.exceedances(), 4000))
    assert np.mean(errors) == pytest.approx(np.std(sums), rel=0.15)


def test_a_hundred_simulations_are_too_few_for_the_regulatory_quantile():
    assert "at least 2,000" in thin_tail_warning(100, 0.995, "the loss")
    assert thin_tail_warning(2000, 0.995, "the loss") is None
