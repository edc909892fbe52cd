import json

from tests.support import commands
from tests.support.needs import ROOT

STUDY = {
    "valuation_date": "2013-12-31",
    "inputs": {"population": str(ROOT / "data" / "population.csv"), "curve": {"flat": 0.03}},
    "population": {"ages": "60-90", "start_years": [1985], "bootstraps": 0},
    "prices": {"quotes": [{"sex": "male", "age": 75, "rate": 0.03}]},
}


def test_the_chapter_runs_without_classes_or_a_portfolio_on_the_study_s_quote(tmp_path):
    (tmp_path / "study.yml").write_text(json.dumps(STUDY), encoding="utf-8")
    results = commands.run(tmp_path / "run", tmp_path / "study.yml", "--only", "prices")
    assert 0 < results["prices.bond.best_estimate"] < results["prices.bond.time_consistent"] < 1
    assert results["prices.quotes"] == "given"
    assert "prices.annuities.premium" not in results
    report = " ".join((tmp_path / "run" / "report.html").read_text(encoding="utf-8").split())
    assert "no q-forward on women" in report
    assert "illustrative" not in report.lower()
