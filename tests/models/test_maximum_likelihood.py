from dataclasses import replace

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import longevity
from longevity import InputError
from longevity.core.blocks import Block
from longevity.models import likelihood
from longevity.models.family import MODELS
from longevity.models.maximum_likelihood import fit_model
from longevity.models.solver import bilinear, starting
from longevity.models.solver.search import NotConvergedError, NotIdentifiedError
from longevity.models.specification import Constraint
from longevity.pipeline import store
from tests.support.surfaces import AGES, YEARS, synthetic, truth

EVERY_MODEL = [*MODELS, "plat-to-1945"]
BORN = YEARS - AGES[:, None]


def with_deaths(counts, cells, value):
    return replace(counts, deaths=np.where(cells, value, counts.deaths))


@pytest.mark.parametrize("model", EVERY_MODEL)
def test_known_parameters_come_back_from_expected_deaths(model):
    fit = fit_model(model, synthetic(model, noise=False))
    assert fit.vectors == pytest.approx(truth(model).vectors, abs=1e-6)
    assert fit.statistics.deviance == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("model", EVERY_MODEL)
def test_known_rates_come_back_from_random_deaths(model):
    fit = fit_model(model, synthetic(model, lives=1_000_000))
    errors = (fit.predictor - truth(model).predictor) * np.sqrt(fit.fitted_deaths)
    # The squared errors of a maximum-likelihood fit add up to about its number of parameters.
    assert np.sum(errors**2) == pytest.approx(fit.statistics.parameters, rel=0.6)
    assert fit.statistics.dispersion == pytest.approx(1, abs=0.35)


@pytest.mark.parametrize("model", ["plat", "m8"])
def test_a_weighted_fit_with_gaps_is_that_of_a_plain_regression(model):
    import statsmodels.api as sm

    rng = np.random.default_rng(3)
    counts = synthetic(model, lives=150)
    counts = with_deaths(counts, rng.random(BORN.shape) < 0.03, np.nan)
    fit = fit_model(model, counts, weights=rng.uniform(0.2, 2, BORN.shape), clip_cohorts=3)
    used = fit.weights[0] > 0
    assert (counts.deaths[0][used] == 0).any()
    x, t = np.nonzero(used)
    columns = [np.eye(len(YEARS))[t] * b[x, None] for b in fit.b[0]]
    columns.append((BORN[used][:, None] == fit.cohorts) * fit.b0[0][x, None])
    columns += [np.eye(len(AGES))[x]] if fit.model.age_term else []
    basis, sizes, _ = np.linalg.svd(np.hstack(columns), full_matrices=False)
    basis, weights = basis[:, sizes > 1e-8], fit.weights[0][used]
    deaths, lives = counts.deaths[0][used], fit.at_risk[0][used]
    family = sm.families.Poisson() if model == "plat" else sm.families.Binomial()
    plain = sm.GLM(deaths / lives, basis, family, var_weights=weights * lives).fit(tol=1e-12)
    assert fit.fitted_deaths[0][used] == pytest.approx(plain.mu * lives, rel=1e-7)
    assert fit.statistics.deviance == pytest.approx(plain.deviance)
    assert (fit.statistics.observations, fit.statistics.parameters) == basis.shape


def test_the_hessian_is_the_derivative_of_the_score():
    (design,) = fit_model("renshaw-haberman", synthetic("renshaw-haberman")).designs
    point = starting.cold_start(design)

    def at(vector):
        mean, variance = likelihood.moments("log", design.predictor(vector), design.exposure)
        return design.score(vector, design.deaths - mean), variance, design.deaths - mean

    step = 1e-7 * np.random.default_rng(0).standard_normal(len(point))
    _, variance, excess = at(point)
    information = design.information(point, variance, design.free, excess=excess)
    change = (at(point - step)[0] - at(point + step)[0]) / 2
    assert information @ step == pytest.approx(change, rel=1e-5, abs=1e-9)


@settings(phases=[Phase.generate])
@given(st.sampled_from([name for name in MODELS if "detrended" not in name]), st.data())
def test_constraints_never_change_fitted_rates(name, data):
    counts = synthetic(name, seed=data.draw(st.integers(0, 5)), lives=200_000)
    model, other = MODELS[name], []
    for constraint in model.constraints:
        at = None if constraint.power else data.draw(st.sampled_from([None, "first", "last"]))
        scale = constraint.on.startswith("b")
        value = data.draw(st.sampled_from([-2.0, 0.5, 30.0] if scale else [0.0, 0.0, -0.3, 1.0]))
        other.append(Constraint(constraint.on, constraint.power, value, at))
    usual, fit = fit_model(model, counts), fit_model(replace(model, constraints=(*other,)), counts)
    assert fit.fitted_log_rates == pytest.approx(usual.fitted_log_rates, abs=1e-7)
    rows, values = fit.designs[0].constraints
    assert rows @ fit.vectors[0] == pytest.approx(values, abs=1e-7)


def test_late_cohorts_keep_their_cells_and_the_two_sums_restrict():
    counts = synthetic("plat")
    fit = fit_model("plat-to-1945", counts)
    early = fit.cohorts <= 1945
    assert np.array_equal(fit.has_gamma[0], early) and not fit.gamma[0, ~early].any()
    assert fit.statistics.observations == BORN.size
    assert fit.statistics.parameters == len(AGES) + 3 * len(YEARS) + early.sum() - 5
    assert [fit.gamma.sum(), fit.gamma[0] @ fit.cohorts] == pytest.approx([0, 0], abs=1e-8)
    beyond = fit_model("plat-to-2020", counts)
    assert beyond.vectors == pytest.approx(fit_model("plat", counts).vectors)
    assert not fit_model("plat-to-1800", counts).has_gamma.any()


@pytest.mark.parametrize("model", ["plat", "poisson-lee-carter", "m7"])
def test_a_cell_without_weight_is_as_good_as_missing(model):
    counts, out = synthetic(model), (BORN == 1940) | (YEARS == 2007) | (YEARS == 2015)
    missing = fit_model(model, with_deaths(counts, out, np.nan))
    weighed = fit_model(model, with_deaths(counts, out, 1e9), weights=~out)
    assert weighed.vectors == pytest.approx(missing.vectors)
    assert np.array_equal(np.isnan(weighed.residuals[0]), out)
    assert YEARS[~weighed.has_kappa[0]].tolist() == [2007, 2015]
    kappa = weighed.kappa[0]
    assert kappa[:, 7] == pytest.approx((kappa[:, 6] + kappa[:, 8]) / 2)
    assert kappa[:, 15] == pytest.approx(kappa[:, 14] + (kappa[:, 14] - kappa[:, 0]) / 14)


@pytest.mark.parametrize("weight", [1e-9, 2.0, 1e9])
@pytest.mark.parametrize("model", ["plat", "renshaw-haberman-simple"])
def test_the_scale_of_the_weights_changes_no_rate(model, weight):
    counts = synthetic(model)
    fit, plain = fit_model(model, counts, weights=weight), fit_model(model, counts)
    assert fit.fitted_log_rates == pytest.approx(plain.fitted_log_rates, abs=1e-8)
    assert fit.statistics.loglik == pytest.approx(weight * plain.statistics.loglik)


def test_clipping_drops_the_corner_cells():
    fit = fit_model("apc", synthetic("apc"), clip_cohorts=3)
    assert fit.statistics.observations == BORN.size - 2 * (1 + 2 + 3)
    assert np.array_equal(fit.cohorts[fit.has_gamma[0]], fit.cohorts[3:-3])


def test_each_sex_is_fitted_by_itself_and_the_fit_can_be_stored(tmp_path):
    counts = synthetic("m6", sexes=("male", "female"))
    store.save(fit_model("m6", counts), tmp_path / "fit.npz")
    both, women = store.load(tmp_path / "fit.npz"), fit_model("m6", counts.select(sex="female"))
    assert both.vectors[1] == pytest.approx(women.vectors[0])
    assert both.by_sex[1] == women.statistics
    assert both.statistics.parameters == 2 * women.statistics.parameters


@pytest.mark.parametrize("earlier", ["renshaw-haberman", "m6"])
def test_a_warm_start_from_other_cells_ends_at_the_same_maximum(earlier):
    counts = synthetic("renshaw-haberman", lives=200_000)
    start = fit_model(earlier, counts.select(ages=(61, 73), years=(2000, 2013)))
    warm = fit_model("renshaw-haberman", counts, start=start)
    assert warm.vectors == pytest.approx(fit_model("renshaw-haberman", counts).vectors, abs=1e-6)


def test_an_age_factor_may_have_mixed_signs_and_a_sum_near_zero():
    counts, b = synthetic(), np.linspace(-1, 1.001, len(AGES))
    deaths = counts.exposure * np.exp(-4 + np.outer(b, np.linspace(-0.2, 0.2, len(YEARS))))
    noisy = np.random.default_rng(1).poisson(deaths).astype(float)
    fit = fit_model("poisson-lee-carter", replace(counts, deaths=noisy))
    assert abs(np.corrcoef(fit.b[0, 0], b)[0, 1]) > 0.98
    assert fit.b.sum() == pytest.approx(1)


def test_a_model_of_ones_own_may_mix_free_and_fixed_factors():
    own = {
        "periods": ["constant", "free"],
        "constraints": ["kappa1", "kappa2", "b2", {"on": "b2", "at": "first", "value": 1}],
    }
    counts = synthetic("poisson-lee-carter", noise=False)
    counts = replace(counts, deaths=counts.deaths * np.exp(0.1 * np.sin(YEARS)))
    assert longevity.fit(own, counts).statistics.deviance == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize(
    ("cells", "value", "message"),
    [
        (AGES[:, None] == 63, 0, "No male aged 63 died"),
        (AGES[:, None] == 63, np.nan, "males aged 63 is missing"),
        (YEARS == 2004, 0, "No male died in 2004"),
        (BORN == 1955, 0, "No male born in 1955 died.*Clip"),
        (True, np.nan, "No cell"),
    ],
)
def test_what_has_no_deaths_is_named(cells, value, message):
    with pytest.raises(InputError, match=message):
        fit_model("plat", with_deaths(synthetic(), cells, value))


@pytest.mark.parametrize(
    ("model", "choices", "message"),
    [
        ("plat", {"weights": [1, 2]}, "by year"),
        ("plat", {"weights": -np.ones(len(YEARS))}, "not negative"),
        ("plat", {"weights": {1990: 0}}, "weight for 1990"),
        ("plat", {"clip_cohorts": 15}, "cannot be clipped"),
        ("plat", {"references": {"other": synthetic()}}, "Only li-lee"),
        ("lee-carter", {"clip_cohorts": 1}, "poisson-lee-carter"),
        ("lee-carter", {"last_cohort": 1945}, "no cohort effect"),
    ],
)
def test_wrong_choices_are_refused(model, choices, message):
    with pytest.raises(InputError, match=message):
        longevity.fit(model, synthetic(), **choices)


def test_a_year_without_figures_must_be_given_no_weight():
    counts = with_deaths(synthetic(), YEARS == 2004, np.nan)
    with pytest.raises(InputError, match="no figures for males in 2004"):
        longevity.fit("plat", counts)
    assert not longevity.fit("plat", counts, weights={2004: 0}).has_kappa[0, 4]


def test_more_deaths_than_lives_cannot_be_binomial():
    with pytest.raises(InputError, match="more deaths than lives in: male aged 60 in 2015"):
        fit_model("cbd", with_deaths(synthetic("cbd"), BORN == 1955, 1e6))


@pytest.mark.parametrize(
    ("model", "ages", "message"),
    [
        ("plat", (70, 71), "on 2 ages and 16 years is not identified"),
        (replace(MODELS["apc"], name="mine", constraints=()), None, "3 of its.*add constraints"),
        (replace(MODELS["apc"], constraints=MODELS["apc"].constraints * 2), None, "repeat"),
    ],
)
def test_an_unidentified_model_gives_no_fit(model, ages, message):
    with pytest.raises(NotIdentifiedError, match=message):
        fit_model(model, synthetic().select(ages=ages))


def test_a_likelihood_without_a_maximum_gives_no_fit():
    # With deaths at the oldest age only, that year's slope grows for ever.
    counts = with_deaths(synthetic("cbd"), (YEARS == 2003) & (AGES[:, None] < 73), 0)
    with pytest.raises(NotConvergedError, match="no maximum"):
        fit_model("cbd", counts)


def test_renshaw_haberman_has_no_maximum_where_only_its_limit_fits():
    """A term t g(x) is reached only as kappa and gamma grow for ever in opposite directions."""
    counts = synthetic("apc", noise=False, lives=1e6)
    slopes = np.random.default_rng(0).normal(0, 0.01, len(AGES))
    counts = replace(counts, deaths=counts.deaths * np.exp(np.outer(slopes, YEARS - 2007.5)))
    with pytest.raises(NotIdentifiedError, match="cancel each other"):
        fit_model("renshaw-haberman-simple", counts)
    assert fit_model("renshaw-haberman-simple-detrended", counts).statistics.deviance > 1


def test_a_search_that_runs_out_of_steps_gives_no_fit(monkeypatch):
    monkeypatch.setattr(bilinear, "_MOST_STEPS", 1)
    with pytest.raises(NotConvergedError, match="did not converge"):
        fit_model("renshaw-haberman", synthetic("renshaw-haberman"))


@pytest.mark.parametrize("model", ["poisson-lee-carter", "cbd"])
def test_a_fit_projects_along_its_drift(model):
    fit = longevity.fit(model, synthetic(model))
    projection = fit.project(seed=1, paths=64, horizon=5, dynamics="random-walk")
    block = Block(1, 0, 4000)
    median = np.median(projection.simulator.log_rates(block, 1)[0, :, 0], axis=-1)
    kappa = fit.kappa[0, :, -1] + np.diff(fit.kappa[0]).mean(axis=1)
    assert median == pytest.approx(fit.to_log_rates(fit.a[0] + kappa @ fit.b[0]), abs=0.003)
