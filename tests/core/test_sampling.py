import numpy as np
import pytest
from scipy import optimize, stats

from longevity.core.blocks import Block, split
from longevity.core.quantiles import Estimate
from longevity.core.sampling.aim import aim
from longevity.core.sampling.figures import Sample
from longevity.core.sampling.mirrors import mirrored_halves
from longevity.core.sampling.poisson import poisson_quantiles

CHANCES, CENTRES, SPREADS = np.array([[0.6, 0.35, 0.05], [0.0, 0.5, -1.0], [1.0, 1.3, 2.5]])
BY_YEAR = 0.9 ** np.arange(30) / np.linalg.norm(0.9 ** np.arange(30))


def split_in_pairs(paths, size, seed):
    return [half for both in split(paths, 2 * size, seed) for half in mirrored_halves(both)]


def mixture(block):
    """A mixture of three normal laws, from thirty years of two draws of which one counts."""
    kind = block.choose("kind", CHANCES)
    steps = block.generator("steps").normal(size=(30, block.size, 2))
    return (CENTRES[kind] + SPREADS[kind] * (BY_YEAR @ steps[..., 1]))[None]


def mixture_quantile(level):
    return optimize.brentq(lambda x: CHANCES @ stats.norm.cdf(x, CENTRES, SPREADS) - level, -20, 20)


def drawn(model, tilt, paths, seed):
    blocks = [tilt.on(block) for block in split(paths, 64, seed)]
    return Sample.joined([Sample.of(b) for b in blocks]), np.hstack([model(b)[0] for b in blocks])


def spread_and_error(estimates):
    values, errors = np.array([(each.value, each.error) for each in estimates]).T
    return values.mean(), values.std(ddof=1), np.sqrt(np.mean(errors**2))


def test_a_known_quantile_is_found_with_a_small_and_true_error():
    tilt = aim(mixture, mixture, 0.995, [0.875])
    samples = (drawn(mixture, tilt, 512, seed) for seed in range(60))
    mean, spread, error = spread_and_error(s.quantile(v, 0.995).estimate for s, v in samples)
    exact = mixture_quantile(0.995)
    assert abs(mean - exact) < 3 * spread / 60**0.5
    assert spread == pytest.approx(error, rel=0.25)
    plain = (0.995 * 0.005 / 512) ** 0.5 / (CHANCES @ stats.norm.pdf(exact, CENTRES, SPREADS))
    assert error < plain / 6


def test_a_ratio_has_its_true_error_where_the_paths_nearly_keep_their_order():
    tilt = aim(mixture, mixture, 0.995, [0.875])

    def ratio(seed):
        sample, values = drawn(mixture, tilt, 640, seed)
        other = 1.15 * values + 0.1 * np.random.default_rng(seed).standard_normal(len(values))
        old, new = (sample.around_quantile(each, 0.995) for each in (values, other))
        found = float(new.values / old.values)
        return Estimate(found, float((new - old.times(found)).errors / old.values))

    mean, spread, error = spread_and_error(map(ratio, range(60)))
    assert mean == pytest.approx(1.15, abs=0.005)
    assert spread == pytest.approx(error, rel=0.3)


def test_the_weighted_paths_have_the_whole_law():
    tilt, levels = aim(mixture, mixture, 0.995, [0.7], gains=0.05), [0.001, 0.1, 0.5, 0.9, 0.995]
    found = []
    for sample, values in (drawn(mixture, tilt, 1024, seed) for seed in range(30)):
        moments = sample.mean(values).values, sample.standard_deviation(values)
        found.append([*moments, *sample.percentiles(values, levels)])
        assert found[-1][-1] == pytest.approx(sample.quantile(values, 0.995).values)
    mean = CHANCES @ CENTRES
    deviation = np.sqrt(CHANCES @ (SPREADS**2 + (CENTRES - mean) ** 2))
    gaps = np.mean(found, axis=0) - [mean, deviation, *map(mixture_quantile, levels)]
    assert np.all(np.abs(gaps) < 3 * np.std(found, axis=0) / 30**0.5)


def test_the_error_holds_what_a_finite_bootstrap_and_the_best_estimate_add():
    def figure(seed):
        effects = 0.8 * np.random.default_rng(seed).standard_normal(100)

        def model(block):
            chance = block.generator("steps").standard_normal(block.size)
            return (effects[block.parameter_sets(100)] + chance)[None]

        best = np.hstack([model(block)[0] for block in split_in_pairs(256, 64, seed + 1000)]).mean()
        sample, values = drawn(model, aim(model, model, 0.995, [0.875]), 768, seed)
        found = sample.quantile(values - best, 0.995) - sample.table_noise(values, 256)
        return found.estimate, np.linalg.norm(found.effects[0])

    estimates, of_paths = zip(*map(figure, range(80)), strict=True)
    _, spread, error = spread_and_error(estimates)
    assert spread == pytest.approx(error, rel=0.25)
    assert spread > 2 * np.mean(of_paths)


def test_sets_too_many_for_a_trial_each_are_steered_in_bands():
    effects = np.random.default_rng(2).standard_normal((2, 2000)) + np.array([[0.0], [0.5]])

    def model(block):
        chance = block.generator("steps").standard_normal(block.size)
        return (effects.ravel()[block.parameter_sets(4000, 2)] + chance)[None]

    exact = optimize.brentq(lambda x: stats.norm.cdf(x - effects).mean() - 0.995, 0, 10)
    errors = []
    for features in (None, model):
        sample, values = drawn(model, aim(model, model, 0.995, [0.875], features=features), 4096, 1)
        found = sample.quantile(values, 0.995)
        errors.append(np.linalg.norm(found.effects[0]))
        assert abs(found.values - exact) < 3 * errors[-1]
    assert errors[1] < errors[0] / 2


def test_a_model_that_ties_its_paths_together_is_not_steered():
    def centred(block):
        draws = block.generator().standard_normal((1, block.size))
        return draws - draws.mean()

    def without_normals(block):
        return block.generator().exponential(size=(1, block.size))

    assert not aim(centred, centred, 0.995, [0.875]).aimed
    tilt = aim(without_normals, without_normals, 0.995, [0.875])
    sample, values = drawn(without_normals, tilt, 20_000, 1)
    found = sample.quantile(values, 0.995).estimate
    assert abs(found.value - np.log(200)) < 3 * found.error
    assert found.error == pytest.approx((199 / 20_000) ** 0.5, rel=0.2)


@pytest.mark.parametrize("paths", [1, 2, 70, 129, 500])
def test_paired_blocks_cover_the_paths_and_mirror_their_normal_draws(paths):
    blocks = split_in_pairs(paths, 64, 3)
    assert [n for b in blocks for n in range(b.start, b.start + b.size)] == list(range(paths))
    paired = [block for block in blocks if type(block) is not Block]
    assert sum(block.size for block in paired) == paths // 2 * 2
    for first, second in zip(paired[::2], paired[1::2], strict=True):
        one, other = (b.generator("steps").standard_normal((3, b.size)) for b in (first, second))
        assert np.array_equal(one, -other)
        assert np.array_equal(first.in_turn(5), second.in_turn(5))


def test_poisson_counts_are_the_exact_quantiles_of_their_draws():
    rng = np.random.default_rng(1)
    means, normal = np.exp(rng.uniform(-5, 12, 50_000)), 1.3 * rng.standard_normal(50_000)
    means[:10] = 0.0
    exact = stats.poisson.ppf(stats.norm.cdf(normal), means)
    assert np.array_equal(poisson_quantiles(means, normal), exact)
