import numpy as np
import pytest
from scipy import linalg, signal

from longevity.series import arima, arma


def largest_root(lags):
    return np.abs(np.roots([1.0, *-lags])).max()


def test_roots_beyond_the_limit_are_drawn_back_to_it():
    rng = np.random.default_rng(0)
    drawn = rng.normal(0, 0.7, (300, 7)) * (rng.random((300, 7)) < 0.7)
    for before, after in zip(drawn, arima.stable(drawn), strict=True):
        for part, sign in ((arima.AR, 1), (arima.MA, -1)):
            root = largest_root(sign * before[part])
            shrink = 0.99 / max(root, 0.99)
            assert after[part] == pytest.approx(before[part] * shrink ** np.arange(1, 4), rel=1e-9)
            assert arima.at_limit(sign * before[part]) == (root > 0.989)


@pytest.mark.parametrize("seed", range(8))
def test_the_likelihood_is_that_of_the_whole_covariance_matrix(seed):
    rng = np.random.default_rng(seed)
    coefficients, changes = arima.stable(rng.normal(0, 0.5, 7)), rng.normal(size=30)
    ar, ma = np.r_[1, -coefficients[arima.AR]], np.r_[1, coefficients[arima.MA]]
    response = signal.lfilter(ma, ar, np.eye(1, 5000)[0])
    root = np.linalg.cholesky(
        linalg.toeplitz([response[k:] @ response[: 5000 - k] for k in range(30)])
    )
    surprises = np.linalg.solve(root, changes - coefficients[0] / ar.sum())[-25:]
    plain = -12.5 * np.log(np.mean(surprises**2)) - np.log(np.diag(root)[-25:]).sum()
    assert arma.log_likelihood(changes, coefficients, 25) == pytest.approx(plain, rel=1e-8)


def test_the_slopes_are_how_the_errors_fall():
    rng, free = np.random.default_rng(1), np.ones(7, bool)
    data, point = arima.lagged(rng.normal(size=20), 1, 4), rng.normal(0, 0.3, 7)
    errors, slopes = arima.errors_and_slopes(data, point, free)
    moved = [arima.errors_and_slopes(data, point + step, free)[0] for step in 1e-7 * np.eye(7)]
    assert pytest.approx(slopes, rel=1e-5, abs=1e-6) == (errors - moved).T / 1e-7
