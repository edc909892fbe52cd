import csv
from dataclasses import replace

import numpy as np
import pytest

import longevity
from longevity.chapters.population import ag
from longevity.core.blocks import Block
from longevity.core.errors import ComputationError
from longevity.experience.combined import for_portfolio
from longevity.experience.relations import Relation
from longevity.pipeline import store
from longevity.projection.protocol import next_exposure
from longevity.study.assumptions import assumptions
from longevity.study.schema import Study
from tests.support.europe import europe

OWN, GROUP, _ = europe()
PENSIONS = longevity.Portfolio.of(["male", "female"], [70, 75], 1000)
CURVE = longevity.Curve.flat(0.02)


def project(model="ag2024", **settings):
    settings = {"references": {"Europe": GROUP}, "paths": 128, "horizon": 60} | settings
    return longevity.project(OWN, seed=1, model=model, **settings)


def log_forces(projection):
    return np.log(-np.log1p(-projection.best_estimate.q[:, :-1]))


@pytest.fixture(scope="module")
def projection():
    return project()


@pytest.fixture(scope="module")
def rows(projection):
    header, rows = ag.exhibits(projection.windows).exports["ag-parameters"]
    return [header, *rows]


def read(rows, folder):
    with (folder / "parameters.csv").open("w", newline="") as file:
        csv.writer(file).writerows(rows)
    return longevity.read_ag_parameters(folder / "parameters.csv")


def test_the_best_estimate_has_all_shocks_zero():
    plain = project("ag2020", ag={"reference_years": "1970-2019"})
    found = plain.windows.fits[0].parameters
    (theta,), (c,), (a,) = found.series.theta, found.series.c, found.series.a
    index = found.common.index[0, :, -1] + 10 * theta
    kappa = c * (1 - a**10) / (1 - a) + a**10 * found.own.index[0, :, -1]
    common, own = found.common, found.own
    expected = common.a + common.b * index[:, None] + own.a + own.b * kappa[:, None]
    assert log_forces(plain)[:, :21, 9] == pytest.approx(expected[0])


def test_factors_and_parameter_risk_leave_the_table_as_it_is(projection):
    wider = project(bootstraps=64)
    assert np.array_equal(wider.best_estimate.q, projection.best_estimate.q)
    assert len(wider.simulator.level) > 60
    relations = dict.fromkeys(projection.sexes, Relation.log_linear(-0.2, 1.0))
    lighter = log_forces(for_portfolio(projection, relations))
    assert lighter[:, :21] == pytest.approx(log_forces(projection)[:, :21] - 0.2)


def test_the_innovations_have_their_covariance(projection):
    paths = projection.simulator
    drawn = paths.index_paths(Block(1, 0, 20_000), 1)[1].reshape(4, -1)
    assert np.cov(drawn) == pytest.approx(paths.series.covariance[0], abs=0.006)


def test_the_excess_is_even_from_55_and_fades(projection):
    excess = log_forces(projection) - log_forces(project(ag={"excess": {}}))
    by_year = np.array([0, 0, 3.4565, 3.3622, 0.75 * 3.3622, 0.75**2 * 3.3622]) / 36
    assert excess[1, :, :6] == pytest.approx(np.tile(by_year, (50, 1)), abs=1e-9)


def test_both_closures_agree_in_the_last_year_of_data(projection):
    closed = projection.recipe.verbs.closed(projection.windows.fits[0])
    rates = (closed.common.latest + closed.own.latest)[0, ..., None]
    yearly = projection.closure.close(rates[:, :21], OWN.ages)
    assert projection.closure.close(rates, closed.ages) == pytest.approx(yearly)


@pytest.mark.parametrize(
    ("model", "settings"),
    [
        ("ag2020", {"ag": {"reference_years": "1970-2019"}}),
        ("li-lee", {"start_years": [1980], "bootstraps": 0, "year_weights": {2000: 0.5, 2020: 1}}),
    ],
)
def test_next_year_is_a_plain_refit_of_everything(model, settings):
    found = project(model, **settings)
    recipe, (fit,), block = found.recipe, found.windows.fits, Block(5, 0, 4)
    learner = recipe.verbs.learner(fit, found.windows.bootstrapped[0], recipe)
    rng, exposure = np.random.default_rng(0), next_exposure(fit.counts)
    rates = np.exp(found.simulator.log_rates(block, 1)[:, :, 0]).transpose(2, 0, 1)
    deaths = rng.poisson(exposure * rates).astype(float)
    elsewhere = rng.poisson(learner.expected_elsewhere(block)).astype(float)
    quick = learner.learn_jointly(deaths, elsewhere, block).bands(np.arange(4), 30).whole()

    # The AG's reference holds the population, and Li-Lee's does not.
    reference = elsewhere[2] + deaths[2] * (model != "li-lee")
    assert reference.sum() == pytest.approx(GROUP.deaths[..., -1].sum(), rel=0.05)
    plain = replace(recipe, references={"": GROUP.with_year(reference, next_exposure(GROUP))})
    if model != "li-lee":
        edition = replace(recipe.model.edition, reference_years=(1970, 2020))
        plain = replace(plain, model=replace(recipe.model, edition=edition))
    refit = plain.fit(fit.counts.with_year(deaths[2], exposure))
    slow = plain.simulator(refit).without_process_risk().log_rates(Block(0, 0, 1), 30)
    assert quick[..., 2] == pytest.approx(slow[..., 0], abs=2e-5)


def test_a_run_s_parameters_give_its_table_and_much_the_same_capital(projection, rows, tmp_path):
    published = project(
        "ag2022", references=None, ag_parameters=read(rows, tmp_path), ag={"excess_fade": 0.25}
    )
    assert published.best_estimate.q == pytest.approx(projection.best_estimate.q, rel=1e-12)
    ours, theirs = (
        longevity.one_year_var(PENSIONS, each, CURVE, scenarios=256)
        for each in (projection, published)
    )
    assert [each.refits.lessons.indices_only for each in (ours, theirs)] == [False, True]
    assert theirs.standard_deviation == pytest.approx(ours.standard_deviation, rel=0.1)
    store.save(published, tmp_path / "kept")
    assert np.array_equal(store.load(tmp_path / "kept").sample(3), published.sample(3))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda rows: [r for r in rows if r[0] != "theta"], "but not theta"),
        (lambda rows: [r for r in rows if r[:3] != ["B", "male", 80]], "no B of the males .* 80"),
        (lambda rows: rows[:-1], "no cov_delta_female_delta_female"),
        (lambda rows: [*rows[:-1], [*rows[-1][:4], -1]], "not positive definite"),
        (lambda rows: [*rows, ["a", "male", "", "", 0.5]], "another value"),
        (lambda rows: [*rows, ["Theta", "male", "", "", 0.5]], "Theta"),
    ],
)
def test_a_faulty_file_is_refused(rows, change, message, tmp_path):
    with pytest.raises(longevity.InputError, match=message):
        read(change(rows), tmp_path)


def test_an_exploding_deviation_is_refused(rows, tmp_path):
    changed = [[*r[:4], 1.05] if r[:2] == ["a", "male"] else r for r in rows]
    with pytest.raises(ComputationError, match=r"males' deviation .* a = 1\.0500"):
        project(references=None, ag_parameters=read(changed, tmp_path), ag={"excess_fade": 0.25})


def test_the_assumptions_say_where_the_fit_stops():
    given = {"format": 2, "valuation_date": "2026-03-31", "population": {"model": "ag2024"}}
    study = Study.model_validate(given | {"inputs": {"population": "population.csv"}})
    said = {subject: text for subject, text, _ in assumptions(study, ["population"])}
    assert "no year after 2019" in said["Exceptional years"]


def test_the_report_says_where_a_study_departs_from_its_edition():
    changed = project(last_year=2018, ag={"constant": False, "closure": "yearly"})
    assert ag.exhibits(changed.windows).phrases["ag.departures"] == (
        "the population's years, the reference's years, the ages, the constant and the closure"
    )


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"model": "plat", "ag": {"constant": False}}, "population.ag applies only"),
        ({"closure": "denuit-goderniaux"}, "no other closure"),
        ({"year_weights": {2010: 0}}, "no weights"),
        ({"dynamics": "arima"}, "does not apply"),
        ({"start_years": [1983, 1990], "ag": {"closure": "yearly"}}, "one window"),
        ({"model": "ag2020", "ag": {"excess": {"male": {2022: 1}}}}, "excess_fade"),
        ({"ag": {"excess": {"male": {2022: 1}}}}, "females"),
    ],
)
def test_no_setting_is_ignored(settings, message):
    with pytest.raises(longevity.InputError, match=message):
        project(**settings)
