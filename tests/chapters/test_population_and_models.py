"""The population and model-risk chapters under settings far from the example's."""

import html
import re

import pytest

from tests.support import commands
from tests.support.studies import SMALL, small_study

OWN = {
    "name": "two-slopes",
    "periods": ["constant", "falling"],
    "cohort": "constant",
    "constraints": ["kappa1", "kappa2", *({"on": "gamma", "power": n} for n in range(3))],
}
LOOSE = {"name": "loose", "periods": ["constant"], "cohort": "constant"}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("models")
    population = {"start_years": [1988, 1993], "year_weights": {2011: 0, 2012: 0.15}}
    population |= {"model": OWN, "excess_fade": 0.25, "closure": "kannisto"}
    published = [{"source": "Bureau", "year": 2050, "male": {0: 84.0, 65: 21.0}}]
    study = small_study(
        folder / "study",
        inputs={"population": "population.csv"},
        population=SMALL["population"] | population,
        models={"compared": ["apc", "cbd", LOOSE], "examined": OWN, "published": published},
    )
    results = commands.run(folder / "run", study, "--only", "models")
    page = (folder / "run" / "report.html").read_text(encoding="utf-8")
    return results, " ".join(html.unescape(re.sub(r"<[^>]*>", "", page)).split())


pytestmark = pytest.mark.xdist_group("model-chapters")


def test_a_users_own_model_drives_the_population_chapter(run):
    results, text = run
    assert results["population.model"] == "two-slopes"
    assert 16 < results["population.e65_cohort_2013.male.best"] < 21
    for true in (
        "ln m = a + κ₁ + (x̄ − x) κ₂ + γ",
        "Kannisto’s logistic",
        "0% for 2011",
        "loses 25%",
    ):
        assert true in text
    for false in ("singular vectors", "Jarque"):
        assert false not in text


def test_without_a_portfolio_life_expectancies_are_compared(run):
    results, text = run
    assert (results["models.compared"], results["models.failed"]) == (3, 1)
    own = results["models.model.two-slopes.expectancy.male"]
    assert own == pytest.approx(results["population.e65_cohort_2013.male.best"], abs=1.0)
    assert not any(key.endswith("bel") for key in results if key.startswith("models."))
    for part in ("compares life expectancies only", "is not identified", "Bureau"):
        assert part in text
