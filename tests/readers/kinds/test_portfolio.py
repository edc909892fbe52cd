import datetime

import pytest

from longevity.core.errors import InputError
from longevity.core.portfolio import STANDARD_RETIREMENT
from longevity.readers.account import InputWarning
from longevity.readers.kinds.panel import read_panel
from longevity.readers.kinds.portfolio import read_portfolio
from longevity.readers.source import Source
from tests.readers.forms import TABLES, saved, told, xlsx

pytestmark = pytest.mark.filterwarnings("error::longevity.readers.account.InputWarning")
POLICIES = "policy;sex;age;amount\na;m;65;1000\nb;f;40;2500\nc;m;50;400\n"


@pytest.fixture
def read(tmp_path):
    def read(text, valuation=2025, **options):
        return read_portfolio(Source(saved(tmp_path, text), **options), valuation)

    return read


def amounts(*cells):
    return "sex;age;amount\n" + "".join(f"m;65;{cell}\n" for cell in cells)


def births(*cells):
    return "sex;birth_date;amount\n" + "".join(f"m;{cell};10\n" for cell in cells)


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1.234", "1.234.567"], [1234, 1_234_567]),
        (["1.234", "12,5"], [1234, 12.5]),
        (["1.234", "12.5"], [1.234, 12.5]),
        (["1.234", "0.234"], [1.234, 0.234]),
        (["€ 1.234,56", "€1.000", "12 EUR"], [1234.56, 1000, 12]),
        (["kr. 1.234,-", "950 kr", "DKK 1 250"], [1234, 950, 1250]),
        (["1'234.50", "1.5E+03"], [1234.5, 1500]),
    ],
)
def test_the_column_settles_its_decimal_mark(read, cells, expected):
    assert read(amounts(*cells)).amount.tolist() == expected


@pytest.mark.parametrize("text", [amounts("1.234", "950"), "sex,age,amount\nm,65,1.234\n"])
def test_an_amount_that_the_column_does_not_settle_needs_the_setting(read, text):
    with pytest.raises(InputError, match=r"row 2: amount is '1.234'.*ambiguous.*`decimal: comma`"):
        read(text)
    assert read(text, decimal="comma").amount[0] == 1234
    assert read(text, decimal="point").amount[0] == 1.234


def test_another_column_settles_the_mark_with_a_warning(read):
    with pytest.warns(InputWarning, match="partner_amount is read with a decimal comma"):
        assert read("sex;age;amount;partner_amount\nm;65;2.000,50;1.400\n").partner_amount == 1400


def test_a_number_in_a_workbook_is_never_ambiguous(read):
    rows = [["sex", "age", "amount"], ["m", 65, 1.234], ["m", 65, "2.500,5"]]
    assert read(xlsx({"S": rows})).amount.tolist() == [1.234, 2500.5]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (amounts("1,5", "2,5", "3.5"), "row 4: amount is '3.5', but .* decimal comma"),
        (amounts("12 34"), "not a number"),
        (amounts("1234¹"), "not a number"),
        (amounts("5%"), "cannot be a percentage"),
        (amounts("€ 5", "kr 5"), "mixes EUR and DKK"),
        (amounts("5", "."), "row 3: amount is missing"),
        (amounts("5", "-€ 5"), "row 3: .* cannot be negative"),
        (amounts("0"), "nothing to value"),
        ("sex,age,amount\nm,65,1000,50\n", "row 2: it has 4 fields.*decimal comma"),
        ("sex,age,amount,\nm,65,1000,50\n", "row 2: .*decimal comma"),
        ('sex,age,amount,name\nm,65,1,"Jo\nm,66,2,Al\nf,67,3,Di"\n', "row 2: a quotation mark"),
        ("sex;age;amount\nm;60-64;5\n", "Single ages are needed"),
        ("sex;age;amount\nm;121;5\n", "ages run to 120"),
        ("sex;age;amount\nm;65;5\nm;;5\n", "row 3: age is missing"),
        ("sex;age;bedrag;pensioen\nm;65;5;6\n", "several columns that could be amount"),
        ("sex;age;amount (net)\nm;65;5\n", "no column 'amount'"),
        (births("01-02-60"), "four-digit year"),
        (births("1960", "1975-01-01"), "row 2: .* a year among whole dates"),
        ("Amounts x 1000\n" + POLICIES, "`scale: 1000`"),
        (births("13-01-1960", "14-01-1960", "01-13-1960"), "row 4: .* is read day-first"),
        (births("2025-01-02"), "after the valuation date"),
    ],
)
def test_a_doubtful_row_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_all_problems_of_a_file_come_at_once(read):
    with pytest.raises(InputError) as refusal:
        read("sex;age;amount\nx;65;5\nm;old;5\nm;65;-5\n")
    assert [p.split(":")[0] for p in refusal.value.problems] == [
        f"file.csv, row {n}" for n in (2, 3, 4)
    ]


def test_numbered_sexes_need_their_codes(read):
    text = "sex;age;amount\n1;65;5\n2;65;5\n"
    with pytest.raises(InputError, match=r"ambiguous.*codes: \{sex: \{1: male, 2: female\}\}"):
        read(text)
    assert read(text, codes={"sex": {"1": "female", "2": "male"}}).sex.tolist() == [1, 0]


def test_dates_that_fit_both_orders_need_the_setting(read):
    text = births("01/02/1960", "05/05/1970")
    with pytest.raises(InputError, match=r"row 2: .*ambiguous.*`date_order: day-first`"):
        read(text)
    date = datetime.date(2025, 1, 15)
    assert read(text, date, date_order="day-first").age.tolist() == [64, 54]
    assert read(text, date, date_order="month-first").age.tolist() == [65, 54]


@pytest.mark.parametrize("when", [2025, datetime.date(2024, 12, 31), datetime.date(2025, 1, 1)])
def test_ages_are_whole_years_at_the_turn_of_the_year(read, when):
    # Excel's day 21916 is 1 January 1960.
    text = births("1959-12-31", "21916", "1960-01-02 00:00:00", "3 mrt 1960")
    assert read(text, when).age.tolist() == [65, 65, 64, 64]


def test_birth_dates_need_a_valuation_date(read):
    with pytest.raises(InputError, match="valuation date or year must be given"):
        read(births("1960-01-01"), None)


@pytest.mark.parametrize(
    "total",
    [
        "Total;;;3900",
        ";Totaal;;3900",
        ";;I alt;3.900,00",
        ";;;3900",
        ";;155;3900",
        "Sum;m;52;3900",
        "Total men;m;;1400\nTotal women;f;;2500\nGrand total;;;3900",
    ],
)
def test_a_totals_row_is_never_a_policy(tmp_path, total):
    portfolio, account = told(read_portfolio, saved(tmp_path, POLICIES + total))
    assert portfolio.amount.tolist() == [1000, 2500, 400]
    assert account.left_out[0].reason == "a total of other rows"
    assert account.warnings == []


@pytest.mark.parametrize(
    ("text", "message", "total"),
    [
        (POLICIES + "Total;;;5000", "differs from the sum", 3900),
        (POLICIES + "d;m;52;3900", "is the sum of all others", 7800),
        (POLICIES + "Total;m;52;7", "suggests a total", 3907),
        (POLICIES + "c;m;50;400", "recur in row 5", 4300),
        ("sex;age;amount;partner_amount\nm;65;5;\n", "partner_amount is missing in row 2", 5),
        ("sex;age;amount;partner_amout\nm;65;5;3\n", "'partner_amout' is ignored", 5),
        ("sex;age;amount;name\nm;65;5;Jo\nm;65;5", "fewer fields than columns in row 3", 10),
        ("sex;age;dob;amount\nm;60;1950-06-30;5\n", "not that of the birth date", 5),
        ("sex;age;amount;status\nm;60;5;suspended\n", "status in row 2 is not one", 5),
        ("sex;age;amount;valuta\nm;60;5;EUR\nm;60;5;DKK\n", "several currencies", 10),
    ],
)
def test_an_assumption_is_made_with_a_warning(read, text, message, total):
    with pytest.warns(InputWarning, match=message):
        assert read(text).amount.sum() == total


def test_an_employer_called_total_is_no_total(read):
    assert read("sex;age;amount;group\nm;65;6;Total\nm;65;6;Shell\n").amount.sum() == 12


@pytest.mark.parametrize(
    ("column", "paid", "deferred"),
    [("retirement_age", "0", ""), ("in_payment", "ja", "nee"), ("status", "Widow", "active")],
)
def test_a_partners_pension_in_payment_is_paid_at_any_age(read, column, paid, deferred):
    portfolio = read(f"sex;age;amount;{column}\nf;50;5;{paid}\nf;50;5;{deferred}\n")
    assert portfolio.retirement_age.tolist() == [0, STANDARD_RETIREMENT]


def test_a_widows_pension_under_partner_amount_is_refused(read):
    with pytest.raises(InputError, match="goes under amount"):
        read("sex;age;amount;partner_amount;status\nf;50;0;700;weduwe\n")


def test_the_study_picks_a_sheet_and_columns(read):
    header = ["G", "Lft op peildatum", "amount", "Herzien"]
    book = xlsx({"2023": [header, ["m", 64, 1, 2]], "2024": [header, ["m", 65, 3, 4]]})
    columns = {"sex": "g", "age": "Lft op peildatum", "amount": "Herzien"}
    with pytest.raises(InputError, match=r"several sheets: '2023', '2024'.*`sheet: NAME`"):
        read(book, columns=columns)
    with pytest.raises(InputError, match="no sheet '2025'"):
        read(book, columns=columns, sheet="2025")
    with pytest.raises(InputError, match="no column 'Nieuw', which `columns` gives"):
        read(book, columns=columns | {"amount": "Nieuw"}, sheet="2024")
    assert read(book, columns=columns, sheet="2024").amount.tolist() == [4]


def test_another_code_page_draws_a_warning_until_it_is_named(read):
    text = "sex;age;amount;group\nm;65;5;Москва\n".encode("cp1251")
    with pytest.warns(InputWarning, match="set `encoding`"):
        read(text)
    assert read(text, encoding="cp1251").group_names == ("Москва",)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (["a1", 2020, 71, "male", 0, 1], "row 5: this person and year occur twice"),
        (["b2", 2020, 81, "female", 0, 1], "row 5: this person died in an earlier year"),
        (["c3", 2020, 81, "female", 2, 1], "row 5: died is '2'"),
        (["c3", 2020, 81, "female", -1, 1], "row 5: died is '-1'"),
    ],
)
def test_an_impossible_history_is_refused(tmp_path, row, message):
    with pytest.raises(InputError, match=message):
        read_panel(saved(tmp_path, [*TABLES["panel"], row]))


@pytest.mark.parametrize("first", ["*12", "# 12", "Note: check"])
def test_a_policy_that_begins_like_a_remark_is_kept(tmp_path, first):
    rows = f"id,sex,age,amount,retirement_age\n{first},m,70,500,\n13,f,60,700,65\n* checked, 2024\n"
    assert read_portfolio(saved(tmp_path, rows)).amount.tolist() == [500, 700]
