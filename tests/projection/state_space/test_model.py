"""The state-space model's paths, its one-year update, and its settings."""

from dataclasses import replace

import numpy as np
import pytest

import longevity
from longevity.capital.one_year import learnt
from longevity.chapters.population import state_space
from longevity.core.blocks import Block
from longevity.core.sampling.tilt import Tilt
from longevity.projection.closure import Kannisto
from longevity.projection.state_space.learner import Filtering
from longevity.study.formats import for_format
from longevity.study.settings.population import PopulationSettings
from tests.support.pensioners import pensioners
from tests.support.trends import with_excess

COUNTS = pensioners(years=(1990, 2023))
SIZE = {"seed": 1, "paths": 128, "horizon": 60}


@pytest.fixture(scope="module")
def projection():
    return longevity.project(COUNTS, last_year=2019, **SIZE)


@pytest.fixture(scope="module")
def after_the_pandemic():
    return longevity.project(with_excess(COUNTS, range(2020, 2024), 1.2), **SIZE)


def index(projection, year, paths=4000):
    horizon = year - projection.simulator.last_year
    return projection.simulator.log_rates(Block(1, 0, paths), horizon)[:, 5:30, -1].mean((0, 1))


def test_the_paths_have_the_filters_mean_and_variance(projection):
    fit = projection.windows.fits[0]
    belief, row = fit.belief, np.tile(fit.basis[5:30].mean(axis=0) / 2, 2)
    for _ in range(10):
        belief = belief.ahead(fit.system)
    seen, drawn = row @ fit.system.loading, index(projection, 2029)
    variance = seen @ belief.covariance @ seen + belief.weights @ (row @ fit.system.passing @ row)
    assert drawn.mean() == pytest.approx(fit.pattern[:, 5:30].mean() + seen @ belief.mean, abs=4e-3)
    assert drawn.var() == pytest.approx(variance, rel=0.08)


def test_a_longer_horizon_continues_the_same_paths(projection):
    short, long = (projection.simulator.log_rates(Block(3, 64, 9), years) for years in (2, 30))
    assert short == pytest.approx(long[:, :, :2], abs=1e-12)


def test_the_pandemic_is_left_out_and_its_years_keep_their_risk(projection, after_the_pandemic):
    before, after = index(projection, 2024), index(after_the_pandemic, 2024)
    assert after.mean() == pytest.approx(before.mean(), abs=4e-3)
    assert after.std() == pytest.approx(before.std(), rel=0.06)
    assert after.std() > 1.5 * index(projection, 2020).std()


def test_the_value_of_a_pension_is_a_martingale(projection):
    windows, paths = projection.windows, 4096
    year = learnt(windows, projection, int(projection.years[0]), 0, 1, Tilt())

    def annuity(simulator, size):
        rates = np.exp(simulator.log_rates(Block(0, 0, size), 30)[0, 5 + np.arange(30), range(30)])
        return 0.98 ** np.arange(1, 31) @ np.exp(-np.cumsum(rates, axis=0))

    values = annuity(year, paths)
    assert values.std() > 0.05
    assert abs(values.mean() - annuity(year.today, 1)[0]) < 3 * values.std() / np.sqrt(paths)


def test_one_step_of_the_filter_gives_what_a_new_fit_gives(projection):
    learner, block = Filtering.of(projection.windows.fits[0]), Block(0, 0, 1)
    counts = with_excess(COUNTS.select(years=(1990, 2020)), [2020], 0.94)
    before = learner.today().bands(np.array([0]), 21).whole()
    stepped = learner.learn(counts.deaths[None, :, :, -1], block).bands(np.array([0]), 20).whole()
    anew = longevity.project(counts, pandemic="full-weight", **SIZE).simulator
    expected = replace(anew, doubt=None).without_process_risk().log_rates(Block(0, 0, 999), 20)
    revision, refitted = (
        (rates.mean(axis=3) - before[:, :, 1:, 0])[:, 5:30].mean() for rates in (stepped, expected)
    )
    assert abs(refitted) > 0.02
    assert revision == pytest.approx(refitted, rel=0.1)


def test_one_sex_a_short_history_and_holes_are_projected_and_reported():
    counts = pensioners(years=(2005, 2019), exposure=300.0).select(sex="female")
    counts.deaths[0, 3], counts.deaths[0, :, 4], counts.exposure[0, 9, -1] = np.nan, np.nan, 0.0
    found = longevity.project(counts, year_weights={2018: 0.3}, **SIZE)
    assert found.best_estimate.q[0, 3, 0] == pytest.approx(np.exp(-4.5 - 15 * 0.016), rel=0.25)
    member, curve = longevity.Portfolio.of("female", 65, 1.0), longevity.Curve.flat(0.02)
    var = longevity.one_year_var(member, found, curve, seed=1, scenarios=256)
    assert 0.005 < var.scr / var.bel < 0.1
    flags = state_space.exhibits(found.windows).flags
    assert (flags["filter.light"], flags["filter.ends_unseen"]) == (True, False)


def test_the_chapter_shows_the_excess_of_the_years_left_out(after_the_pandemic):
    found = state_space.exhibits(after_the_pandemic.windows)
    assert found.flags["filter.ends_unseen"]
    assert not found.flags["filter.recovering"]
    assert found.phrases["filter.last_seen"] == "2019"
    year, weight, *excess = found.exhibits["filter-light"].values()[0]
    assert (year, weight, excess) == (2020, 0, pytest.approx([0.2, 0.2], abs=0.06))
    assert not found.warnings


def test_an_excess_that_outlasts_the_pandemic_counts_and_a_sensitivity_leaves_it_out():
    calm = pensioners(years=(1990, 2025))
    counts = with_excess(calm, range(2020, 2026), 1.1)
    cases = for_format(PopulationSettings, 2, {}).pandemic_alternatives(counts.years)
    changes = cases["Pandemic and later years left out"]
    usual, without = (longevity.project(counts, **SIZE, **each) for each in ({}, changes))
    before = longevity.project(counts, last_year=2019, **SIZE)
    assert index(without, 2026).mean() == pytest.approx(index(before, 2026).mean(), abs=5e-3)
    lasting = index(usual, 2026).mean() - index(longevity.project(calm, **SIZE), 2026).mean()
    assert lasting > np.log(1.1) / 2
    assert state_space.exhibits(usual.windows).flags["filter.recovering"]


def test_the_joined_closure_continues_a_logistic_curve_and_never_steps_down():
    ages = np.arange(70, 121)
    rates = 1 / (1 + np.exp(np.array([[11.0], [11.5]]) - 0.11 * ages))
    closure, log_rates = Kannisto(joined=True), np.log(rates[:, :25, None])
    assert closure.close(log_rates, ages[:25])[:, :-1, 0] == pytest.approx(
        -np.expm1(-rates[:, :-1])
    )
    assert np.all(np.diff(closure.close(log_rates + 2.0, ages[:25]), axis=1) > 0)


@pytest.mark.parametrize("format", [1, 2])
def test_each_model_brings_its_own_defaults_in_either_format(format):
    thesis, filtered = (
        for_format(PopulationSettings, format, {"model": model})
        for model in ("lee-carter", "state-space")
    )
    assert (thesis.jump_off, thesis.closure, thesis.paths) == (
        "observed",
        "denuit-goderniaux",
        5000,
    )
    assert (filtered.jump_off, filtered.closure) == ("fitted", "kannisto-joined")
    assert list(thesis.weights()) == [2020, 2021, 2022, 2023] * (format - 1)


@pytest.mark.parametrize("setting", [{"jump_off": "observed"}, {"dynamics": "arima"}])
def test_a_setting_that_does_not_apply_is_refused(setting):
    with pytest.raises(longevity.InputError, match=f"population.{next(iter(setting))}"):
        longevity.project(COUNTS, **SIZE, **setting)
