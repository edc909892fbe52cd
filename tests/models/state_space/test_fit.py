"""What the state-space model recovers from simulated deaths."""

from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np
import pytest
from scipy.special import ndtr

from longevity.core.arrays import SEXES
from longevity.core.counts import MortalityCounts
from longevity.core.errors import InputError
from longevity.models.state_space import fit as fitting
from longevity.models.state_space import readings
from longevity.models.state_space.fit import fit_state_space
from longevity.models.state_space.pace import USUAL_PACE, by_spline, pace_of
from longevity.models.state_space.structure import GAP, LEVEL, PACE_ERROR, TREND, structure
from longevity.models.state_space.surface import splines
from tests.support import pensioners as known
from tests.support.pensioners import pensioners
from tests.support.trends import with_excess

FEW = np.array(list(product((0.008, 0.024), (0.004, 0.016), (0.001, 0.004), [0])))
AGES, YEARS = np.arange(60, 95), np.arange(1990, 2020)


@pytest.fixture
def few_settings(monkeypatch):
    monkeypatch.setattr(fitting, "VOLATILITIES", FEW)
    monkeypatch.setattr(fitting, "structure", partial(structure, volatilities=FEW))


def drawn_from_the_prior(rng, system, first):
    """A setting, the last state, the last index of each sex, and the counts."""

    def normal(covariance):
        return rng.multivariate_normal(
            np.zeros(len(covariance)), covariance, len(YEARS), method="eigh"
        )

    setting = rng.integers(len(FEW))
    state, states = normal(first.covariances[setting])[0], []
    state[LEVEL] = state[GAP] = 0.0
    for shock in normal(system.shocks[setting]):
        state = system.transition @ state + system.drift + shock
        states.append(state)
    gompertz = np.array([-3.8, -4.3])[:, None, None] + 0.1 * (AGES - 65)[:, None]
    lasting, passing = np.array(states) @ system.loading.T, normal(system.passing[setting])
    underlying, seen = (
        gompertz + splines(AGES) @ effects.T.reshape(2, -1, len(YEARS))
        for effects in (lasting, lasting + passing)
    )
    deaths = rng.poisson(2e4 * np.exp(seen)).astype(float)
    counts = MortalityCounts(SEXES, AGES, YEARS, deaths, np.full(deaths.shape, 2e4))
    return setting, state, underlying[:, 5:30, -1].mean(), counts


@pytest.mark.usefixtures("few_settings")
def test_the_posterior_covers_the_truth_as_often_as_it_says():
    rng, ranks, chances = np.random.default_rng(1), [], []
    system, first = structure(SEXES, by_spline(USUAL_PACE), FEW)
    for _ in range(100):
        setting, state, index, counts = drawn_from_the_prior(rng, system, first)
        fit = fit_state_space(counts)
        belief, unit = fit.belief, np.eye(len(state))
        level = np.tile(fit.basis[5:30].mean(axis=0) / 2, 2) @ system.loading
        rows = np.array([level, unit[TREND], unit[PACE_ERROR]])
        truth = [index - fit.pattern[:, 5:30].mean(), state[TREND], state[PACE_ERROR]]
        sd = np.sqrt(np.einsum("ri,gij,rj->gr", rows, belief.covariances, rows))
        ranks.append(belief.weights @ ndtr((truth - belief.means @ rows.T) / sd))
        chances.append(belief.weights @ (fit.volatilities == FEW[setting]))
    distance = np.abs(np.array(ranks) - 0.5)
    # Three binomial standard errors, for the level, the trend and the long-run pace.
    assert (distance < 0.25).mean(axis=0) == pytest.approx([0.5] * 3, abs=0.15)
    assert (distance < 0.45).mean(axis=0) == pytest.approx([0.9] * 3, abs=0.09)
    assert np.all(np.mean(chances, axis=0)[:3] > 0.7)


def test_the_volatilities_of_a_long_plain_history_are_recovered():
    fit = fit_state_space(pensioners(years=(1900, 2019), exposure=1e6))
    found = fit.belief.weights @ fit.volatilities
    assert found == pytest.approx([known.PASSING, known.LEVEL, known.TREND, 0], rel=0.4, abs=1e-4)


@pytest.mark.usefixtures("few_settings")
def test_a_hard_year_passes_and_a_step_lasts():
    counts = pensioners(trend=0.0)
    plain, hard, step = (
        readings.underlying_index(fit_state_space(with_excess(counts, years, 1.05)))[:, -1].mean()
        for years in ([], [2014], range(2014, 2020))
    )
    assert abs(hard - plain) < 0.005
    assert step - plain == pytest.approx(np.log(1.05), abs=0.008)


@pytest.mark.usefixtures("few_settings")
def test_last_years_without_weight_equal_a_forecast_from_before_them():
    counts = with_excess(pensioners(), [2018, 2019], 1.5)
    whole = fit_state_space(counts, np.where(counts.years < 2018, 1.0, 0.0))
    short = fit_state_space(counts.select(years=(1980, 2017)))
    ahead = short.belief.ahead(short.system).ahead(short.system)
    assert whole.pattern == pytest.approx(short.pattern)
    assert whole.belief.mean == pytest.approx(ahead.mean, abs=1e-7)
    assert whole.belief.covariance == pytest.approx(ahead.covariance, abs=1e-7)
    assert readings.excess(whole)[:, -2:] == pytest.approx(1.5, abs=0.1)


@pytest.mark.usefixtures("few_settings")
def test_references_set_the_long_run_pace_from_the_fitted_years_alone():
    counts = pensioners(years=(1980, 2009))
    fast = pensioners(seed=2, ages=(50, 90), pace=0.03, trend=0.0)
    pace = splines(np.array([70, 80])) @ by_spline(pace_of({"fast": fast}, dict.fromkeys(YEARS, 1)))
    assert pace == pytest.approx(0.03, abs=0.004)
    alone, beside, later_differs = (
        readings.paces(fit_state_space(counts, references=references))[1].mean[0]
        for references in (None, {"a": fast}, {"a": with_excess(fast, range(2010, 2020), 2)})
    )
    assert beside > alone + 0.005
    assert later_differs == beside
    with pytest.raises(InputError, match="The reference late has 5 of the years"):
        fit_state_space(counts, references={"late": fast.select(years=(2005, 2019))})


def test_a_sex_without_deaths_is_refused():
    counts = pensioners()
    with pytest.raises(InputError, match="deaths of females at fewer than two ages"):
        fit_state_space(replace(counts, deaths=counts.deaths * np.array([1, 0])[:, None, None]))
