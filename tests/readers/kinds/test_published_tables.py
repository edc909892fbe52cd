"""Life tables in publishers' layouts, and the words in their headers."""

import math

import numpy as np
import pytest

from longevity import InputError, Source, read_table
from tests.readers.forms import followed, saved, told, xlsx

pytestmark = pytest.mark.filterwarnings("error::longevity.readers.account.InputWarning")
AGES = range(60, 111)


def q(age):
    return round(min(0.012 * math.exp(0.1 * (age - 65)), 0.9), 5)


def text(header, row, ages=AGES):
    """In `row`, x is the age, m and f are the two sexes' q, and M and F are those per 100,000."""
    cells = ({"x": x, "next": x + 1, "m": q(x), "f": q(x) / 2} for x in ages)
    cells = (c | {"M": round(c["m"] * 1e5), "F": c["f"] * 1e5} for c in cells)
    return "\n".join([header, *(row.format(**each) for each in cells)])


def at_65(table):
    return pytest.approx(table.q[:, 65 - table.ages[0], -1].tolist())


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Males,,,,Females,,\nage,mx,qx,,age,mx,qx", "{x},9,{m},,{x},9,{f}"),
        (",Men,,Women,\nAge,2025,2026,2025,2026", "{x},{m},{m},{f},{f}"),
        (",2025,,2026,\nAge,Men,Women,Men,Women", "{x},{m},{f},{m},{f}"),
        (
            "Sterbetafel\n;männlich;;;;weiblich;;;\n"
            + ";Sterbewahrscheinlichkeit [q(x)];;Überlebende [l(x)];" * 2
            + "\n2022/24",
            "{x} Jahre;{m};e;9;e;{f};e;9;e",
        ),
        (
            "Âge;Quotient hommes (pour 100 000);Femmes, pour 100 000: quotient",
            "{x} ans;{M};{F:.1f}",
        ),
        ("Probabilities of death per 100,000\nage,male,female", "{x},{M},{F:.1f}"),
        ("age,qx men,qx total,qx women", "{x}–{next},{m},0.5,{f}"),
        (",,Males,,,Females,\nage,qx,lx,ex,qx,lx,ex", "{x},{m},9,9,{f},9,9"),
        ("Life table\nAge\tMales\t\tFemales\t\nx\tmx\tqx\tmx\tqx", "{x}\t9\t{m}\t9\t{f}"),
        ("age,qx(2012),qy(2012)", "{x},{m},{f}"),
    ],
)
def test_sexes_side_by_side(tmp_path, header, row):
    assert at_65(read_table(saved(tmp_path, text(header, row)))) == [0.012, 0.006]


@pytest.mark.parametrize(
    ("header", "options"),
    [
        ("age,men: death rate", {}),
        ("age,male mx", {}),
        ("Central rates of mortality, men\nage,2025", {}),
        ("age,central rate", {"sex": "male", "columns": {"q": "central rate"}}),
    ],
)
def test_a_word_for_rates_counts_wherever_it_stands(tmp_path, header, options):
    table = read_table(Source(saved(tmp_path, text(header, "{x},{m}")), **options))
    assert at_65(table) == [1 - math.exp(-0.012)]


@pytest.mark.parametrize(
    ("header", "row", "message"),
    [
        ("Improvement factors\nage,male,female", "{x},0.012,0.011", "says 'improvement'"),
        ("age,px,py", "{x},0.99,0.98", "says 'px'"),
        ("age,base1,selM,base2,selF", "{x},{m},0.6,{f},0.5", "does not say which columns"),
        ("Issue age,1,2,Ultimate", "{x},{m},{m},{m}", "select table"),
        ("sex,age,2025,2026,later", "m,{x},{m},{m},{m}", "'later' is headed by no single year"),
        ("sex,age,2025,,2027", "m,{x},{m},{m},{m}", "column 4 is headed by no single year"),
    ],
)
def test_figures_that_may_be_something_else_are_refused(tmp_path, header, row, message):
    with pytest.raises(InputError, match=message):
        read_table(saved(tmp_path, text(header, row)))


def test_a_marked_year_stays_in_the_run(tmp_path):
    path = saved(tmp_path, text("sex,age,2025,2026 (p),2027*", "m,{x},{m},{m},{f}"))
    assert read_table(path).years.tolist() == [2025, 2026, 2027]


@pytest.mark.parametrize(
    ("header", "row", "message"),
    [
        ("age,male,female", "{x},{m},{m}", "women's rates equal the men's"),
        ("age,male,female", "{x},{f},{m}", "swapped"),
        ("age,male", "{x},0.6", "far above those of any population"),
        ("age,male", "{x},0.02", "hardly rises"),
        ("age,qx,trend,qy", "{x},{m},0.02,{f}", "'trend' are not used"),
        ("sex,age,1955,1956", "m,{x},{m},{m}", "69 years before the valuation"),
    ],
)
def test_an_implausible_table_draws_a_warning(tmp_path, header, row, message):
    _, account = told(read_table, saved(tmp_path, text(header, row)), valuation=2025)
    assert message in " ".join(account.warnings)


def test_the_mens_column_is_not_given_to_women(tmp_path):
    path = saved(tmp_path, text("age,qx,qy", "{x},{m},{f}"))
    with pytest.raises(InputError, match="header says male"):
        read_table(Source(path, sex="female", columns={"q": "qx"}))
    assert at_65(read_table(female=path)) == [0.006]


def test_repeated_headers_are_chosen_by_position(tmp_path):
    path = saved(tmp_path, text("Alter,Männer,Frauen,Männer,Frauen", "{x},{m},{f},0.5,0.5"))
    assert at_65(followed(read_table, path)) == [0.012, 0.006]
    bare = saved(tmp_path, text("", "{x},{f},{m}").strip())
    table = read_table(Source(bare, columns={"age": 1, "male": "column C", "female": 2}))
    assert (table.ages[0], at_65(table)) == (60, [0.012, 0.006])


@pytest.mark.parametrize(("choice", "year"), [(0, 1960 + 65), (1, 1960)])
def test_a_cohort_table_is_asked_what_its_years_are(tmp_path, choice, year):
    path = saved(tmp_path, text("Cohort table, men\nage,1960,1961", "{x},{m},{f}"))
    assert followed(read_table, path, choice).death_probability("male", age=65, year=year) == 0.012


def sheet(title, share=1):
    return [[title], ["age", "qx"], *([x, q(x) * share] for x in AGES)]


def test_a_workbook_with_a_sheet_for_each_period_or_sex(tmp_path):
    periods = xlsx({"2020-2022": sheet("Men"), "2021-2023": sheet("Men", 0.5)})
    table, account = told(read_table, saved(tmp_path, periods))
    assert (at_65(table), "the latest, 2021-2023" in account.warnings[0]) == ([0.006], True)
    for names, titles in [(("TGH05", "TGF05"), ("", "")), (("b01", "b02"), ("Männer", "Frauen"))]:
        book = xlsx({names[1]: sheet(titles[1], 0.5), names[0]: sheet(titles[0])})
        assert at_65(read_table(saved(tmp_path, book))) == [0.012, 0.006]


def test_the_hmds_rates_end_where_nobody_is_left(tmp_path):
    rows = "2020 108 0.5 0.6 0.5\n2020 109 0.7 . 0.7\n2020 110+ . . .\n"
    title = "Utopia, Death rates (period 1x1)\n\nYear Age Female Male Total\n"
    survival = 1 - read_table(saved(tmp_path, title + rows)).q[:, :, 0]
    np.testing.assert_allclose(survival, [[math.exp(-0.6), 0, 0], [*np.exp([-0.5, -0.7]), 0]])


def test_ages_on_31_december_become_exact_ages(tmp_path):
    header = "Geslacht;Leeftijd (op 31 december);Perioden;Sterftekans (kans)"
    table = read_table(saved(tmp_path, text(header, "Mannen;{x} jaar;2022;{m}")))
    assert at_65(table) == [1 - math.sqrt((1 - q(65)) * (1 - q(66)))]


def test_kannistos_law_is_recovered(tmp_path):
    exact = 1 - np.exp(-1 / (1 + np.exp(11 - 0.1 * np.arange(60, 121))))
    rows = [["age", "male"], *([60 + n, value] for n, value in enumerate(exact[:26].tolist()))]
    table = read_table(Source(saved(tmp_path, rows), closure="kannisto"))
    np.testing.assert_allclose(table.q[0, :-1, 0], exact[:-1], rtol=1e-9)


def xtbml(content, *tables):
    select = '<Axis t="65"><Axis><Y t="1">0.5</Y></Axis></Axis>'
    ultimate = '<Axis><Y t="65">0.012</Y><Y t="66">1</Y></Axis>'
    parts = (
        "<Table><MetaData>"
        + "".join(f"<AxisDef><AxisName>{axis}</AxisName></AxisDef>" for axis in axes)
        + f"</MetaData><Values>{select if len(axes) > 1 else ultimate}</Values></Table>"
        for axes in tables
    )
    about = f"<ContentType>{content}</ContentType><TableName>Made up, Female</TableName>"
    return f"<XTbML><ContentClassification>{about}</ContentClassification>{''.join(parts)}</XTbML>"


def test_a_select_table_gives_its_ultimate_rates(tmp_path):
    path = saved(tmp_path, xtbml("CSO/CET", ["Age", "Duration"], ["Age"]))
    table, account = told(read_table, path)
    assert (table.sexes, at_65(table), "ultimate" in account.notes[0]) == (
        ("female",),
        [0.012],
        True,
    )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (xtbml("CSO/CET", ["Age", "Duration"]), "select table without ultimate rates"),
        (xtbml("Claim Incidence", ["Age"]), "'Claim Incidence', and not one of mortality"),
        (xtbml("Life Table", ["Age"], ["Age"]), "`sheet: NUMBER`"),
        ("<!DOCTYPE x []>" + xtbml("Life Table", ["Age"]), "document type"),
        ('<?xml version="1.0"?><data/>', "XML, but not XTbML"),
    ],
)
def test_other_xml_is_named_for_what_it_is(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read_table(saved(tmp_path, content))


def test_a_table_may_begin_below_its_first_rows(tmp_path):
    header = "\n".join(["age,male,female", *(f"{x},," for x in range(50, 60))])
    table, account = told(read_table, saved(tmp_path, text(header, "{x},{m},{f}")))
    assert (table.ages[0], account.left_out[0].count) == (60, 10)


def test_notes_with_figures_may_follow_the_open_age(tmp_path):
    rows = text("age,qx men,qx women", "{x},{m},{f}") + "\n111+,1,1\nP1,600,aged 0\n,Source,\n"
    table, account = told(read_table, saved(tmp_path, rows))
    assert at_65(table) == [q(65), q(65) / 2]
    assert sum(part.count for part in account.left_out) == 2
    with pytest.raises(InputError, match="age is 'P1'"):
        read_table(saved(tmp_path, rows.replace("111+", "111")))


def test_the_word_for_the_age_may_stand_between_the_rows_of_a_header(tmp_path):
    header = "pour 100 000\n\n;Sexe masculin;;Sexe féminin;\nÂge;;;;\nx;;;;\n;E(x);Q(x);E(x);Q(x)"
    table = read_table(saved(tmp_path, text(header, "{x};9;{M};9;{F}")))
    assert at_65(table) == [q(65), q(65) / 2]


def test_of_eurostats_measures_the_years_lived_are_no_survivors(tmp_path):
    rows = ["indic_de,sex,age,geo\\TIME_PERIOD\t2023 "]
    for x in AGES:
        rows += [f"PROBDEATH,M,Y{x},NL\t{q(x)} ", f"PYLIVED,M,Y{x},NL\t{90_000 - 800 * x} "]
    path = saved(tmp_path, "\n".join(rows))
    assert at_65(followed(read_table, path)) == [q(65)]
    with pytest.raises(InputError, match="years lived"):
        read_table(Source(path, where={"indic_de": "PYLIVED"}))
