"""The scores against closed forms, and the backtest on synthetic populations whose law is known."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import longevity
from longevity import Curve, InputError, Portfolio
from longevity.assessment import scores
from longevity.assessment.scores import Scorecard
from longevity.projection.scenarios import Projection
from tests.projection.test_protocol import OneLevel
from tests.support import trends

COUNTS = trends.population(years=(1970, 2019))
SMALL = {"seed": 1, "paths": 64, "model": "lee-carter", "bootstraps": 0}


def test_the_crps_is_that_of_a_normal_law():
    draws = stats.norm.ppf((np.arange(20_000) + 0.5) / 20_000, 3.0, 2.0)
    z = (4.5 - 3.0) / 2.0
    exact = 2.0 * (z * (2 * stats.norm.cdf(z) - 1) + 2 * stats.norm.pdf(z) - np.pi**-0.5)
    assert scores.crps(draws, 4.5) == pytest.approx(exact, abs=1e-3)


def test_the_usual_origins_leave_twenty_years_to_fit():
    assert scores.usual_origins(1950, 2019) == [1989, 1994, 1999, 2004, 2009, 2014]
    assert scores.usual_origins(1950, 2015) == [1989, 1994, 1999, 2004, 2009, 2014]
    assert scores.usual_origins(1980, 2014) == [1999, 2004, 2009]


class Known:
    """Constant rates, of which the projection is sure."""

    sexes, ages, last_year = COUNTS.sexes, np.arange(60, 99), 1969
    rates = 0.01 * np.exp(0.1 * (ages - 65))

    def log_rates(self, block, horizon):
        return np.log(self.rates)[None, :, None, None] + np.zeros((2, 1, horizon, block.size))


def test_the_true_law_has_the_coverage_that_it_claims():
    exposure = np.full((2, 39, 300), 500.0)
    deaths = np.random.default_rng(1).poisson(exposure * Known.rates[:, None]).astype(float)
    years = np.arange(1970, 2270)
    counts = longevity.MortalityCounts(Known.sexes, Known.ages, years, deaths, exposure)
    card = Scorecard(tuple(scores.score(Projection(Known(), 1, 128, 300), counts, years.tolist())))
    assert card.inside_50 == pytest.approx(0.5, abs=0.06)
    assert card.inside_95 == pytest.approx(0.95, abs=0.03)
    assert card.above < 0.025
    survival = np.exp(-np.cumsum(deaths[0, 5:30, 0] / 500.0))
    assert card.forecasts[0].outcome == pytest.approx(0.5 + survival[:24].sum() + survival[24] / 2)


def test_no_forecast_sees_the_years_after_its_origin():
    other = trends.with_excess(COUNTS, range(2005, 2020), 0.5)
    plain, halved = (longevity.backtest(c, origins=[2004], **SMALL) for c in (COUNTS, other))
    assert [each.horizon for each in plain.forecasts] == [1, 5, 10] * 2
    assert [f.quantiles for f in plain.forecasts] == [f.quantiles for f in halved.forecasts]
    assert (halved.above, halved.inside_95) == (1, 0)
    assert halved.bias > 1


def test_years_with_less_than_full_weight_are_not_tested():
    found = longevity.backtest(COUNTS, origins=[2004], year_weights={2009: 0.5}, **SMALL)
    assert list(found.by("horizon")) == [1, 10]
    assert found.to_frame().horizon.tolist() == [1, 10] * 2


def test_a_population_that_fails_is_named_and_the_others_are_scored():
    hole = np.where(COUNTS.years < 2005, np.nan, COUNTS.deaths)
    both = {"whole": COUNTS, "holed": replace(COUNTS, deaths=hole)}
    found = longevity.backtest(both, origins=[2004], **SMALL)
    assert list(found.by("population")) == ["whole"]
    assert [(each.population, each.origin) for each in found.failed] == [("holed", 2004)]


def test_a_revision_is_the_real_year_and_the_refitted_best_estimate():
    size = {"seed": 1, "paths": 64, "model": OneLevel(), "bootstraps": 0}
    member = {"portfolio": Portfolio.of("male", 80, 1), "curve": Curve.flat(0.02)}
    found = longevity.backtest(COUNTS, origins=[], one_year=1, scenarios=64, **member, **size)
    (revision,) = found.revisions
    after = longevity.project(COUNTS, horizon=45, **size).best_estimate
    rest = longevity.standard_formula(Portfolio.of("male", 81, 1), after, Curve.flat(0.02)).bel
    survival = np.exp(-COUNTS.select(ages=(80, 80), sex="male").rates[0, 0, -1])
    assert revision.bel + revision.loss == pytest.approx(survival * (1 + rest) / 1.02)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"origins": [2019]}, "give origins between"),
        ({"until": 1985}, "leaves no origin"),
        ({"curve": Curve.flat(0.01)}, "give one_year too"),
    ],
)
def test_what_cannot_be_tested_is_refused(arguments, words):
    with pytest.raises(InputError, match=words):
        longevity.backtest(COUNTS, **SMALL, **arguments)
