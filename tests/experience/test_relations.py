import runpy
from dataclasses import replace

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats
from scipy.interpolate import BSpline

import longevity
from longevity.core.errors import ComputationError, InputError
from longevity.experience.comparison import compare
from longevity.experience.factors import fit_factors
from longevity.experience.relations import FORMS, Relation, fit_relation
from longevity.series.normality import normality_p
from tests.support import needs
from tests.support.experience import AGES, experience, population, scaled

X = AGES[:, None]
LAST = (2020, 2020)


def men(rates, period=LAST, **sampling):
    return compare(experience(rates, **sampling), population(), "male", period, "lives")


def noisy(seed, size=3000):
    rates = np.exp(-0.1) * population().rates ** 1.05
    return men(rates, size=size, rng=np.random.default_rng(seed), period=(2018, 2020)).credible(5)


def ratios(relation, ages, rate=0.01):
    """Portfolio over population: in q for the forms that scale q, else in m."""
    own = np.exp(relation.apply(np.full(len(ages), np.log(rate)), np.array(ages)))
    return own / rate if relation.form == "age-effect" else np.expm1(-own) / np.expm1(-rate)


def given(form, ages, *coefficients):
    return Relation(form, ages, np.array(coefficients), np.zeros((len(coefficients),) * 2))


@pytest.mark.parametrize("weights", ["equal", "deaths"])
class TestRecovery:
    def test_log_linear(self, weights):
        fit = fit_relation("log-linear", men(0.8 * population().rates ** 0.97), weights=weights)
        assert fit.relation.coefficients == pytest.approx([np.log(0.8), 0.97])
        assert fit.r_squared == pytest.approx(1.0)

    def test_age_effect(self, weights):
        effect = -0.5 + 0.004 * (X - 30) + 2e-6 * (X - 60) ** 3
        data = men(np.exp(effect) * population().rates)
        fit = fit_relation("age-effect", data, weights=weights)
        assert np.log(fit.rates(data) / data.population_rates) == pytest.approx(effect[:, 0])

    def test_polynomial(self, weights):
        data = men(scaled(0.1022 + 0.0201 * X - 0.00012 * X**2))
        fit = fit_relation("polynomial", data, degree=2, weights=weights)
        assert fit.relation.coefficients == pytest.approx([0.1022, 0.0201, -0.00012])
        assert fit.relation.ages == (30, 94)

    def test_stochastic(self, weights):
        data = men(scaled(1 - 0.4 * (100 - X) / 70))
        fit = fit_relation("stochastic", data, weights=weights)
        assert fit.relation.coefficients == pytest.approx([-0.4])


@pytest.mark.parametrize("weights", ["equal", "deaths"])
@pytest.mark.parametrize("form", ["log-linear", "polynomial"])
def test_estimates_and_intervals_agree_with_statsmodels(form, weights):
    fit = fit_relation(form, noisy(1), weights=weights)
    data = fit.data
    y, x, deaths = np.log(data.rates), np.log(data.population_rates), data.deaths
    if form == "polynomial":
        y, x, deaths = data.factors, data.ages, data.expected
    peer = sm.WLS(y, sm.add_constant(x), deaths if weights == "deaths" else 1.0).fit()
    assert fit.relation.coefficients == pytest.approx(peer.params)
    assert fit.relation.covariance == pytest.approx(peer.cov_params())
    assert np.column_stack([fit.lower, fit.upper]) == pytest.approx(peer.conf_int())
    assert fit.r_squared == pytest.approx(peer.rsquared)


def test_the_age_effect_agrees_with_a_regression_on_b_splines():
    fit = fit_relation("age-effect", data := noisy(2))
    first, last = fit.relation.ages
    knots = np.r_[[first] * 3, np.linspace(first, last, len(fit.lower) - 2), [last] * 3]
    basis = BSpline.design_matrix(data.ages.astype(float), knots, 3).toarray()
    peer = sm.OLS(np.log(data.deaths / data.expected), basis).fit().get_prediction()
    assert np.log(fit.rates(data) / data.population_rates) == pytest.approx(peer.predicted_mean)
    factor, _, upper = fit.factors(data)
    young = data.population_rates < 0.005  # There q is as good as m.
    assert ((upper / factor - 1) / 1.96)[young] == pytest.approx(peer.se_mean[young], rel=0.01)


def test_weights_by_deaths_give_surer_slopes_and_truer_intervals():
    samples = [noisy(seed) for seed in range(150)]
    slopes, errors = {}, {}
    for weights in ("equal", "deaths"):
        fits = [fit_relation("log-linear", data, weights=weights).relation for data in samples]
        slopes[weights] = np.std([fit.coefficients[1] for fit in fits])
        errors[weights] = np.sqrt(np.mean([fit.covariance[1, 1] for fit in fits]))
    assert slopes["deaths"] < 0.7 * slopes["equal"]
    assert errors["deaths"] == pytest.approx(slopes["deaths"], rel=0.15)
    assert errors["equal"] < 0.9 * slopes["equal"]


class TestOtherAges:
    def test_the_log_linear_relation_holds_everywhere(self):
        related = Relation.log_linear(np.log(0.5), 2.0).apply(np.log([0.1, 0.2]), np.array([0, 98]))
        assert np.exp(related) == pytest.approx([0.005, 0.02])

    def test_polynomial_factors_stay_below_and_fade_over_ten_years_above(self):
        relation = given("polynomial", (40, 90), 0.3, 0.005)
        assert ratios(relation, [20, 40, 90, 95, 100, 110]) == pytest.approx(
            [0.5, 0.5, 0.75, 0.875, 1.0, 1.0]
        )

    def test_the_age_effect_does_so_on_the_log_scale(self):
        relation = given("age-effect", (40, 90), -0.6, 0.4, 0.0, 0.0)
        assert np.log(ratios(relation, [20, 65, 90, 95, 101])) == pytest.approx(
            [-0.6, -0.4, -0.2, -0.1, 0.0], abs=1e-12
        )

    def test_stochastic_factors_reach_one_at_the_closing_age(self):
        relation = given("stochastic", (60, 100), -0.4)
        assert ratios(relation, [30, 60, 90, 100, 105]) == pytest.approx([0.6, 0.6, 0.9, 1, 1])

    def test_a_factor_below_zero_is_refused(self):
        with pytest.raises(ComputationError, match="not positive"):
            ratios(given("polynomial", (40, 90), -0.5, 0.01), [40, 90])


@pytest.mark.parametrize("form", FORMS)
def test_coefficients_by_path_equal_the_relation_path_by_path(form):
    relation = fit_relation(form, noisy(4)).relation
    drawn = relation.draw(np.random.default_rng(0), 3)
    log_rates = np.repeat(np.log(population().rates[0, :, :2, None]), 3, axis=2)
    together = relation.apply(log_rates, AGES, drawn)
    for path in range(3):
        alone = replace(relation, coefficients=drawn[:, path]).apply(log_rates[..., path], AGES)
        assert together[..., path] == pytest.approx(alone)


@pytest.mark.parametrize("size", [20, 65, 400])
@pytest.mark.parametrize("law", ["normal", "uniform", "exponential"])
def test_the_normality_test_agrees_with_scipy(size, law):
    sample = getattr(np.random.default_rng(size), law)(size=size)
    assert normality_p(sample) == pytest.approx(stats.normaltest(sample).pvalue, rel=1e-8, abs=0)


def test_drawn_coefficients_have_the_estimated_covariance():
    relation = fit_relation("polynomial", noisy(3), degree=2).relation
    drawn = relation.draw(np.random.default_rng(0), 40_000)
    assert np.cov(drawn) == pytest.approx(relation.covariance, rel=0.03)


class TestAllFits:
    def fit(self, own, national=None, **changes):
        options = {"form": "log-linear", "basis": "lives", "threshold": 10, "sub_periods": []}
        options |= {"period": (2011, 2020), "degrees": {"male": 1, "female": 2}}
        return fit_factors(own, national or population(), **options | changes)

    def test_too_high_a_threshold_names_the_cure(self):
        with pytest.raises(InputError, match="Lower the threshold"):
            self.fit(experience(population().rates), threshold=1e9)

    def test_a_sub_period_that_cannot_be_fitted_is_only_noted(self):
        own = experience(0.8 * population().rates, size=40)
        factors = self.fit(own, sub_periods=[(2011, 2018), (2020, 2020)])
        assert [fit.data.period for fit in factors.sexes["male"].sub_periods] == [(2011, 2018)]
        assert "2020-2020" in factors.not_fitted[0]

    @pytest.mark.parametrize("basis", ["lives", "amounts"])
    def test_the_example_gives_back_what_its_script_planted(self, basis):
        folder = needs.ROOT / "data"
        planted = runpy.run_path(folder / "make_portfolio.py")
        own = longevity.read_experience(folder / "experience.csv")
        national = longevity.read_population(folder / "population.csv")
        threshold = 10 if basis == "lives" else 25_000
        options = {"basis": basis, "threshold": threshold, "period": (2002, 2011)}
        for sex, fits in self.fit(own, national, **options).sexes.items():
            shares = planted["CLASS_SHARES"] * (
                planted["CLASS_PENSIONS"][sex] if basis == "amounts" else 1
            )
            mixture = np.log(np.average(np.exp(planted["CLASS_EFFECTS"]), weights=shares))
            truth, fit = np.add(planted["THETA"][sex], [mixture, 0]), fits.forms["log-linear"]
            assert np.all((fit.lower < truth) & (truth < fit.upper))
