"""What still speaks of the example, once its study holds other files."""

import json
import shutil

from longevity.pipeline import resources
from longevity.pipeline.leftovers import leftovers
from longevity.pipeline.starter import write_starter
from longevity.study.load import load_study
from tests.support.commands import longevity
from tests.support.studies import PORTFOLIO, edit_a_death_count


def test_the_example_s_own_files_draw_no_warning(tmp_path):
    assert leftovers(load_study(resources.EXAMPLE / "study.yml")) == []
    assert leftovers(load_study(write_starter(tmp_path / "example"))) == []
    assert leftovers(load_study(write_starter(tmp_path / "thesis", thesis=True))) == []


def test_a_replaced_file_does_not_keep_the_example_s_source(tmp_path):
    study = write_starter(tmp_path)
    edit_a_death_count(tmp_path / "population.csv")
    (warning,) = leftovers(load_study(study))
    assert "Statistics Denmark" in warning
    assert warning.endswith("Rewrite inputs.population.source.")
    assert leftovers(load_study(study, ["inputs.population.source=CBS"])) == []


def test_check_names_the_title_the_scope_and_a_real_portfolio_called_synthetic(tmp_path):
    study = shutil.copytree(resources.EXAMPLE, tmp_path / "mine") / "study.yml"
    load_study(study).inputs.portfolio.path.write_text(PORTFOLIO)
    # With a problem, check stops before the chapters' fits.
    outcome = longevity("check", study, "--json", "--set=inputs.sector=absent.csv")
    warnings = " ".join(json.loads(outcome.out)["warnings"])
    assert "remove inputs.portfolio.synthetic" in warnings
    for key in ("title", "report.firm", "report.scope", "report.governance"):
        assert f"{key} is still" in warnings
