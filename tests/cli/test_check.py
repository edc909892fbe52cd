import json

import numpy as np
import pytest
from matplotlib.image import imsave

from longevity.pipeline import resources
from tests.readers.forms import saved, xlsx
from tests.support.commands import longevity
from tests.support.needs import reference_file

EXAMPLE = resources.EXAMPLE / "study.yml"


def population(keep=lambda year, age: True, deaths=lambda t, x: 2 * x - (t - 2000) + t * x % 7):
    cells = [(t, x) for t in range(2000, 2025) for x in range(60, 90) if keep(t, x)]
    rows = [[t, x, sex, deaths(t, x), 5000] for t, x in cells for sex in "mf"]
    return [["year", "age", "sex", "deaths", "exposure"], *rows]


@pytest.fixture
def check(tmp_path):
    def check(*arguments, settings="", **files):
        clean = {
            "population": population(),
            "portfolio": "sex,age,amount\nm,70,1000\n",
            "curve": "maturity,rate\n1,0.03\n",
        }
        lines = [
            f"  {name}: {saved(tmp_path, content, f'{name}.csv').name}\n"
            for name, content in (clean | files).items()
        ]
        text = f"valuation_date: 2024-12-31\ninputs:\n{''.join(lines)}{settings}"
        return longevity("check", saved(tmp_path, text, "study.yml"), *arguments)

    return check


def test_the_example_passes_without_a_warning():
    outcome = longevity("check", EXAMPLE)
    assert outcome.status == 0
    assert "inputs.portfolio (synthetic)" in outcome.out
    assert "Warning" not in outcome.err


def test_it_says_how_each_file_was_understood(check):
    policies = "Køn;Alder;Beløb;Navn\nK;70;kr 1.000,50;Bo\nI alt;;1.000,50;\n".encode("cp1252")
    outcome = check(portfolio=policies, curve=xlsx({"Kurve": [["Løbetid", "Rente"], [1, "3%"]]}))
    assert outcome.status == 0
    for fact in (
        "portfolio.csv: text, Windows-1252, separated by semicolons",
        "sex from Køn, age from Alder, amount from Beløb",
        "ignored   Navn",
        "decimal comma, DKK",
        "row 3: a total of other rows",
        "curve.csv: xlsx, sheet “Kurve”",
        "rate in percent",
    ):
        assert fact in outcome.out
    assert "amounts in DKK, but the study's currency is EUR" in outcome.err


def test_problems_of_settings_files_and_their_combination_come_at_once(check):
    outcome = check(
        "--json",
        settings="sead: 1\nleave_out: [capitol]\n",
        population=population(keep=lambda year, age: year != 2010),
        portfolio="sex,age,amount\nm,40,1000\n",
        experience="year,age,sex,deaths,exposure\n2020,70,1,-1,5\n",
        table="<html>",
    )
    expected = [
        "Did you mean seed?",
        "inputs.experience: experience.csv, row 2: sex is coded '1'",
        "inputs.table: table.csv is a web page",
        "lacks the year 2010: there are no figures for male aged 60 in 2010",
        "(portfolio.csv) on the fitted ages 60-89: A member is aged 40",
        "no chapter 'capitol'",
    ]
    problems = json.loads(outcome.out)["problems"]
    assert outcome.status == 2
    assert all(part in problem for part, problem in zip(expected, problems, strict=True))


def test_files_are_checked_although_the_date_is_wrong(check):
    outcome = check("--set", "valuation_date=2024-13-32", curve="maturity,rate\n1,3\n")
    assert "give a date, such as" in outcome.err
    assert "no percent sign" in outcome.err
    assert "has 2 problems" in outcome.err


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"population": population(deaths=lambda t, x: int(x != 61))}, "population.ages to 62-89"),
        ({"population": population(lambda t, x: (t, x) != (2015, 61))}, "male aged 61 in 2015"),
        ({"population": population(lambda t, x: x > 85)}, "cannot be closed"),
        ({"settings": "population: {ages: 50-80}"}, "covers the ages 60-89"),
        ({"portfolio": "sex,age,amount,partner_amount\nm,61,9,6\n"}, "partner is aged 58"),
        ({"portfolio": "sex,age,amount,group\nm,70,9,{{< env X >}}\n"}, "Quarto would run"),
        ({"settings": "population: {model: li-lee}"}, "needs inputs.references"),
        ({"settings": "danish: {include: true, trend_years: 40}"}, "1985-2024 are asked for"),
        ({"settings": "review: {previous_run: absent}"}, "absent is not a folder"),
        ({"table": "sex,age,q\nf,70,1\n"}, "known only for female"),
        ({"table": "sex,age,year,q\nm,70,2030,1\n"}, "starts in 2030"),
        ({"experience": "year,age,sex,deaths,exposure\n1990,70,m,1,50\n"}, "no year in common"),
        (
            {"experience": population(), "settings": "experience: {basis: amounts}"},
            "no deaths_amount",
        ),
    ],
)
def test_what_would_stop_a_run_is_found(check, changes, message):
    outcome = check(**changes)
    assert outcome.status == 2
    assert message in outcome.err


def test_a_gap_outside_the_window_only_warns(check):
    gapped = population(keep=lambda year, age: year != 2001)
    outcome = check(population=gapped, settings="population: {start_years: [2005]}")
    assert outcome.status == 0
    assert "no figures for 2001" in outcome.err


def test_a_swapped_population_and_experience_draw_a_warning():
    folder = resources.EXAMPLE
    swap = [
        f"inputs.population={folder}/experience.csv",
        f"inputs.experience={folder}/population.csv",
    ]
    assert "are not swapped" in longevity("check", EXAMPLE, "--set", swap[0], "--set", swap[1]).err


def test_eiopas_workbook_needs_its_column_named():
    path = reference_file("eiopa/EIOPA_RFR_20141231_Term_Structures.xlsx")
    arguments = ["check", EXAMPLE, "--set", f"inputs.curve={path}"]
    refused = longevity(*arguments)
    assert refused.status == 2
    assert "--set inputs.curve.name=Euro" in refused.err
    named = longevity(*arguments, "--set", "inputs.curve.name=Euro")
    assert named.status == 0
    assert "EIOPA Euro, without volatility adjustment, maturities 1-150, of 2014-12-31" in named.out
    assert "914 days from the valuation date" in named.err


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ("leave_out: [population]", "leave_out cannot hold population"),
        ("leave_out: [capitol]", "no chapter 'capitol', which leave_out names"),
        ("report: {authors: [Ωж, 李]}", "report.authors: the PDF's fonts lack '李' (U+674E)."),
        ("review: {previous_run: .}", "is not a finished run"),
        ("review: {previous_run: ~nobody-at-all/run}", "review.previous_run: "),
        ("review: {validation_data: .}", "holds none of the files"),
        ("review: {validation_data: absent}", "there is no folder"),
        ("report: {logo: absent.png}", "report.logo: absent.png does not exist"),
    ],
)
def test_what_is_no_table_is_checked_too(check, settings, message):
    outcome = check(settings=settings)
    assert outcome.status == 2
    assert message in outcome.err


def test_a_damaged_logo_is_refused_before_anything_is_computed(check, tmp_path):
    imsave(tmp_path / "whole.png", np.eye(40))
    picture = (tmp_path / "whole.png").read_bytes()
    assert check(settings="report: {logo: whole.png}").status == 0
    for name, content in {"cut.png": picture[:-90], "png.jpg": picture, "a.svg": b"<svg"}.items():
        saved(tmp_path, content, name)
        checked = check(settings=f"report: {{logo: {name}}}")
        run = longevity("run", tmp_path / "study.yml", "--out", tmp_path / "run")
        assert (checked.status, run.status) == (2, 2)
        assert f"{name} is damaged" in run.err
        assert "started" not in run.err


def test_a_study_named_by_its_folder_has_its_own_sources_in_it(check, tmp_path):
    check()
    outcome = longevity("run", tmp_path, "--own-sources", "--out", tmp_path / "run")
    assert f"{tmp_path} holds no notebooks/" in outcome.err


def test_a_run_is_never_written_into_its_previous_run(check, tmp_path):
    check(settings="review: {previous_run: old}")
    outcome = longevity("run", tmp_path, "--out", tmp_path / "old" / "new")
    assert "previous run, or in it" in outcome.err
    assert not (tmp_path / "old").exists()


@pytest.mark.parametrize(
    ("settings", "lacking"),
    [
        ("capital: {reported: one-year, refits: 0}", "capital.refits of 2 or more"),
        ("capital: {reported: danish-own}", "inputs.sector or danish.include"),
        (
            "capital: {reported: danish-published}\ndanish: {include: true}\nleave_out: [danish]",
            "the chapter danish",
        ),
    ],
)
def test_a_reported_measure_that_the_study_cannot_give_is_refused(check, settings, lacking):
    outcome = check(settings=settings)
    assert outcome.status == 2
    assert f"which needs {lacking}" in " ".join(outcome.err.split())
