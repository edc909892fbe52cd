"""`longevity backtest` on a study, on files and on a folder of populations."""

import pytest

import longevity
from tests.support import commands, trends
from tests.support.needs import ROOT

SMALL = ("--paths", 64, "--origins", 2004, "--set", "population.bootstraps=0")
COUNTS = {
    name: trends.population(n, ages=(64, 90), years=(1985, 2009)) for n, name in enumerate("AB")
}


def write_hmd(path, counts, values):
    lines = ["Nowhere, period 1x1", "", "  Year  Age  Female  Male  Total"]
    for t, year in enumerate(counts.years):
        for x, age in enumerate(counts.ages):
            male, female = values[:, x, t]
            lines.append(f"  {year}  {age}  {female:.2f}  {male:.2f}  {male + female:.2f}")
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")


@pytest.fixture
def folder(tmp_path):
    write_hmd(tmp_path / "A.Deaths_1x1.txt", COUNTS["A"], COUNTS["A"].deaths)
    write_hmd(tmp_path / "A.Exposures_1x1.txt", COUNTS["A"], COUNTS["A"].exposure)
    COUNTS["B"].to_frame().to_csv(tmp_path / "B.csv", index=False)
    (tmp_path / "README.md").write_text("Synthetic.", encoding="utf-8")
    return tmp_path


def test_a_folder_gives_the_librarys_scores_for_each_model(folder):
    models = ("--model", "lee-carter", "--model", "cbd", "--model", "li-lee")
    found = commands.longevity("backtest", folder, *models, *SMALL, "--json").json
    first, second = found["models"]
    own = longevity.backtest(COUNTS, seed=1, paths=64, origins=[2004], bootstraps=0, model="cbd")
    assert (first["model"], second["crps"]) == ("lee-carter", pytest.approx(own.crps))
    assert (list(second["by_population"]), second["forecasts"]) == (["A", "B"], 8)
    assert "references" in found["errors"][0]


def test_one_table_is_scored_in_words(folder):
    outcome = commands.longevity("backtest", "--data", folder / "B.csv", "--model", "apc", *SMALL)
    assert outcome.status == 0
    assert "horizon 5" in outcome.out
    assert "far from independent" in outcome.out


def test_a_study_lends_its_data_and_settings():
    study = ROOT / "data"
    arguments = ("--model", "apc", "--set", "population.start_years=[1990]", *SMALL, "--json")
    (found,) = commands.longevity("backtest", study, *arguments).json["models"]
    assert (found["model"], list(found["by_horizon"])) == ("apc", ["1", "5"])


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("--horizons", "1-5"), "whole numbers"),
        (("--model", "platt"), "Did you mean plat"),
        (("--data", "B.csv"), "Give one of these"),
        (("--set", "seed=2"), "population.KEY"),
        (("--origins", "2015"), "give origins between"),
        (("--set", "population.ages=70-90"), "65-89"),
    ],
)
def test_a_wrong_call_is_explained(folder, arguments, words):
    outcome = commands.longevity("backtest", folder, *arguments)
    assert (outcome.status, words in outcome.err) == (2, True), outcome.err


def test_half_a_pair_is_refused(folder):
    (folder / "A.Exposures_1x1.txt").unlink()
    assert "needs A.Exposures_1x1.txt" in commands.longevity("backtest", folder).err
