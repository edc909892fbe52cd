from dataclasses import replace

import numpy as np
import pytest
from pydantic import ValidationError

from longevity.core.blocks import Block
from longevity.core.curve import Curve
from longevity.core.errors import InputError
from longevity.core.portfolio import Portfolio, Terms
from longevity.pricing.calibration import calibrate, illustrative_quotes, plat_model
from longevity.pricing.q_forwards import Quote, forward_rate, solve_exactly, solve_least_squares
from longevity.pricing.risk_neutral import market_values
from longevity.projection.recipe import Recipe
from longevity.projection.scenarios import Projection
from longevity.readers.kinds.mortality import read_population
from longevity.study.settings.prices import PriceSettings
from tests.support.needs import ROOT
from tests.support.plain import present_value

YEAR, AGES = 2014, (45, 55, 65, 75)
DRAWS = {"paths": 1000, "seed": 1}


@pytest.fixture(scope="module")
def counts():
    return read_population(ROOT / "data" / "population.csv").select(
        ages=(15, 90), years=(1980, 2012)
    )


@pytest.fixture(scope="module")
def plat(counts):
    return plat_model(Recipe(), counts, last_cohort=1955)


def quoted(plat, ages=AGES, sharpe_ratio=0.25):
    return illustrative_quotes(*plat, YEAR, ages, maturity=10, sharpe_ratio=sharpe_ratio, **DRAWS)


def simulated(model, quotes, paths):
    """Death probabilities [quote, path], on other draws than the calibration's."""
    cells = [(model.sexes.index(q.sex), q.age - 20, q.maturity) for q in quotes]
    parts = (model.log_rates(Block(7, n, 500), 11) for n in range(paths // 500))
    return -np.expm1(-np.exp(np.hstack([part[*np.transpose(cells)] for part in parts])))


def test_risk_neutral_scenarios_reprice_the_forwards(plat):
    quotes, model = quoted(plat), plat[1]
    calibration = calibrate(model, quotes, YEAR, **DRAWS)
    assert calibration.met.all()
    rates = np.array([quote.rate for quote in quotes])
    q = simulated(model.risk_neutral(calibration.prices["exact"]), quotes, 10_000)
    error = q.std(axis=1) / 100
    assert np.all(np.abs(q.mean(axis=1) - rates) < 3.5 * error)
    assert np.all(calibration.expected - rates > 30 * error)
    assert np.all(np.abs(calibration.repriced["exact"] - rates) < 3.5 * calibration.errors["exact"])


def test_both_methods_recover_planted_prices_of_risk(plat):
    model, planted = plat[1], np.array([0.3, -0.2, 0.1, 0.25])
    fair = [q for q in quoted(plat, range(30, 86, 5), sharpe_ratio=0.0) if q.sex == "male"]
    shift = model.risk_neutral({"male": planted}).central_log_rates(11) - model.central_log_rates(
        11
    )
    quotes = [
        replace(q, rate=1 - (1 - q.rate) ** np.exp(shift[0, q.age - 20, 10, 0])) for q in fair
    ]
    calibration = calibrate(model, quotes, YEAR, **DRAWS)
    assert calibration.met.sum() == 4
    for prices in calibration.prices.values():
        assert prices == {"male": pytest.approx(planted)}


def test_a_factor_that_no_quote_depends_on_has_no_price(counts):
    whole = plat_model(Recipe(), counts)
    calibration = calibrate(whole[1], quoted(whole), YEAR, **DRAWS)
    assert calibration.met.sum() == 6
    assert calibration.prices["least_squares"]["female"][-1] == pytest.approx(0)


def test_least_squares_averages_quotes_that_no_price_can_meet():
    response, h = np.array([[2.0], [2.0]]), np.array([0.1, 0.3])
    assert solve_least_squares(response, h) == pytest.approx([0.1])
    with pytest.raises(InputError, match="least squares"):
        solve_exactly(response, h)


def test_annuities_cost_more_only_if_risk_has_a_price(plat, counts):
    recipe, model, curve, terms = Recipe(), plat[1], Curve.flat(0.03), Terms()
    population = Projection(recipe.simulator(recipe.fit(counts)), 3, paths=64, horizon=110)

    def values(portfolio, sharpe_ratio):
        calibration = calibrate(model, quoted(plat, sharpe_ratio=sharpe_ratio), YEAR, **DRAWS)
        basis = (population, model, calibration, curve, YEAR, terms)
        return calibration, market_values(portfolio, *basis, relations={}, paths=128)

    _, free = values(Portfolio.of("male", 18, 1000, partner_amount=700), 0.0)
    assert free.premium["exact"].value == pytest.approx(0, abs=1e-6)
    pensioner = Portfolio.of("female", 65, 1000)
    calibration, priced = values(pensioner, 0.25)
    assert priced.premium["exact"].value > 10 * priced.premium["exact"].error
    neutral = Projection(model.risk_neutral(calibration.prices["exact"]), 3, paths=128, horizon=60)
    tables = [
        neutral.table(q) for block in neutral.map(lambda q, _: q) for q in np.moveaxis(block, 3, 0)
    ]
    plain = np.mean([present_value(pensioner, table, curve, YEAR, terms) for table in tables])
    assert priced.risk_neutral["exact"].value == pytest.approx(plain)


@pytest.mark.parametrize(
    ("quotes", "cause"),
    [
        ([], "one quote"),
        ([Quote("male", 95, 10, 0.2)], "ages 20-90"),
        ([Quote("male", 65, 10, 1.5)], "probabilities"),
    ],
)
def test_wrong_quotes_are_refused(plat, quotes, cause):
    with pytest.raises(InputError, match=cause):
        calibrate(plat[1], quotes, YEAR, **DRAWS)


def test_a_forward_rate_must_stay_positive():
    with pytest.raises(InputError, match="Sharpe"):
        forward_rate(0.01, 0.1, maturity=20, sharpe_ratio=0.5)


def test_a_study_has_no_quotes_unless_it_asks_and_then_from_one_source():
    assert not PriceSettings().has_market
    quote = {"sex": "male", "age": 65, "rate": 0.01}
    with pytest.raises(ValidationError, match="not both"):
        PriceSettings(quotes=[quote], sharpe_ratio=0.25)
    with pytest.raises(ValidationError, match="same sex"):
        PriceSettings(quotes=[quote, quote])
