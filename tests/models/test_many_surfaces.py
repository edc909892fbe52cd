import pickle
from dataclasses import replace

import numpy as np
import pytest

from longevity import InputError
from longevity.core import blocks
from longevity.core.blocks import Block
from longevity.models import likelihood
from longevity.models.many_surfaces import Refitter, with_year
from longevity.models.maximum_likelihood import fit_model
from longevity.models.poisson_deaths import poisson_deaths
from longevity.models.solver import batch
from longevity.models.solver.newton import curvature_at
from longevity.models.solver.search import NotConvergedError
from longevity.projection.family.bootstrap import bootstrap, deaths_at, redrawn_deaths
from longevity.projection.family.standard_errors import covariance, standard_errors
from tests.support.surfaces import AGES, YEARS, synthetic

BOTH = ("male", "female")
KINDS = ["poisson-lee-carter", "plat", "plat-to-1945", "m7", "m8", "renshaw-haberman"]
CHOICES = {"weights": np.where(YEARS == 2005, 0.0, 1.0 - 0.5 * (YEARS > 2013)), "clip_cohorts": 2}


def thin_corner(deaths):
    counts = synthetic("apc")
    counts.exposure[0, 0, -1] *= deaths / counts.deaths[0, 0, -1]
    counts.deaths[0, 0, -1] = deaths
    return fit_model("apc", counts)


@pytest.mark.parametrize("model", KINDS)
def test_batched_refits_are_plain_fits(model):
    counts = synthetic(model, lives=200_000, sexes=BOTH)
    fit = fit_model(model, counts, **CHOICES)
    deaths = redrawn_deaths(fit, "semiparametric", Block(1, 0, 70))
    refits = pickle.loads(pickle.dumps(Refitter.of(fit))).refit(deaths)
    assert refits.converged.all()
    for i in (0, 40, 69):
        plain = fit_model(model, replace(counts, deaths=deaths[i]), **CHOICES)
        assert refits.vectors[i] == pytest.approx(plain.vectors, abs=1e-6)


@pytest.mark.parametrize("model", KINDS)
def test_refits_after_one_more_year_are_plain_fits(model):
    counts = synthetic(model, lives=200_000, sexes=BOTH)
    fit = fit_model(model, counts.select(years=(2000, 2014)), clip_cohorts=2)
    longer = with_year(fit, counts.deaths[..., -1], counts.exposure[..., -1])
    last = np.random.default_rng(0).poisson(1.03 * counts.deaths[..., -1], (3, *fit.a.shape))
    refits = Refitter.of(longer).refit_last_year(last)
    counts.deaths[..., -1] = last[2]
    plain = fit_model(model, counts, clip_cohorts=2)
    assert refits.vectors[2] == pytest.approx(plain.vectors, abs=1e-6)


@pytest.mark.parametrize("model", ["m7", "poisson-lee-carter"])
def test_newtons_method_takes_over_where_the_batch_gives_up(model, monkeypatch):
    fit = fit_model(model, synthetic(model))
    deaths = redrawn_deaths(fit, "residual", Block(1, 0, 3))
    batched = Refitter.of(fit).refit(deaths)
    monkeypatch.setattr(batch, "_MOST_STEPS", 1)
    assert Refitter.of(fit).refit(deaths).vectors == pytest.approx(batched.vectors, abs=1e-7)


def test_a_surface_without_a_maximum_is_marked_and_spoils_no_other():
    fit = thin_corner(3)
    deaths = np.repeat(fit.counts.deaths[None], 3, axis=0)
    deaths[1, 0, 0, -1], deaths[2, 0, 0, -1] = 0, 3000
    refits = Refitter.of(fit).refit(deaths)
    assert refits.converged.tolist() == [True, False, True]
    assert np.isnan(refits.a[1]).all()
    assert refits.vectors[0] == pytest.approx(fit.vectors)
    assert refits.predictor[2, 0, 0, -1] - fit.predictor[0, 0, -1] == pytest.approx(np.log(1000))


def test_wrong_surfaces_are_refused():
    fit = fit_model("apc", synthetic("apc"))
    for deaths in (fit.counts.deaths, -fit.counts.deaths[None], np.nan * fit.counts.deaths[None]):
        with pytest.raises(InputError, match="eaths"):
            Refitter.of(fit).refit(deaths)


@pytest.mark.parametrize("method", ["semiparametric", "residual"])
@pytest.mark.parametrize("model", ["poisson-lee-carter", "plat", "m6"])
def test_bootstraps_give_the_spread_of_likelihood_theory(model, method):
    fit = fit_model(model, synthetic(model, lives=1e6), clip_cohorts=2)
    (design,), (vector,) = fit.designs, fit.vectors
    errors = np.sqrt(np.diag(curvature_at(design, vector).inverse()))
    errors *= np.sqrt(fit.statistics.dispersion) if method == "residual" else 1.0
    drawn = bootstrap(fit, 1000, 7, method).vectors[:, 0, design.free]
    assert drawn.std(axis=0) == pytest.approx(errors, rel=0.1)
    assert np.abs((drawn.mean(axis=0) - vector[design.free]) / errors).max() < 0.25


@pytest.mark.parametrize("method", ["semiparametric", "residual", "normal"])
def test_replicates_depend_on_the_seed_alone(method):
    class Elsewhere:
        def map(self, work, todo):
            work = pickle.loads(pickle.dumps(work))
            return reversed([work(block) for block in reversed(todo)])

    fit = fit_model("plat", synthetic(sexes=BOTH), clip_cohorts=4)
    here = bootstrap(fit, 130, 1, method)
    with blocks.using(Elsewhere()):
        assert np.array_equal(bootstrap(fit, 130, 1, method).vectors, here.vectors)
    assert not np.allclose(bootstrap(fit, 130, 2, method).a, here.a)
    assert abs(np.corrcoef(here.a[:, :, 0].T)[0, 1]) < 0.3
    assert here.gamma.sum(axis=-1) == pytest.approx(0, abs=1e-8)


def test_histories_without_a_maximum_are_redrawn_unless_they_are_many():
    replicates = bootstrap(thin_corner(3), 400, 1)
    assert np.isfinite(replicates.vectors).all()
    assert replicates.redrawn == pytest.approx(400 / np.expm1(3), abs=12)
    with pytest.raises(NotConvergedError, match="clip cohorts"):
        bootstrap(thin_corner(0.7), 100, 1)


@pytest.mark.parametrize("link", ["log", "logit"])
def test_deaths_come_back_from_their_deviance_residuals(link):
    expected, lives = np.array([0.01, 0.7, 5.0, 5.0, 3e4]), np.array([2.0, 50.0, 6.0, 1e4, 1e5])
    residuals = np.repeat(np.r_[-6:6.1:0.25, 1e-7, -1e-3][:, None], 5, axis=1)
    deaths = deaths_at(residuals, expected, lives if link == "logit" else None)
    back = np.sign(deaths - expected) * np.sqrt(likelihood.deviances(link, deaths, lives, expected))
    inside = (deaths > 0) & ((deaths < lives) | (link == "log"))
    assert back[inside] == pytest.approx(residuals[inside], abs=1e-5)
    assert (~inside).any() and np.all(np.abs(back[~inside]) <= np.abs(residuals[~inside]))


def test_poisson_deaths_are_those_that_numpy_draws():
    means = np.r_[0.0, 10.0, np.geomspace(0.01, 1e6, 200)]
    ours = poisson_deaths(np.random.default_rng(1), means, 100)
    assert np.array_equal(ours, np.random.default_rng(1).poisson(means, (100, len(means))))


def test_plats_covariance_is_the_inverse_outer_product_of_the_scores():
    from scipy.linalg import null_space

    fit = fit_model("plat-to-1945", synthetic("plat-to-1945"), clip_cohorts=4)
    (design,), (vector,) = fit.designs, fit.vectors
    within = np.eye(len(vector))[:, design.free] @ null_space(design.constraints[0][:, design.free])
    slopes = [design.predictor(vector + step) - design.predictor(vector) for step in within.T]
    scores = np.array(slopes) * (fit.counts.deaths - fit.fitted_deaths)[fit.weights > 0]
    plain = within @ np.linalg.inv(scores @ scores.T) @ within.T
    assert covariance(design, vector) == pytest.approx(plain, rel=1e-6, abs=1e-12)


def test_normal_draws_move_a_and_gamma_by_their_standard_errors():
    fit = fit_model("plat", synthetic())
    drawn, errors = bootstrap(fit, 3000, 1, "normal"), standard_errors(fit)
    assert drawn.a.std(axis=0) == pytest.approx(errors.a, rel=0.06)
    assert drawn.gamma.std(axis=0) == pytest.approx(errors.gamma, rel=0.06)
    assert (drawn.kappa == fit.kappa).all() and errors.a.shape == (1, len(AGES))
    model = "renshaw-haberman-simple"
    with pytest.raises(InputError, match="Use a bootstrap"):
        bootstrap(fit_model(model, synthetic(model)), 10, 1, "normal")
