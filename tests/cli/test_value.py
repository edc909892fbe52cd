import csv

import pytest

from longevity import Curve, Portfolio, Terms, read_table, standard_formula
from tests.readers.forms import saved
from tests.support.commands import longevity
from tests.support.needs import reference_file

SEXES = ("male", "female")
# AG2024 at a flat 3% from 2025: the BEL, the SCR, and the risk margin of each regime.
VALUES = {
    "male,65,1000,0": (14279.6746, 904.1253, 785.2539, 448.9562, 260.8740),
    "female,40,1000,0": (7769.5567, 413.5124, 933.8694, 444.6953, 222.4988),
    "male,50,1000,700": (11989.0168, 465.1931, 1005.8311, 484.8420, 244.3748),
}


@pytest.fixture(scope="module")
def ag(tmp_path_factory):
    """The table as it is published, and as one long table."""
    files = [reference_file(f"tables/AG2024DefinitiefGevalideerd_{sex}.csv") for sex in SEXES]
    rows = [["sex", "age", "year", "q"]]
    for sex, file in zip(SEXES, files, strict=True):
        (_, *years), *lines = csv.reader(file.read_text(encoding="utf-8").splitlines())
        rows += [[sex, x, *cell] for x, *qs in lines for cell in zip(years, qs, strict=True)]
    long = saved(tmp_path_factory.mktemp("ag"), rows)
    return {"published": ["--table", files[1], "--table", files[0]], "long": ["--table", long]}


def value(folder, policies, *arguments, curve="maturity,rate\n1,3%\n"):
    files = ["--portfolio", saved(folder, policies, "p.csv"), "--curve", saved(folder, curve)]
    return longevity("value", *files, "--year", 2025, "--json", *arguments)


@pytest.mark.parametrize("form", ["published", "long"])
@pytest.mark.parametrize("row", VALUES)
def test_the_standard_formula_on_ag2024(tmp_path, ag, form, row):
    bel, scr, *margins = VALUES[row]
    policies = f"sex,age,amount,partner_amount\n{row}\n"
    regimes = ([], ["--regime", "eu-2027"], ["--regime", "uk"])
    for regime, margin in zip(regimes, margins, strict=True):
        figures = value(tmp_path, policies, *ag[form], *regime).json
        computed = [figures[name] for name in ("bel", "scr", "risk_margin")]
        assert computed == pytest.approx([bel, scr, margin], abs=5e-5)


def test_a_dutch_extract_gives_the_same_value_and_its_rules_are_stated(tmp_path, ag):
    policies = "Geslacht;Geboortedatum;Bedrag\nman;30-06-1959;€ 1.000,00\nTotaal;;€ 1.000,00\n"
    outcome = value(tmp_path, policies.encode("cp1252"), *ag["published"])
    assert outcome.json["bel"] == pytest.approx(14279.6746, abs=5e-5)
    assert "taken as female, because its name says so" in outcome.err
    assert "p.csv: Left out row 3: a total" in outcome.err


def test_a_widows_pension_is_paid_at_once_and_an_own_retirement_age_later(tmp_path):
    table = saved(tmp_path, "age,q\n50,0.5\n51,0.5\n52,1\n", "t.csv")
    policies = "sex,age,amount,retirement_age,status\nf,50,103,65,widow\nf,50,10609,51,active\n"
    outcome = value(tmp_path, policies, "--female-table", table)
    assert outcome.json["bel"] == pytest.approx(50 + 25 / 1.03 + 2500)
    assert "t.csv: Every row is taken as female, as given" in outcome.err


def test_an_ambiguity_is_resolved_on_the_command_line(tmp_path):
    table = ["--table", saved(tmp_path, "sex,age,q\nm,65,0\nm,66,1\n", "t.csv")]
    policies = "sex;age;amount;partner_amount\n1;65;1.030;\n"
    refused = value(tmp_path, policies, *table)
    assert (refused.status, refused.out) == (2, "")
    assert "--set portfolio.decimal=comma" in refused.err
    options = ["portfolio.decimal=,", "portfolio.codes.sex.1=male", "curve.unit=percent"]
    arguments = [part for option in options for part in ("--set", option)]
    outcome = value(tmp_path, policies, *table, *arguments, curve="1y,3\n")
    assert outcome.json["bel"] == pytest.approx(1000)
    assert "Warning: p.csv: partner_amount is missing in row 2" in outcome.err
    assert "FILE.OPTION=VALUE" in value(tmp_path, policies, *table, "--set", "seed=1").err


def test_a_table_that_ends_long_before_the_valuation_draws_a_warning(tmp_path):
    rows = "".join(f"m,{age},{year},0.5\n" for age in (118, 119, 120) for year in (1960, 1961))
    table = saved(tmp_path, f"sex,age,year,q\n{rows}", "t.csv")
    outcome = value(tmp_path, "sex,age,amount\nm,118,1\n", "--table", table)
    assert "Warning: t.csv: It ends in 1961, 64 years before the valuation" in outcome.err


def test_curve_prints_what_it_read(tmp_path):
    outcome = longevity(
        "curve", saved(tmp_path, "1y;2,5\n"), "--set", "curve.unit=percent", "--json"
    )
    assert (outcome.json["maturity"], outcome.json["rate"]) == ([1], [0.025])
    assert "no header" in outcome.err


def on_date(folder, ag, date, *changes, born="1959-09-30"):
    policies = saved(folder, f"sex,birth_date,amount\nmale,{born},1000\n", "p.csv")
    files = ["--portfolio", policies, "--curve", saved(folder, "maturity,rate\n1,3%\n")]
    sets = [word for change in changes for word in ("--set", f"valuation.{change}")]
    return longevity("value", *files, *ag["published"], "--date", date, "--json", *sets)


def test_any_date_and_any_valuation_setting_can_be_given(tmp_path, ag):
    changes = ["frequency=12", "timing=advance", "age_basis=exact", "indexation={1: 0.02}"]
    outcome = on_date(tmp_path, ag, "2027-03-31", *changes, "shock=0.1")
    terms = Terms(frequency=12, timing="advance", indexation=0.02, elapsed=89 / 365)
    policy, table = Portfolio.of("male", 67 + 182 / 365, 1000), read_table(*ag["published"][1::2])
    own = standard_formula(policy, table, Curve.flat(0.03), year=2027, terms=terms, shock=0.1)
    assert (outcome.json["bel"], outcome.json["scr"]) == pytest.approx((own.bel, own.scr))
    assert outcome.json["regime"] == own.regime == "eu-2027"
    assert "rounded down" not in outcome.err


def test_whole_years_come_with_a_warning_of_their_bias(tmp_path, ag):
    whole = on_date(tmp_path, ag, "2024-12-31", born="1959-07-02")
    exact = on_date(tmp_path, ag, "2024-12-31", "age_basis=exact", born="1959-07-02")
    assert whole.json["bel"] == pytest.approx(14279.6746, abs=5e-5)
    assert "0.50 years too young" in whole.err
    assert f"{whole.json['bel'] / exact.json['bel'] - 1:.1%} higher" in whole.err


@pytest.mark.parametrize(
    ("date", "change", "cause"),
    [
        ("2026-02-30", "frequency=12", "--date takes a date"),
        ("2026-03-31", "frequency=3", "valuation.frequency"),
        ("2026-03-31", "frequncy=12", "frequency"),
        ("2026-03-31", "confidence=0.9", "for simulations"),
    ],
)
def test_a_wrong_date_or_setting_is_named(tmp_path, ag, date, change, cause):
    outcome = on_date(tmp_path, ag, date, change)
    assert (outcome.status, cause in outcome.err) == (2, True)
