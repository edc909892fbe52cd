import numpy as np
import pytest
from scipy import stats

from longevity.core.errors import InputError
from longevity.pricing.cost_of_capital import forward_prices, yearly_bases

# A volatile log rate and a high cost set the two margins well apart.
START, STEP, VOLATILITY, COST = np.log(0.1), 0.1, 0.2, 0.3


def priced(maturities, paths, *, cost=COST, confidence=0.995, volatility=VOLATILITY):
    noise = np.random.default_rng(1).standard_normal((max(maturities), paths))
    log_rates = START + np.cumsum(STEP + volatility * noise, axis=0)
    alive = np.exp(-np.cumsum(np.exp(log_rates), axis=0))[None]
    bases = yearly_bases(log_rates[None])
    return forward_prices(alive, bases, maturities, cost_of_capital=cost, confidence=confidence)


def next_year(log_rates, years, cost, confidence, draws):
    """Values a year on, for each life now, on stratified draws from each of `log_rates`."""
    noise = stats.norm.ppf((np.arange(draws) + 0.5) / draws)
    later = np.add.outer(log_rates, STEP + VOLATILITY * noise)
    return np.exp(-np.exp(later)) * nested(later, years - 1, cost, confidence, draws)


def at_risk(values, confidence):
    return np.quantile(values, confidence, axis=-1, method="hazen") - values.mean(axis=-1)


def nested(log_rates, years, cost, confidence, draws):
    if not years:
        return 1.0
    values = next_year(log_rates, years, cost, confidence, draws)
    return values.mean(axis=-1) + cost * at_risk(values, confidence)


@pytest.mark.parametrize(("years", "confidence", "draws"), [(2, 0.995, 1500), (3, 0.95, 150)])
def test_both_margins_agree_with_nested_simulation(years, confidence, draws):
    best, eiopa, consistent = priced([years], 200_000, confidence=confidence)[:, 0, 0]
    expected = nested(START, years, 0.0, confidence, draws)
    assert best == pytest.approx(expected, abs=5e-4)
    margin = nested(START, years, COST, confidence, draws) - expected
    assert consistent - best == pytest.approx(margin, rel=0.015)
    capital = sum(
        nested(START, year, 0.0, confidence, draws)
        * at_risk(next_year(START + year * STEP, years - year, 0.0, confidence, draws), confidence)
        for year in range(years)
    )
    assert eiopa - best == pytest.approx(COST * capital, rel=0.015)
    assert abs(COST * capital / margin - 1) > 0.03


def test_the_three_prices_agree_at_no_cost_of_capital():
    best, eiopa, consistent = priced([1, 4, 10], 2000, cost=0.0)
    assert eiopa == pytest.approx(best, rel=1e-10)
    assert consistent == pytest.approx(best, rel=1e-10)


def test_there_is_no_margin_without_risk():
    survival = np.exp(-np.cumsum(np.exp(START + STEP * np.arange(1, 6))))
    assert priced([2, 5], 100, volatility=0.0)[:, 0] == pytest.approx(
        np.tile(survival[[1, 4]], (3, 1))
    )


def test_a_one_year_bond_costs_its_mean_and_its_value_at_risk():
    alive = np.linspace(0.9, 1.0, 99)[None, None]
    prices = forward_prices(alive, yearly_bases(alive), [1], cost_of_capital=0.06, confidence=0.99)
    assert prices.ravel() == pytest.approx([0.95, 0.953, 0.953])


@pytest.mark.parametrize(("paths", "confidence"), [(20, 0.995), (333, 0.5), (1000, 0.995)])
def test_the_value_at_risk_is_weibull_s_quantile(paths, confidence):
    alive = np.random.default_rng(2).uniform(0.9, 1.0, (1, 1, paths))
    prices = forward_prices(
        alive, yearly_bases(alive), [1], cost_of_capital=1, confidence=confidence
    )
    quantile = np.quantile(alive, confidence, method="weibull")
    assert prices[1:].ravel() == pytest.approx([quantile, quantile], rel=1e-12)


def test_a_bond_s_price_does_not_depend_on_the_other_maturities():
    assert priced([3, 6], 500)[:, 0, 0] == pytest.approx(priced([3], 500)[:, 0, 0])


@pytest.mark.parametrize(("maturities", "paths"), [([3, 2], 100), ([0, 2], 100), ([2], 5)])
def test_wrong_terms_are_refused(maturities, paths):
    with pytest.raises(InputError):
        priced(maturities, paths)
