import datetime

import pytest

from longevity import Curve, InputError, Terms, cash_flows, read_portfolio, standard_formula
from longevity.core import dates
from longevity.study.schema import Study
from longevity.valuation.description import expense_terms, partner_terms, payment_terms
from tests.support.plain import gompertz_table


def study(date, **settings):
    return Study.model_validate({"valuation_date": date, "inputs": {}} | settings)


@pytest.mark.parametrize(
    ("born", "day", "age"),
    [
        ("1960-01-01", "2024-12-31", 65),
        ("1960-03-31", "2025-03-31", 65),
        ("1960-04-01", "2025-03-31", 64 + 364 / 365),
        ("1960-02-29", "2025-03-01", 65),
        ("1960-02-29", "2024-03-01", 64 + 1 / 366),
    ],
)
def test_exact_ages(born, day, age):
    born, day = map(datetime.date.fromisoformat, (born, day))
    assert dates.exact_age(born, day) == pytest.approx(age, abs=1e-12)


def test_a_study_s_terms_know_its_date_also_in_a_draft_and_a_copy():
    spring = study("2026-03-31")
    assert spring.year == 2026
    assert (
        spring.valuation.terms().elapsed == spring.drafted().valuation.terms().elapsed == 89 / 365
    )
    moved = spring.model_copy(update={"valuation_date": datetime.date(2026, 12, 31)})
    assert (moved.year, moved.valuation.terms().elapsed) == (2027, 0)
    assert spring.valuation.terms().elapsed == 89 / 365


def test_each_format_has_its_own_conventions():
    old, new = (study("2026-12-31", format=format).valuation.terms() for format in (1, 2))
    assert (old.frequency, old.timing, old.age_basis) == (1, "arrears", "last")
    assert (new.frequency, new.timing, new.age_basis) == (12, "advance", "exact")


def test_the_terms_are_put_into_words():
    given = {"retirement_age": "67y3m", "indexation": {5: 0.02}, "deferred_indexation": 0.01}
    given |= {"partner_frequency": 0.8, "expense_share": 0.02}
    terms = study("2026-12-31", format=2, valuation=given).valuation.terms()
    assert "67 years and 3 months, monthly in advance" in payment_terms(terms)
    assert "by 1% a year before retirement and follows the study's curve" in payment_terms(terms)
    assert "a chance of 80%" in partner_terms(terms)
    assert expense_terms(terms, "EUR") == "Expenses are 2% of the pensions paid."


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("call", [standard_formula, cash_flows])
def test_a_library_call_takes_a_date_and_warns_of_ages_of_another_day(call, tmp_path):
    day, basis = datetime.date(2026, 3, 31), (gompertz_table(), Curve.flat(0.03))
    (tmp_path / "p.csv").write_text("sex,birth_date,amount\nmale,1955-07-19,1000\n", "utf-8")
    member = read_portfolio(tmp_path / "p.csv", day)
    spelt_out = call(member, *basis, year=2026, terms=Terms(elapsed=89 / 365))
    assert call(member, *basis, year=day).bel == spelt_out.bel
    with pytest.warns(UserWarning, match="those of 2026-03-31, but it is valued on 2020-01-01"):
        call(member, *basis)
    with pytest.raises(InputError, match="disagrees"):
        call(member, *basis, year=day, terms=Terms(elapsed=0.5))
