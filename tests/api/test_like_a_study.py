"""The library gives the figures that a study with the same seed and settings reports."""

from functools import partial

import pytest

import longevity
from longevity.pipeline.resources import EXAMPLE
from longevity.study.load import load_study
from tests.support.studies import small_study


def test_the_example_from_public_calls(example_run):
    study = load_study(EXAMPLE / "study.yml", quick=True)
    reported, seed = longevity.open_run(example_run).results, study.seed
    counts = longevity.read_population(EXAMPLE / "population.csv")
    experience = longevity.read_experience(EXAMPLE / "experience.csv")
    portfolio = longevity.read_portfolio(EXAMPLE / "portfolio.csv", study.valuation_date)
    curve, terms = longevity.read_curve(EXAMPLE / "curve.csv"), study.valuation.terms()
    paths = study.population.paths * len(study.population.window(counts, study.year)[1])
    settings = dict(study.population) | {"paths": paths, "last_year": study.year - 1}
    population = longevity.project(counts, seed=seed, **settings)
    own = longevity.apply_experience(population, experience, **dict(study.experience))
    volatility = {"own_deaths": True, "amount_variation": study.capital.amount_variation}
    for key, var, size in (
        ("one_year", partial(longevity.one_year_var, **volatility), study.capital.refits),
        ("run_off", longevity.run_off_var, study.capital.paths),
    ):
        found = var(portfolio, own, curve, seed=seed, scenarios=size, terms=terms)
        expected = [reported[f"capital.{key}.{name}"] for name in ("bel", "scr", "scr_error")]
        assert [found.bel, found.scr, found.error] == pytest.approx(expected, rel=1e-9)
    data = {"sector": longevity.read_population(EXAMPLE / "sector.csv"), "experience": experience}
    data |= {"year": study.year}
    stress = longevity.danish_stress(counts, seed=seed, **data, **dict(study.danish))
    assert stress.level == pytest.approx(reported["danish.level_stress.unisex"])
    assert stress.unsystematic == pytest.approx(reported["danish.unsystematic_stress"])
    cost = stress.value(portfolio, curve, terms=terms)
    assert cost.scr == pytest.approx(reported["danish.own.scr"])


def test_a_study_runs_with_changed_settings(tmp_path):
    study = small_study(tmp_path / "study", population={})
    settings = {"population.last_year": 2010, "population.year_weights": {2005: 0}, "title": "A: b"}
    run = longevity.run_study(
        study, tmp_path / "run", settings=settings, quick=True, only="population", engine="builtin"
    )
    assert run.results["population.last_year"] == 2010
    assert (run.folder / "report.pdf").exists()
