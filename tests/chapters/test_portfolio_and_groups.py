"""The chapters on portfolio factors and on groups, built on real English data."""

import json

import numpy as np
import pytest

from tests.support import commands
from tests.support.needs import reference_file


def build(folder, **settings):
    def file(name, **how):
        return {"path": str(reference_file(name)), **how}

    deciles = {"columns": {"group": "imd10"}}
    inputs = {
        "deaths": file("hmd/GBRTENW.Deaths_1x1.txt"),
        "exposures": file("hmd/GBRTENW.Exposures_1x1.txt"),
        "experience": file(
            "experience/cmi_male_pensioners_1983_2003.csv",
            columns={"deaths": "deaths_derived"},
            sex="male",
        ),
        "groups": {
            "deaths": file("experience/england_imd10_deaths.csv", **deciles),
            "exposures": file("experience/england_imd10_population.csv", **deciles),
        },
    }
    population = {"ages": "30-98", "start_years": [1980]}
    study = {"valuation_date": "2016-12-31", "inputs": inputs, "population": population}
    (folder / "study.yml").write_text(json.dumps(study | settings), encoding="utf-8")
    only = ("--only", "portfolio", "--only", "groups")
    results = commands.run(folder / "run", folder / "study.yml", "--jobs", 1, *only)
    return results, " ".join((folder / "run" / "report.html").read_text(encoding="utf-8").split())


@pytest.fixture(scope="module")
def england(tmp_path_factory):
    return build(tmp_path_factory.mktemp("england"), groups={"synthetic_panel": 10_000})


@pytest.mark.parametrize("sex", ["male", "female"])
def test_mortality_falls_from_the_most_to_the_least_deprived(england, sex):
    results, report = england

    def by_decile(name):
        return [results[f"groups.{name}.{sex}.{n}"] for n in range(1, 11)]

    assert by_decile("class") == [str(n) for n in range(1, 11)]
    assert np.all(np.diff(by_decile("actual_to_expected")) < 0)
    assert np.all(np.diff(by_decile("odds_ratio")) < 0)
    assert np.all(np.diff(by_decile("life_expectancy")) > 0)
    assert "They fall with every step" in report


def test_a_studys_own_groups_replace_the_synthetic_panel(england):
    assert "synthetic panel" not in england[1].lower()
    assert "synthetic data" not in england[1].lower()


def test_real_pensioners_outlive_the_population(england):
    results, report = england
    assert results["portfolio.basis"] == "lives"
    assert 0.7 < results["portfolio.actual_to_expected.male.lives"] < 1.0
    assert results["portfolio.log_r_squared.male.log-linear"] > 0.9
    assert "no experience for women" in report


def test_the_misfit_that_early_retirements_cause_is_reported(england):
    results, report = england
    assert "misses the deaths of men aged 60–69" in report
    assert results["portfolio.test.ages"] == "failed"


def test_stochastic_factors_on_real_pensioners_and_classes_that_cannot_be_fitted(tmp_path):
    results, report = build(
        tmp_path, experience={"relation": "stochastic"}, groups={"years": "2015-2016"}
    )
    assert results["portfolio.stochastic.male.mean"] < 0
    assert results["portfolio.width.male.relation"] > 0
    assert "our scenarios include basis risk" in report
    assert "cannot carry the model" in report
    assert "needs 4 years" in report
