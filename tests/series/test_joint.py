import numpy as np
import pytest
from scipy.signal import lfilter

from longevity.core.errors import InputError
from longevity.core.matrices import scaled_root
from longevity.projection.family.lee_carter_paths import random_walk
from longevity.series import arima
from longevity.series.arima import AR1, RANDOM_WALK, Order, choose_order
from longevity.series.joint import estimate


def series(order, length, seed=1, ar=(), ma=(), drift=0.0):
    noise = np.random.default_rng(seed).standard_normal(length)
    values = lfilter([1, *ma], [1, *(-np.array(ar))], noise) + drift
    for _ in range(order.d):
        values = np.cumsum(values)
    return values


CASES = [
    (RANDOM_WALK, {"drift": -1.0}),
    (Order(0, 1, 1), {"ma": [-0.6], "drift": -1.0}),
    (Order(2, 1, 0), {"ar": [0.3, -0.5], "drift": 0.5}),
    (Order(1, 0, 1), {"ar": [0.7], "ma": [0.5]}),
    (Order(0, 2, 1), {"ma": [0.5]}),
    (AR1, {"ar": [0.8]}),
]


@pytest.mark.parametrize(("order", "terms"), CASES)
def test_the_bic_mostly_finds_the_order_that_made_a_series(order, terms):
    samples = (series(order, 120, seed, **terms) for seed in range(3))
    assert sum(choose_order(each, reverting=order.d == 0) == order for each in samples) >= 2


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(("order", "terms"), CASES)
def test_estimates_and_forecasts_agree_with_statsmodels(order, terms):
    from statsmodels.tsa.arima.model import ARIMA

    values = series(order, 400, **terms)
    values -= values.mean()
    ours = estimate(values[None, None], [order])
    trend = "t" if order.d == 1 else "n"
    theirs = ARIMA(values, order=(order.p, order.d, order.q), trend=trend).fit()
    assert ours.coefficients[0, 0, 1:][order.free[1:]] == pytest.approx(
        [*theirs.arparams, *theirs.maparams], abs=0.02
    )
    forecast = theirs.get_forecast(8)
    gap = ours.central(8)[0, :, 0] - forecast.predicted_mean
    assert np.abs(gap / forecast.se_mean).max() < 0.05
    noise = np.random.default_rng(2).standard_normal((4000, 1, 8))
    spread = ours.simulate(np.zeros(4000, dtype=int), noise)[0].std(axis=1)
    assert spread == pytest.approx(forecast.se_mean, rel=0.06)


def test_random_walks_take_the_mean_step_and_the_sample_covariance():
    kappa = np.cumsum(np.random.default_rng(1).standard_normal((3, 4, 30)), axis=2)
    process, (drift, covariance) = estimate(kappa, [RANDOM_WALK] * 4), random_walk(kappa)
    assert process.coefficients[..., 0] == pytest.approx(drift)
    assert process.covariance == pytest.approx(covariance)
    assert process.standard_errors[:, 0] == pytest.approx(np.sqrt(np.diag(covariance[0]) / 29))


def test_the_joint_regression_is_zellners():
    noise = np.linalg.cholesky([[1, 0.8], [0.8, 1]]) @ np.random.default_rng(3).normal(size=(2, 40))
    walk, reverting = np.cumsum(noise[0] - 1), lfilter([1], [1, -0.5], noise[1])
    reverting -= reverting.mean()
    y = np.concatenate([np.diff(walk), reverting[1:]])
    x = np.zeros((78, 2))
    x[:39, 0], x[39:, 1] = 1.0, reverting[:-1]
    alone = np.linalg.lstsq(x, y)[0]
    errors = (y - x @ alone).reshape(2, 39)
    weight = np.kron(np.linalg.inv(errors @ errors.T / 38), np.eye(39))
    variance = np.linalg.inv(x.T @ weight @ x)
    process = estimate(np.stack([walk, reverting])[None], [RANDOM_WALK, AR1])
    joint = np.diag(process.coefficients[0])
    assert joint == pytest.approx(variance @ x.T @ weight @ y)
    assert joint != pytest.approx(alone, abs=1e-3)
    assert np.diag(process.standard_errors) == pytest.approx(np.sqrt(np.diag(variance)))


def test_a_batch_equals_its_members_fitted_one_by_one():
    orders = [Order(1, 1, 1), Order(2, 0, 0)]
    batch = np.array([[series(o, 60, n, ar=[0.5], ma=[0.4]) for o in orders] for n in range(4)])
    together = estimate(batch, orders).central(5)
    for n, member in enumerate(batch):
        assert estimate(member[None], orders).central(5)[..., 0] == pytest.approx(together[..., n])


def test_an_explosive_series_is_made_to_revert():
    process = estimate((1.1 ** np.arange(30.0))[None, None], [AR1])
    assert process.coefficients[0, 0, 1] == pytest.approx(arima.LARGEST_ROOT)
    assert process.central(2000)[0, -1, 0] == pytest.approx(process.centre[0, 0])


def test_advancing_continues_the_expected_path():
    order = Order(1, 1, 2)
    process = estimate(series(order, 80, ar=[0.4], ma=[0.3, 0.4])[None, None], [order])
    assert process.advanced(1).central(6) == pytest.approx(process.central(7)[:, 1:])


def test_drawn_coefficients_have_their_standard_errors():
    one = np.stack([series(RANDOM_WALK, 40), series(AR1, 40, seed=2, ar=[0.3])])
    process = estimate(np.tile(one, (3000, 1, 1)), [RANDOM_WALK, AR1])
    drawn = process.with_drawn_coefficients(np.random.default_rng(1)).coefficients
    assert drawn.std(axis=0) == pytest.approx(process.standard_errors, rel=0.05, abs=1e-6)


def test_a_singular_covariance_of_mixed_scales_has_a_root():
    factor = np.array([[1e3, 0.0], [1e-6, 1e-6], [2e3, 0.0], [0.0, 0.0]])
    root = scaled_root(factor @ factor.T)
    assert root @ root.T == pytest.approx(factor @ factor.T, rel=1e-9, abs=1e-24)


def test_too_short_a_series_is_refused():
    with pytest.raises(InputError, match="too short"):
        estimate(np.array([[[0.0, 1.0, 3.0]]]), [RANDOM_WALK])
