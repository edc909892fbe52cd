"""Each chapter's checks, on studies that a run would refuse, and against a run's own warnings."""

import json

import pytest

from longevity.chapters.plan import declared
from longevity.pipeline import resources
from tests.support.commands import longevity
from tests.support.needs import reference_file
from tests.support.studies import small_study


def checked(study, *settings):
    outcome = longevity("check", study, "--json", *(f"--set={each}" for each in settings))
    found = json.loads(outcome.out)
    assert outcome.status == (2 if found["problems"] else 0)
    return found


@pytest.mark.parametrize(
    ("chapter", "settings", "message"),
    [
        ("population", ["population.degree=20", "population.ages=55-70"], "degree 20 needs more"),
        ("portfolio", ["experience.relation=stochastic", "experience.years=2011-2012"], "years of"),
        ("danish", ["danish.include=true", "danish.calibration_ages=100-110"], "two ages or more"),
        ("models", ["models.ages=20-130"], "models.ages"),
        ("learning", ["learning.age=30"], "age 30"),
        ("prices", ["prices.age=30"], "Check prices.age"),
        ("prices", ["prices.quotes=[{sex: male, age: 30, rate: 0.001}]"], "q-forward is on age 30"),
    ],
)
def test_a_setting_that_the_data_cannot_meet_is_refused(tmp_path, chapter, settings, message):
    others = [name for name, each in declared().items() if name != chapter and not each.foundation]
    (problem,) = checked(small_study(tmp_path, leave_out=others), *settings)["problems"]
    assert message in problem


def test_classes_that_cannot_be_fitted_draw_a_warning(tmp_path):
    groups = {"synthetic_panel": 10_000, "years": "1950-1960"}
    found = checked(small_study(tmp_path, groups=groups, leave_out=["capital", "prices"]))
    assert "The classes of men are not fitted" in " ".join(found["warnings"])


def test_a_portfolio_without_amounts_is_refused(tmp_path):
    study = small_study(tmp_path, leave_out=["models", "learning", "prices"])
    (tmp_path / "portfolio.csv").write_text("sex,age,amount\nmale,70,0\n")
    assert "nothing to value" in " ".join(checked(study)["problems"])


def test_a_country_too_small_for_its_youngest_ages_gets_advice_that_works(tmp_path):
    inputs = {
        name.lower(): str(reference_file(f"hmd/ISL.{name}_1x1.txt"))
        for name in ("Deaths", "Exposures")
    }
    study = small_study(tmp_path, valuation_date="2021-12-31", inputs=inputs, population={})
    (problem,) = checked(study)["problems"]
    ages = problem.rpartition("Set population.ages to ")[2].rstrip(".")
    assert checked(study, f"population.ages={ages}")["problems"] == []
    assert checked(study, "format=2", "population.start_years=[2002]")["problems"] == []


def test_every_warning_is_one_that_the_report_gives(example_run):
    warnings = checked(resources.EXAMPLE / "study.yml", "draft=true")["warnings"]
    printed = "".join(
        "".join(output.get("text", ""))
        for path in example_run.glob("notebooks/*.ipynb")
        for cell in json.loads(path.read_bytes())["cells"]
        for output in cell.get("outputs", ())
    )
    of_chapters = [warning for warning in warnings if "discount curve is of" not in warning]
    assert len(of_chapters) > 5
    assert [warning for warning in of_chapters if warning not in printed] == []
