"""Our fits against those of StMoMo; `stmomo.md` gives the source."""

import csv
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import longevity
from longevity.assessment.comparison import likelihood_ratio
from longevity.models.solver.newton import curvature_at
from tests.support.needs import hmd

pytestmark = pytest.mark.xdist_group("stmomo")
KEY = ("country", "sex", "age_min", "age_max", "year_min", "year_max", "model")


def table(name):
    with (Path(__file__).parent / name).open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def key(row):
    return tuple(row[column] for column in KEY)


def label(row):
    return f"{row['country']}-{row['model']}"


FITS, RATES = table("stmomo_fits.csv"), table("stmomo_rates.csv")
RENSHAW_HABERMAN = [row for row in FITS if row["model"].startswith("renshaw")]


@cache
def fitted(country, sex, youngest, oldest, first, last, model):
    ages, years = (int(youngest), int(oldest)), (int(first), int(last))
    return longevity.fit(model, hmd(country).select(ages=ages, years=years, sex=sex))


@pytest.mark.parametrize("row", [row for row in FITS if row["converged"] == "true"], ids=label)
def test_the_likelihood_is_stmomos(row):
    fit = fitted(*key(row))
    assert fit.model.link == row["link"]
    assert fit.statistics.loglik == pytest.approx(float(row["loglik"]), abs=0.01)
    assert fit.statistics.deviance == pytest.approx(float(row["deviance"]), abs=0.02)
    assert fit.statistics.parameters == int(row["parameters"])
    assert fit.statistics.observations == int(row["observations"])


@pytest.mark.parametrize("row", RENSHAW_HABERMAN, ids=label)
def test_renshaw_haberman_reaches_a_maximum_at_least_as_high(row):
    fit = fitted(*key(row))
    (design,), (vector,) = fit.designs, fit.vectors
    score = design.score(vector, design.deaths - fit.fitted_deaths.ravel())
    assert np.abs(score[design.free]).max() < 1e-4
    assert np.linalg.eigvalsh(curvature_at(design, vector).matrix)[0] > 0
    if row["loglik"]:
        assert fit.statistics.loglik >= float(row["loglik"]) - 1e-4
        assert fit.statistics.parameters == int(row["parameters"])
    if row["model"] == "renshaw-haberman":
        simple = fitted(*key(row)[:-1], "renshaw-haberman-simple")
        assert likelihood_ratio(simple, fit).statistic > 0


@pytest.mark.parametrize("case", {key(row): row for row in RATES}.values(), ids=label)
def test_fitted_and_forecast_rates_are_stmomos(case):
    fit, rows = fitted(*key(case)), [row for row in RATES if key(row) == key(case)]
    log_rates = fit.fitted_log_rates[0]
    if any(row["kind"] == "forecast" for row in rows):
        drift = np.diff(fit.kappa[0]).mean(axis=1, keepdims=True)
        future = fit.a[0, :, None] + fit.b[0].T @ (fit.kappa[0, :, -1:] + drift * np.arange(1, 51))
        log_rates = np.hstack([log_rates, fit.to_log_rates(future)])
    for row in rows:
        m = np.exp(
            log_rates[int(row["age"]) - fit.counts.ages[0], int(row["year"]) - fit.counts.years[0]]
        )
        ours = m if row["rate_type"] == "m" else -np.expm1(-m)
        assert ours == pytest.approx(float(row["rate"]), rel=1e-5), row


def test_a_maximum_of_cancelling_terms_is_refused_and_the_usual_constraint_mends_it():
    women = hmd("NLD").select(ages=(40, 90), years=(1970, 2019), sex="female")
    with pytest.raises(longevity.ComputationError, match=r"cancel.*haberman-simple-detrended"):
        longevity.fit("renshaw-haberman-simple", women, clip_cohorts=3)
    fit = longevity.fit("renshaw-haberman-simple-detrended", women, clip_cohorts=3)
    assert np.abs(fit.gamma).max() < 1
    assert fit.gamma[0] @ fit.cohorts == pytest.approx(0, abs=1e-7)
