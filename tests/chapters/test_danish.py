import pytest

from longevity.chapters.plan import plan
from longevity.core.errors import InputError
from longevity.study.schema import Study
from longevity.study.settings.danish import DanishSettings
from tests.support import commands
from tests.support.danish import AGES, BENCHMARK, example
from tests.support.needs import RELEASE, ROOT

DATA = ROOT / "data"


@pytest.mark.parametrize(
    ("inputs", "include", "built"),
    [
        ({"population", "experience"}, False, False),
        ({"population"}, True, True),
        ({"population", "sector"}, False, True),
        ({"population", "benchmark_trend"}, False, True),
        ({"sector"}, True, False),
    ],
)
def test_which_studies_get_the_chapter(inputs, include, built):
    study = Study(valuation_date="2012-12-31", inputs={}, danish={"include": include})
    assert ("danish" not in plan(study, inputs).left_out) == built


def test_the_windows_follow_the_valuation_the_data_and_the_settings():
    national, usual = example("population"), DanishSettings()
    assert usual.trend_span(national, 2013) == (1983, 2012)
    assert usual.trend_span(national, 2019) == (1993, 2012)
    assert usual.trend_span(national, 1990) == (1974, 1989)
    assert usual.level_span(example("sector"), 2011) == (2008, 2010)
    assert DanishSettings(trend_years=10, trend_end=2009).trend_span(national, 2013) == (2000, 2009)
    assert usual.published_year(2024) == 2022
    with pytest.raises(InputError, match=r"danish\.level_end"):
        DanishSettings(level_end=2012).level_span(national, 2010)
    with pytest.raises(InputError, match=r"danish\.calibration_ages"):
        DanishSettings(calibration_ages=(30, 105)).calibrated_ages(0)


def built(folder, inputs):
    lines = "".join(f"  {name}: '{path}'\n" for name, path in inputs.items())
    study = folder / "study.yml"
    study.write_text(f"valuation_date: 2012-12-31\ninputs:\n{lines}", encoding="utf-8")
    results = commands.run(folder / "run", study, "--only", "danish")
    page = (folder / "run" / "report.html").read_text(encoding="utf-8")
    return results, " ".join(page.split())


def test_the_chapter_with_every_input(tmp_path):
    folders = {"population": DATA, "curve": DATA, "portfolio": DATA / "thesis"}
    folders |= {"sector": RELEASE, "experience": RELEASE}
    results, page = built(tmp_path, {name: at / f"{name}.csv" for name, at in folders.items()})
    own, paper, standard = (results[f"danish.{n}.scr"] for n in ("own", "published", "standard"))
    assert 0 < own < paper < standard < 0.1 * results["danish.bel"]
    poisson = 2.6 / (5 * results["danish.expected_deaths"]) ** 0.5
    assert results["danish.unsystematic_stress"] == pytest.approx(poisson)
    used, unbiased, papers = (
        results[f"danish.reading.{name}.scr"] for name in ("centred", "unsmoothed", "exact-age")
    )
    assert own == used < unbiased < papers
    assert "smooths that year twice" in page
    assert "light year leaves" not in page
    assert "Data ends at age 98" in page
    assert results["danish.test.fit"] == "passed"


def test_the_chapter_with_published_tables_and_no_company(tmp_path):
    inputs = {"population": DATA / "population.csv"}
    for name in ("level", "trend"):
        men, women = getattr(BENCHMARK, name)
        rows = "".join(f"{x};{women[x]:.9f};{men[x]:.9f}\n" for x in AGES)
        inputs[f"benchmark_{name}"] = tmp_path / f"{name}.csv"
        inputs[f"benchmark_{name}"].write_text(f"Alder;Kvinder;Mænd\n{rows}", encoding="utf-8")
    results, page = built(tmp_path, inputs)
    assert results["danish.benchmark_year"] == 2011
    assert "danish.own.scr" not in results
    for said in ("national data stands in", "taken to be that of 2011", "no unsystematic part"):
        assert said in page
