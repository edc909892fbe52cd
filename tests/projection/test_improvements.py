"""A base table with improvements, from files laid out as each country has them."""

from math import atan, exp, prod

import numpy as np
import openpyxl
import pytest

import longevity
from longevity import InputError, LifeTable, Source
from longevity.cli.adjustments import adjusted, apart

AGES = np.arange(18, 121)
BASE = LifeTable(
    ("male", "female"), AGES, np.array([0]), np.tile(AGES[:, None] / 1e3, (2, 1, 1)), True
)
GERMAN = "Alter;Männer;Frauen\n64;0,03;0,02\n65;0,02;0,01\n"
BRITISH = "sex,age,improvement\nmale,65,3%\nfemale,65,1%\n"


@pytest.fixture
def file(tmp_path):
    def written(text, name="improvements.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return written


def ratio(table, year, age=65, sex="male"):
    return table.death_probability(sex, age=age, year=year) / (age / 1e3)


def test_an_american_scale_with_a_sheet_for_each_sex(tmp_path):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, size in (("Male", 1), ("Female", 2)):
        sheet = book.create_sheet(name)
        sheet.append([f"{name} improvement rates"])
        sheet.append([None, 2013, 2014, 2015, "2016+"])
        sheet.append(["≤ 20", 0, 0, 0.05, 0])
        for age in range(21, 121):
            sheet.append([age, *(size * rate for rate in (0.04, 0.03, -0.02, 0.01))])
    book.save(tmp_path / "scale.xlsx")
    scale = longevity.read_improvements(tmp_path / "scale.xlsx")
    table = longevity.improve(BASE, scale, base_year=2014)
    assert [ratio(table, year) for year in (2012, 2013, 2014, 2015, 2020)] == pytest.approx(
        [1 / 0.97 / 0.96, 1 / 0.97, 1, 1.02, 1.02 * 0.99**5]
    )
    assert ratio(table, 2016, sex="female") == pytest.approx(1.04 * 0.98)
    assert ratio(table, 2030, age=18) == pytest.approx(0.95)
    assert table.death_probability("male", age=120, year=2100) == 1
    with pytest.raises(InputError, match="does not join the base year 2005"):
        longevity.improve(BASE, scale, base_year=2005)


def test_a_german_trend_and_its_austrian_damping(file):
    with pytest.raises(InputError, match="does not say how its rates apply"):
        longevity.read_improvements(file(GERMAN))
    trend = longevity.read_improvements(file(GERMAN), form="exponential")
    table = longevity.improve(BASE, trend, base_year=1999)
    assert [ratio(table, 2049), ratio(table, 1989)] == pytest.approx([exp(-1), exp(0.2)])
    assert ratio(table, 2009, 30, "female") == pytest.approx(exp(-0.2))
    damped = longevity.improve(BASE, trend, base_year=2001, damping=100)
    assert ratio(damped, 2061) == pytest.approx(exp(-0.02 * 100 * atan(0.6)))


def test_a_start_trend_that_gives_way_to_a_target_trend(file):
    """The closed form of DAV 2004 R, with T1 = 5 and T2 = 10."""
    path = file("sex,age,Starttrend,Zieltrend\nm,65,0.03,0.02\nf,65,0.03,0.02\n")
    settings = {"hold_years": 6, "convergence_years": 5, "convergence": "linear"}
    table = longevity.improve(BASE, longevity.read_improvements(path), base_year=1999, **settings)
    for n, weight in ((5, 1.0), (8, 1 - 3 * 2 / (2 * 5 * 8)), (30, 16 / (2 * 30))):
        assert ratio(table, 1999 + n) == pytest.approx(exp(-n * (0.02 + 0.01 * weight)))


def test_a_variant_is_picked_by_its_name_or_position(file):
    path = file("age,trendM,trendF,Männer,Frauen\n65,0.01,0.02,0.03,0.04\n")
    men, women = Source(path, columns={"trend": "trendM"}), Source(path, columns={"trend": 5})
    assert longevity.read_improvements(male=men, female=women).values.ravel().tolist() == [
        0.01,
        0.04,
    ]


def test_initial_rates_converge_to_a_long_term_rate_that_tapers(file):
    settings = {"long_term_rate": 0.01, "convergence_years": 4, "taper_ages": "85-105"}
    rates = longevity.read_improvements(file(BRITISH))
    table = longevity.improve(BASE, rates, base_year=2020, **settings)
    steps = [0.01 + 0.02 * left for left in (27 / 32, 1 / 2, 5 / 32, 0, 0)]
    assert ratio(table, 2025) == pytest.approx(prod(1 - step for step in steps))
    assert ratio(table, 2031, 95) / ratio(table, 2030, 95) == pytest.approx(0.995)


def test_reduction_factors(file):
    path = file("sex,age,2018,2019\nm,65,0.98,0.9\nf,65,1,1\n")
    with pytest.raises(InputError):
        longevity.read_improvements(path)
    with pytest.raises(InputError, match="form: cumulative"):
        longevity.read_improvements(Source(path, unit="decimal"))
    factors = longevity.read_improvements(path, form="cumulative")
    assert ratio(longevity.improve(BASE, factors, base_year=2017), 2030) == pytest.approx(0.9)
    assert ratio(longevity.improve(BASE, factors, base_year=2018), 2019) == pytest.approx(
        0.9 / 0.98
    )


def test_an_age_shift_goes_by_the_year_of_birth(file):
    path = file("Geburtsjahr;Männer;Frauen\n1959;2;1\n1960;0;0\n1961;-3;-2\n")
    table = longevity.improve(BASE, longevity.read_improvements(path))
    at_65 = [65 * ratio(table, year) for year in (2000, 2024, 2025, 2026, 2050)]
    assert at_65 == pytest.approx([67, 67, 65, 62, 62])
    assert table.death_probability("male", age=118, year=2030) == 1
    with pytest.raises(InputError, match="base_year does not apply"):
        longevity.improve(BASE, longevity.read_improvements(path), base_year=1999)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({}, "Give base_year"),
        ({"base_year": 2020, "long_term_rate": 0.01}, "need convergence_years"),
        ({"base_year": 2020, "taper_ages": "85-110"}, "taper_ages needs long_term_rate"),
        ({"base_year": 2020, "long_term_rate": 1.5}, "long_term_rate"),
    ],
)
def test_half_a_schedule_is_refused(file, settings, message):
    with pytest.raises(InputError, match=message):
        longevity.improve(BASE, longevity.read_improvements(file(BRITISH)), **settings)


def test_a_projected_table_is_not_improved_again(file):
    rates = longevity.read_improvements(file(BRITISH))
    with pytest.raises(InputError, match="base table of one year"):
        longevity.improve(longevity.improve(BASE, rates, base_year=2020), rates, base_year=2020)


def test_improvements_and_factors_on_the_command_line(file):
    ours, others = apart(["improvements.form=exponential", "curve.unit=percent"])
    assert others == ["curve.unit=percent"]
    factors = file("age,men,women\n65,90%,80%\n", "factors.csv")
    table = adjusted(BASE, [file(GERMAN)], 1999, factors, ours)
    assert ratio(table, 2049) == pytest.approx(0.9 * exp(-1))
    with pytest.raises(InputError, match="needs --improvements"):
        adjusted(BASE, None, None, factors, ours)
