"""What the summary and the chapter on capital say under each reported measure and each basis."""

import re
from copy import copy
from dataclasses import replace

import pytest

import longevity
from longevity import Curve, Portfolio
from longevity.chapters.ahead import Ahead
from longevity.chapters.capital import steps
from longevity.core.stress import NamedStress
from longevity.exhibits.charts import Chart
from longevity.pipeline.resources import REPORT
from longevity.publish.resolving import Resolver
from longevity.study.schema import Study
from tests.support import plain

FUND = Portfolio.of(["male", "female"], [84, 88], [4e7, 3e7], lives=[4000, 3000])
CURVE, TABLE = Curve.flat(0.02), plain.gompertz_table()
POPULATION = {"model": "lee-carter", "start_years": [1990], "bootstraps": 0, "paths": 128}
CAPITAL = {"paths": 128, "refits": 256, "age_shifts": [], "sizes": [], "sensitivity_paths": 128}
SOURCES = ("summary/capital.qmd", "capital.qmd", "capital-details.qmd")


class Collected(Ahead):
    def report(self, findings, *, rests_on=None):
        self.kept["found"] = (*self.kept.get("found", ()), findings)


def compared(*, modelled=True, one_year=True, own_table=None, shock=0.2):
    """The chapter's steps up to its comparison."""
    rules = {"confidence": 0.9, "frequency": 1, "timing": "arrears", "shock": shock}
    study = Study.model_validate(
        {"format": 2, "valuation_date": "2019-12-31", "inputs": {}, "valuation": rules}
        | {"population": POPULATION, "capital": CAPITAL}
    )
    counts = plain.lee_carter_counts(exposure=2e5)[0]
    own = longevity.project(counts, seed=study.seed, horizon=82, **POPULATION) if modelled else None
    kept = {("population", "projection"): own}
    if modelled:
        stress = NamedStress("danish-own", "Stress", "Danish benchmark", TABLE, TABLE.shocked(0.1))
        kept["danish", "stresses"] = [stress]
    inputs = {"portfolio": FUND, "curve": CURVE, "population": counts, "table": own_table}
    made = steps.Comparison(Collected("capital", longevity, study, inputs, kept=kept), own)
    terms = {"year": 2020, "terms": study.valuation.terms()}
    made.add_standard(longevity.standard_formula(FUND, made.tables[0], CURVE, shock=shock, **terms))
    terms |= {"confidence": 0.9, "seed": study.seed}
    if modelled:
        made.add_run_off(longevity.run_off_var(FUND, own, CURVE, scenarios=128, **terms))
    if modelled and one_year:
        made.add_one_year(
            longevity.one_year_var(FUND, own, CURVE, scenarios=256, **terms | made.volatility)
        )
    made.report_for_filing()
    return made


def told(made, measure="standard-formula", flagged=()):
    """The summary and the results. Both chapters resolve, and place each exhibit that they cite."""
    made = copy(made)
    made.chapter = replace(made.chapter, kept=dict(made.chapter.kept))
    made.settings = made.settings.model_copy(update={"reported": measure})
    made.report_side_by_side()
    made.report_sensitivities(longevity.project)
    words, flags, shown, values = {"study.valuation_date": "the date"}, {}, {}, {}
    for found in made.chapter.kept["found"]:
        texts = {name: result.text for name, result in found.results.items()} | found.phrases
        values |= {name: result.value for name, result in found.results.items()}
        words |= {f"capital.{name}": text for name, text in texts.items()}
        words |= {f"sheets.capital-{name}": name for name in (*found.exhibits, *found.exports)}
        flags |= {f"capital.{name}": value for name, value in found.flags.items()}
        for name, exhibit in found.exhibits.items():
            kind = "fig" if isinstance(exhibit, Chart) else "tbl"
            shown[f"exhibits/capital-{name}.md"] = f"#{kind}-capital-{name}"
    flags |= dict.fromkeys(flagged, True)
    resolver = Resolver(lambda name: (REPORT / name).read_text("utf-8"), shown, words.get, flags)
    texts = [resolver.resolve(name) for name in SOURCES]
    placed, cited = (
        set(re.findall(rf"{mark}((?:fig|tbl)-capital-[\w-]*\w)", "".join(texts))) for mark in "#@"
    )
    assert placed == cited
    return " ".join(texts[0].split()), values


def million(value):
    return f"EUR {value / 1e6:,.2f} million"


@pytest.fixture(scope="module")
def whole():
    return compared()


def test_the_standard_formula_leads_by_default_and_is_judged_over_one_year(whole):
    text, values = told(whole)
    assert f"**{million(values['standard.scr'])}**, measured by the standard formula" in text
    assert values["standard.scr"] > 2 * values["one_year.scr"]
    assert "**Yes, by EUR" in text and "where the one-year value-at-risk (VaR) of our" in text
    assert "where Solvency II asks for 99.5%" in text and "fails a backtest" not in text


def test_a_danish_stress_leads_on_its_own_best_estimate_alone(whole):
    text, values = told(whole, "danish-own")
    assert values["reported.bel"] == values["stress.danish-own.bel"] != values["bel"]
    assert f"| {values['reported.bel'] / 1e6:,.2f} |" in text
    assert f"{values['bel'] / 1e6:,.2f}" not in text
    assert "Both rest on the Danish benchmark" in text
    assert "where they can be compared" in text and "not varied the Danish stress" in text


def test_a_failed_backtest_stands_beside_the_verdict(whole):
    assert "fails a backtest" in told(whole, flagged=["models.fails.one_year"])[0]


def test_a_shock_that_is_too_small_is_called_so():
    text, values = told(compared(shock=0.001), "one-year")
    assert values["prudence.surplus"] < 0
    assert "**No: it falls short by EUR" in text


def test_beside_an_own_table_the_formula_is_judged_on_the_projection(whole):
    text, values = told(compared(own_table=TABLE, one_year=False))
    on_projection = whole.methods[0].scr.value
    assert values["standard.scr"] != pytest.approx(on_projection, rel=0.01)
    assert values["prudence.surplus"] == pytest.approx(on_projection - values["run_off.scr"])
    assert "Both rest on our own life table" in text and "which we have not simulated" in text
    assert "#fig-capital-alternatives" not in text


def test_without_a_model_prudence_is_not_judged():
    text, values = told(compared(modelled=False, own_table=TABLE))
    assert "We cannot say." in text
    assert "prudence.verdict" not in values
