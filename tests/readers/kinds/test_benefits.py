"""The columns of a policy file that say more than an amount for life."""

from functools import partial

import numpy as np
import pytest

from longevity import InputError, InputWarning, Source, read_portfolio
from tests.readers.forms import advice, followed, saved, told

pytestmark = pytest.mark.filterwarnings("error::longevity.readers.account.InputWarning")
read = partial(read_portfolio, valuation=2025)


def policy(folder, columns, cells, /, **options):
    return Source(saved(folder, f"sex;age;amount;{columns}\nm;60;1000;{cells}\n"), **options)


@pytest.mark.parametrize(
    ("columns", "cells", "field", "right"),
    [
        ("retirement_age", "67y3m", "retirement_age", 67.25),
        ("pensioenleeftijd", "66 jaar en 10 maanden", "retirement_age", 66 + 10 / 12),
        ("retirement age (years)", "67,5", "retirement_age", 67.5),
        ("retirement_date", "2032-04-01", "retirement_age", 67.25),
        ("end_age", "70", "end_age", 70),
        ("end_date", "2037-01-01", "end_age", 72),
        ("remaining term (months)", "144", "end_age", 72),
        ("guarantee", "5", "guarantee", 5),
        ("indexation (%)", "2", "indexation", 0.02),
        ("deferred_indexation", "0.015", "deferred_indexation", 0.015),
        ("partner_share", "70", "partner_amount", 700),
        ("partner_share", "0.7", "partner_amount", 700),
        ("spouse pension", "70%", "partner_amount", 700),
        ("Monthly pension spouse", "50", "partner_amount", 600),
        ("partner_birth_date", "1967-01-01", "partner_age", 58),
        ("Geschlecht Partner", "männlich", "partner_sex", 0),
        ("frequency", "yearly", "frequency", 1),
        ("timing", "in advance", "timing", 1),
    ],
)
def test_a_column_reaches_the_portfolio(tmp_path, columns, cells, field, right):
    assert getattr(read(policy(tmp_path, columns, cells)), field) == pytest.approx([right])


def test_an_empty_cell_leaves_the_row_to_the_terms(tmp_path):
    text = (
        "sex,age,amount,end_age,indexation,partner_sex,segment\nm,60,1,70,0.01,f,B\nm,60,1,,,,A\n"
    )
    portfolio = read(saved(tmp_path, text))
    assert np.isnan([portfolio.end_age[1], portfolio.indexation[1]]).all()
    assert (portfolio.partner_sex.tolist(), portfolio.segment.tolist()) == ([1, -1], [1, 0])


@pytest.mark.parametrize(
    ("heading", "right"),
    [
        ("amount (monthly)", 1200),
        ("Monthly pension", 1200),
        ("maandbedrag", 1200),
        ("Monatsrente", 1200),
        ("pension per quarter", 400),
        ("annual pension (EUR x 1000)", 100_000),
    ],
)
def test_the_header_gives_the_period_and_scale_of_an_amount(tmp_path, heading, right):
    path = saved(tmp_path, f"sex;age;{heading}\nm;70;100\n")
    assert read(path).amount == read(Source(path, columns={"amount": 3})).amount == right


def test_a_title_of_monthly_amounts_is_asked_about(tmp_path):
    path = saved(tmp_path, "Pensions per month\nsex;age;amount\nm;70;100\n")
    assert [followed(read, path, choice).amount for choice in (0, 1)] == [1200, 100]


@pytest.mark.parametrize("column", ["year of birth", "birth_date"])
def test_a_year_of_birth_alone_means_its_middle(tmp_path, column):
    portfolio = read(saved(tmp_path, f"sex,{column},amount\nm,1950,1\n"))
    assert portfolio.age + portfolio.age_fraction == pytest.approx(74.5, abs=0.005)


def test_only_those_who_died_before_the_valuation_are_left_out(tmp_path):
    text = (
        "sex,age,amount,dod,partner_amount\nm,70,1,2024-12-31,5\nm,70,2,2025-01-20,0\nm,70,3,,0\n"
    )
    portfolio, account = told(read, saved(tmp_path, text))
    assert portfolio.amount.tolist() == [2, 3]
    assert "row 2 have a partner_amount" in account.warnings[1]


def test_statuses_can_be_mapped(tmp_path):
    path = saved(tmp_path, "sex,age,amount,status\nm,50,1,X\nm,50,2,lapsed\nm,50,3,P\n")
    with pytest.warns(InputWarning, match="not one that we know"):
        read(path)
    portfolio, _ = told(read, Source(path, codes={"status": {"X": "dead", "P": "in payment"}}))
    assert (portfolio.amount.tolist(), portfolio.retirement_age.tolist()) == ([3], [0])


@pytest.mark.parametrize(
    ("column", "cell", "field", "right"),
    [
        ("% spouse", "50", "partner_amount", 500),
        ("Term (yrs)", "10", "end_age", 70),
        ("Paid until", "2035-01-01", "end_age", 70),
        ("Gtee", "5", "guarantee", 5),
        ("Payment mode", "annual", "frequency", 1),
        ("CPI link", "2%", "indexation", 0.02),
    ],
)
def test_a_column_that_may_matter_is_asked_about(tmp_path, column, cell, field, right):
    _, account = told(read, policy(tmp_path, column, cell))
    taken, passed = (read(policy(tmp_path, column, cell, **s)) for s in advice(account.warnings[0]))
    assert getattr(taken, field) == pytest.approx([right])
    assert not np.any(getattr(passed, field))


def test_partners_pensions_that_are_a_tiny_share_are_doubted(tmp_path):
    _, account = told(read, policy(tmp_path, "partner_amount", "0,7"))
    (setting,) = advice(account.warnings[0])
    assert read(policy(tmp_path, "partner_amount", "0,7", **setting)).partner_amount == 700


def test_a_pension_for_life_to_a_minor_is_doubted(tmp_path):
    with pytest.warns(InputWarning, match="for life to a minor"):
        read(saved(tmp_path, "sex,age,amount,status\nm,9,3000,orphan\n"))
    assert (
        read(saved(tmp_path, "sex,age,amount,status,end_age\nm,9,3000,orphan,21\n")).end_age == 21
    )


@pytest.mark.parametrize(
    ("columns", "cells", "message"),
    [
        ("partner_amount;partner_share", "500;0.7", "disagree"),
        ("partner_share", "700", "outside 0-200%"),
        ("indexation", "2", "ambiguous"),
        ("indexation", "CPI", "`codes`"),
        ("frequency", "often", "must be 1, 2, 4, 12"),
        ("end_date", "2020-01-01", "before the valuation"),
    ],
)
def test_a_doubtful_benefit_is_refused(tmp_path, columns, cells, message):
    with pytest.raises(InputError, match=message):
        read(policy(tmp_path, columns, cells))


def test_codes_turn_words_into_figures(tmp_path):
    source = policy(tmp_path, "indexation", "CPI", codes={"indexation": {"CPI": 0.02}})
    assert read(source).indexation == 0.02
