import numpy as np
import pytest

from longevity import fit
from longevity.models.family import MODELS
from tests.support.commands import longevity
from tests.support.needs import reference_file
from tests.support.surfaces import synthetic

COUNTS = synthetic("renshaw-haberman", lives=500_000)
KEYS = {"loglik", "deviance", "parameters", "observations", "bic", "converged"}


def written(path, counts):
    rows = (
        f"male,{counts.ages[x]},{counts.years[t]},{deaths},{counts.exposure[0, x, t]}\n"
        for (x, t), deaths in np.ndenumerate(counts.deaths[0])
    )
    path.write_text("sex,age,year,deaths,exposure\n" + "".join(rows), encoding="utf-8")
    return path


@pytest.fixture
def command(tmp_path):
    data = written(tmp_path / "synthetic.csv", COUNTS)
    return lambda *more: longevity("fit", "--data", data, "--sex", "male", *more)


@pytest.mark.parametrize("model", ["lee-carter", *MODELS, "plat-to-1945"])
def test_every_model_gives_the_librarys_figures(command, model):
    figures = command("--model", model, "--json").json
    assert set(figures) == KEYS and figures["converged"] is True
    assert figures["bic"] == pytest.approx(fit(model, COUNTS).statistics.bic)


def test_the_options_reach_the_fit(command):
    options = ("--clip-cohorts", 2, "--last-cohort", 1948, "--weight", "2010=0.5")
    expected = fit("plat-to-1948", COUNTS, clip_cohorts=2, weights={2010: 0.5}).statistics
    assert command("--model", "plat", *options, "--json").json["bic"] == pytest.approx(expected.bic)
    assert f"{expected.loglik:.2f}" in command("--model", "plat", *options).out


def test_a_model_of_ones_own_comes_from_a_file(command, tmp_path):
    own = tmp_path / "own.yml"
    own.write_text(
        "periods: [constant]\ncohort: constant\n"
        "constraints: [kappa1, gamma, {on: gamma, power: 1}]\n"
    )
    assert command("--model", own, "--json").json == command("--model", "apc", "--json").json


def test_li_lee_takes_reference_populations(command, tmp_path):
    other = synthetic("poisson-lee-carter", seed=4)
    options = ("--reference", written(tmp_path / "other.csv", other), "--json")
    expected = fit("li-lee", COUNTS, references={"other": other}).statistics
    assert command("--model", "li-lee", *options).json["bic"] == pytest.approx(expected.bic)


@pytest.mark.parametrize(
    ("options", "status", "message"),
    [
        (("--model", "plat", "--ages", "70-71"), 1, "not identified"),
        (("--model", "plot"), 2, "Did you mean plat?"),
        (("--model", "li-lee"), 2, "reference population"),
        (("--model", "absent.yml"), 2, "absent.yml"),
        (("--model", "cbd", "--last-cohort", 1945), 2, "no cohort effect"),
        (("--weight", "2010"), 2, "YEAR=WEIGHT"),
        (("--ages", "70"), 2, "such as 55-89"),
    ],
)
def test_a_failure_prints_its_reason_and_no_figures(command, options, status, message):
    outcome = command(*options, "--json")
    assert (outcome.status, outcome.out) == (status, "")
    assert message in outcome.err


@pytest.mark.parametrize(("model", "note"), [("lee-carter", "Half a death"), ("apc", "Nobody")])
def test_cells_without_deaths_are_listed_beside_the_json(model, note):
    deaths, exposures = (reference_file(f"hmd/DNK.{n}_1x1.txt") for n in ("Deaths", "Exposures"))
    files = ("--deaths", deaths, "--exposures", exposures)
    cells = ("--sex", "female", "--ages", "0-100", "--years", "1980-2009")
    outcome = longevity("fit", *files, *cells, "--model", model, "--json")
    assert outcome.json["observations"] == 3030
    assert note in outcome.err and outcome.err.count("female aged") == 9
