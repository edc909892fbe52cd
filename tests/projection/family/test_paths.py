from dataclasses import replace

import numpy as np
import pytest

import longevity
from longevity import read_population
from longevity.assessment.candidates import fit_candidates
from longevity.core.blocks import Block
from longevity.core.errors import InputError
from longevity.models.lee_carter import fit_lee_carter
from longevity.models.li_lee import fit_li_lee
from longevity.models.maximum_likelihood import fit_model
from longevity.pipeline import resources, store
from longevity.projection.family.bootstrap import bootstrap
from longevity.projection.family.lee_carter_paths import fitted_paths
from longevity.projection.family.models import simulator_of
from longevity.projection.recipe import Recipe
from longevity.projection.scenarios import Projection
from longevity.projection.splice import Spliced
from longevity.projection.start_years import fit_windows
from tests.support import trends

COUNTS = trends.population()
BLOCK = Block(7, 0, 2000)


@pytest.fixture(scope="module")
def plat():
    return fit_model("plat-reduced", COUNTS, clip_cohorts=4)


def plain_central(fit, paths, horizon):
    """Each cell by the model's equation, from one-step recursions."""
    sexes, indices, _ = fit.kappa.shape
    rates = np.empty((sexes, len(fit.counts.ages), horizon))
    for s in range(sexes):
        gamma = dict(
            zip(fit.cohorts[fit.has_gamma[s]], fit.gamma[s, fit.has_gamma[s]], strict=True)
        )
        if gamma:
            mean, (drift, phi) = np.mean(list(gamma.values())), paths.cohort.coefficients[0, s, :2]
            for born in range(max(gamma) + 1, 2100):
                last = gamma[born - 1]
                walked = last + drift + phi * (last - gamma[born - 2])
                gamma[born] = walked if fit.model.name == "m8" else mean + phi * (last - mean)
        kappa = fit.kappa[s, :, -1].copy()
        for h in range(horizon):
            for k in range(indices):
                drift, phi = paths.period.coefficients[0, s * indices + k, :2]
                mean = fit.kappa[s, k].mean()
                kappa[k] = mean + phi * (kappa[k] - mean) if phi else kappa[k] + drift
            for x, age in enumerate(fit.counts.ages):
                effect = gamma.get(fit.counts.years[-1] + 1 + h - age, 0.0)
                rates[s, x, h] = fit.a[s, x] + fit.b[s, :, x] @ kappa + fit.b0[s, x] * effect
    return fit.to_log_rates(rates)


@pytest.mark.parametrize("model", ["poisson-lee-carter", "plat", "plat-to-1945", "cbd", "m7", "m8"])
def test_the_central_projection_follows_the_models_equation(model):
    fit = fit_model(model, COUNTS, clip_cohorts=3)
    paths = simulator_of(fit)
    central = paths.central_log_rates(45)
    assert central[..., 0] == pytest.approx(plain_central(fit, paths, 45), abs=1e-10)
    assert paths.without_process_risk().log_rates(Block(1, 0, 1), 45) == pytest.approx(central)


def test_it_gives_the_paths_of_the_least_squares_simulator():
    fit = fit_lee_carter(COUNTS)
    general = simulator_of(fit, jump_off="observed").log_rates(BLOCK, 10)
    special = fitted_paths(fit).log_rates(BLOCK, 10)
    np.testing.assert_allclose(general.mean(axis=3), special.mean(axis=3), atol=1e-3)
    np.testing.assert_allclose(general.std(axis=3), special.std(axis=3), rtol=0.02)


def test_the_known_trend_and_the_correlation_of_the_sexes_come_back(plat):
    paths = simulator_of(plat)
    assert paths.period.coefficients[0, [0, 2], 0] == pytest.approx(trends.DRIFT, abs=0.006)
    assert paths.period.sd[0, [0, 2]] == pytest.approx(trends.VOLATILITY, rel=0.3)
    first = paths.index_paths(BLOCK, 1)[1].reshape(4, -1)
    sd = paths.period.sd[0]
    assert np.corrcoef(first) == pytest.approx(
        paths.period.covariance[0] / np.outer(sd, sd), abs=0.06
    )
    assert np.corrcoef(first)[0, 2] == pytest.approx(0.64, abs=0.25)


def test_a_trend_that_the_cohort_effect_holds_goes_on():
    """The same APC surface, with its trend moved into gamma, projects at the same pace."""
    fit = fit_model("apc", COUNTS, clip_cohorts=4)
    rules = ["kappa1", {"on": "gamma", "at": "first"}, {"on": "gamma", "at": "last", "value": -4}]
    own = {"periods": ["constant"], "cohort": "constant", "constraints": rules}
    tilted = fit_model(own, COUNTS, clip_cohorts=4)
    assert tilted.kappa[0, 0, -1] > tilted.kappa[0, 0, 0]
    ours, plain = (simulator_of(each).central_log_rates(40) for each in (tilted, fit))
    assert ours[:, 10] == pytest.approx(plain[:, 10], abs=0.1)


def test_renshaw_haberman_is_not_projected_where_its_terms_cancel():
    men = read_population(resources.EXAMPLE / "population.csv").select(ages=(20, 90), sex="male")
    plain, detrended = fit_candidates(
        Recipe(), ["renshaw-haberman-simple"], men, (20, 90), (60, 90)
    )
    assert "cannot be projected" in plain.failure
    assert plain.fit is not None
    assert plain.paths is None
    assert detrended.name == "renshaw-haberman-simple-detrended"
    assert detrended.paths is not None


def test_a_simulated_cohort_keeps_its_effect_as_it_ages(plat):
    paths = simulator_of(plat)
    only = replace(paths, period=paths.period.without_noise())
    effects = only.log_rates(Block(1, 0, 8), 12) - paths.central_log_rates(12)
    assert effects[:, 1:, 1:] == pytest.approx(effects[:, :-1, :-1])
    assert np.abs(effects[:, :5, 0]).min() > 0
    assert effects[:, 5:, 0] == pytest.approx(0.0)


def test_a_longer_horizon_continues_the_same_paths(plat):
    paths, block = Recipe(plat.model).simulator(plat, 8, seed=1), Block(3, 64, 5)
    assert paths.log_rates(block, 30)[:, :, :9] == pytest.approx(paths.log_rates(block, 9))


@pytest.mark.parametrize("model", ["plat", "m7"])
def test_an_observed_jump_off_starts_from_the_data(model):
    fit = fit_model(model, COUNTS, clip_cohorts=4)
    paths = simulator_of(fit, jump_off="observed")
    assert paths.jump_off[0] == pytest.approx(np.log(COUNTS.rates[:, :, -1]))


def test_each_refit_projects_as_it_would_alone(plat):
    refits = bootstrap(plat, 3, seed=1)
    batch = simulator_of(plat).refitted(refits).central_log_rates(20, np.array([2]))
    alone = replace(plat, a=refits.a[2], kappa=refits.kappa[2], gamma=refits.gamma[2])
    assert batch == pytest.approx(simulator_of(alone).central_log_rates(20))


def test_only_the_standard_errors_hold_the_uncertainty_of_the_drift(plat):
    spread = {
        method: Recipe(plat.model)
        .simulator(plat, 100, 1, method)
        .period.coefficients[:, 0, 0]
        .std()
        for method in ("semiparametric", "residual", "standard-errors")
    }
    error = simulator_of(plat).period.standard_errors[0, 0]
    assert spread.pop("standard-errors") == pytest.approx(error, rel=0.2)
    assert all(0 < each < error / 2 for each in spread.values())


def test_prices_of_risk_shift_the_standardised_innovations(plat):
    paths, price = simulator_of(plat), np.array([0.5, -0.2, 0.3])
    shift = -np.linalg.cholesky(paths.factor_covariance("female")) @ price
    block = Block(1, 0, 3)
    gap = paths.risk_neutral({"female": price}).log_rates(block, 1) - paths.log_rates(block, 1)
    assert gap[0] == pytest.approx(0.0)
    # Age 59 is the first simulated cohort, and age 60 the last estimated.
    assert gap[1, 4] == pytest.approx(plat.b[1, :, 4] @ shift[:2] + shift[2])
    assert gap[1, 5] == pytest.approx(plat.b[1, :, 5] @ shift[:2])


def test_pooled_start_years_take_the_paths_in_turn_and_can_be_stored(tmp_path):
    recipe = Recipe("apc", dynamics="arima")
    windows = fit_windows(recipe, COUNTS, [1984, 2004], seed=1, bootstraps=0)
    store.save(windows.pooled, tmp_path / "paths")
    pooled = store.load(tmp_path / "paths").without_process_risk().log_rates(Block(1, 0, 4), 15)
    for path in range(4):
        own = windows.fitted[path % 2].central_log_rates(15)
        assert pooled[..., path] == pytest.approx(own[..., 0])


def test_a_splice_takes_young_ages_from_the_table(plat):
    table = Projection(simulator_of(plat), 1, 64, 10).best_estimate
    old = simulator_of(fit_model("cbd", COUNTS.select(ages=(70, 90))))
    rates = Spliced(old, table, 60).log_rates(Block(1, 0, 3), 12)
    assert rates[:, 10:] == pytest.approx(old.log_rates(Block(1, 0, 3), 12))
    assert -np.expm1(-np.exp(rates[:, :10, :, 2])) == pytest.approx(table.window(2024, 12)[:, 5:15])


class TestLiLee:
    steps = np.random.default_rng(5).standard_normal(40)
    own = trends.population(2, shared_steps=steps, exposure=5e4)
    other = trends.population(3, shared_steps=steps, exposure=1e6)

    def test_two_populations_do_not_drift_apart(self):
        faster = np.exp(-0.004 * np.arange(40))
        own = replace(self.own, deaths=self.own.deaths * faster)

        def growth(first, second):
            gap = simulator_of(first).central_log_rates(900) - simulator_of(
                second
            ).central_log_rates(900)
            return np.abs(gap[:, :, -1] - gap[:, :, -101]).max()

        assert growth(fit_li_lee(own, {"B": self.other}), fit_li_lee(self.other, {"A": own})) < 1e-3
        assert growth(*(fit_model("poisson-lee-carter", c) for c in (own, self.other))) > 0.1

    def test_the_fit_gives_back_each_ages_deaths(self):
        fit = fit_li_lee(self.own, {"B": self.other})
        expected = np.exp(fit.fitted_log_rates) * self.own.exposure
        assert expected.sum(axis=2) == pytest.approx(self.own.deaths.sum(axis=2))
        public = longevity.fit("li-lee", self.own, references={"B": self.other})
        assert (
            public.project(seed=1, paths=8, horizon=5, bootstraps=4).best_estimate.q.shape[2] == 5
        )

    def test_a_reference_that_ends_early_goes_on_along_the_drift(self):
        fit = fit_li_lee(self.own, {"B": self.other.select(years=(1984, 2020))})
        steps = np.diff(fit.common.kappa[:, 0])
        assert steps[:, -1] == pytest.approx(steps[:, :-3].mean(axis=1))

    def test_the_years_that_a_reference_lacks_do_not_calm_the_common_index(self):
        fit = fit_li_lee(self.own, {"B": self.other.select(years=(1984, 2018))})
        seen = np.diff(fit.common.kappa[:, 0, :-5]).std(axis=1, ddof=1)
        paths = simulator_of(fit, dynamics="random-walk")
        assert paths.period.sd[0, ::2] == pytest.approx(seen)
        own = np.diff(fit.own.kappa[:, 0]).std(axis=1, ddof=1)
        assert paths.period.sd[0, 1::2] == pytest.approx(own)

    def test_references_that_cannot_serve_are_named(self):
        for references, message in (
            ({}, "inputs.references"),
            ({"Short": self.other.select(years=(1984, 2010))}, "Short"),
            ({"Men": self.other.select(sex="male")}, "Men"),
            ({"Same": self.own}, "the population itself"),
        ):
            with pytest.raises(InputError, match=message):
                fit_li_lee(self.own, references)
