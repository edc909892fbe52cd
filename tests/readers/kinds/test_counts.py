"""Deaths and exposures: the HMD's files, and the messages for what can go wrong with them."""

import numpy as np
import pytest

from longevity.core.errors import InputError
from longevity.readers.account import InputWarning
from longevity.readers.kinds.mortality import read_experience, read_groups, read_population
from longevity.readers.source import Source
from tests.readers.forms import COUNTS, TABLES, assert_same, saved, told
from tests.support.needs import hmd, reference_file

HEADER = TABLES["population"][0]


def hmd_file(folder, content, size, *, country="Utopia", grid="period 1x1", **axes):
    """A made-up file in the HMD's form. Without `content`, it has lost its title."""
    lines = [f"{country}, {content} ({grid}), \tLast modified: 01 Jan 2024", ""] * bool(content)
    lines.append("  Year          Age             Female            Male           Total")
    for n, year in enumerate(axes.get("years", (1919, 1920))):
        for age in axes.get("ages", (0, 1, "2+")):
            figure = size * (n + 1)
            lines.append(
                f"  {year:<6}{age:>10}{figure:>18.4f}{2 * figure:>16.4f}{3 * figure:>16.4f}"
            )
    return saved(folder, "\r\n".join(lines), f"{country}-{size}.txt")


def changed(row, column, value):
    rows = [list(each) for each in TABLES["population"]]
    rows[row - 1][HEADER.index(column)] = value
    return rows


def test_hmd_files_are_read_without_their_open_age(tmp_path):
    counts = read_population(
        deaths=hmd_file(tmp_path, "Deaths", 10),
        exposures=hmd_file(tmp_path, "Exposure to risk", 900),
    )
    assert (counts.ages.tolist(), counts.open_age) == ([0, 1], 2)
    assert counts.deaths[:, 0].tolist() == [[20, 40], [10, 20]]
    with pytest.raises(InputError, match=r"open group 2\+"):
        counts.select(ages=(0, 2))


@pytest.mark.parametrize("country", ["NLD", "DNK", "USA", "GBRTENW"])
def test_the_real_hmd_files_equal_a_plain_reading(country):
    lines = reference_file(f"hmd/{country}.Deaths_1x1.txt").read_text().splitlines()[3:]
    plain = np.array([line.split()[2:4] for line in lines], dtype=float).reshape(-1, 111, 2)
    np.testing.assert_array_equal(hmd(country).deaths, plain[:, :110, ::-1].T)


def test_a_login_page_is_named_with_how_an_hmd_file_starts(tmp_path):
    page = saved(tmp_path, "\n<!DOCTYPE html>\n<html><title>Login</title>", "Deaths_1x1.txt")
    with pytest.raises(InputError, match=r"Deaths_1x1.txt is a web page.*Deaths \(period 1x1\)"):
        read_population(deaths=page, exposures=hmd_file(tmp_path, "Exposure to risk", 900))


@pytest.mark.parametrize(
    ("deaths", "exposures", "message"),
    [
        (("Exposure to risk", 900), ("Deaths", 10), "900.txt.*holds the exposure.*\n.*the deaths"),
        (("Deaths", 10), ("Death rates", 0.01), "given as the exposures.*holds the death rates"),
        (("Deaths", 10), ("Population size", 900), "holds the population size.*Exposures_1x1"),
        (("", 900), ("", 10), "900.txt: its deaths exceed the exposures in Utopia-10.txt.*swapped"),
        (("", 10), ("", 0.01), "Utopia-0.01.txt look like death rates"),
        (("", 0.01), ("", 900), "its deaths look like death rates"),
        (("", 10), ("", 10), "same figures are given twice"),
    ],
)
def test_a_file_in_the_wrong_role_is_named_for_what_it_is(tmp_path, deaths, exposures, message):
    with pytest.raises(InputError, match=message):
        read_population(
            deaths=hmd_file(tmp_path, *deaths), exposures=hmd_file(tmp_path, *exposures)
        )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"country": "Erewhon"}, "deaths of Utopia, but .* the exposures of Erewhon"),
        ({"grid": "period 5x1"}, "Single ages are needed"),
        ({"grid": "cohort 1x1"}, "calendar years are needed"),
        ({"ages": (0, "1-4", "5-9")}, "rows 5-6, 8-9: age is '1-4', an age band. Single ages"),
        ({"ages": (0, 1, 5, 10, 15)}, "steps of five.*Single ages are needed"),
        ({"years": ("1915-1919",)}, "Single calendar years are needed"),
        ({"years": (1950, 1951)}, "years 1919-1920, but .* has 1950-1951"),
    ],
)
def test_exposures_that_do_not_fit_the_deaths_are_refused(tmp_path, change, message):
    exposures = hmd_file(tmp_path, "Exposure to risk", 900, **change)
    with pytest.raises(InputError, match=message):
        read_population(deaths=hmd_file(tmp_path, "Deaths", 10), exposures=exposures)


def test_a_change_of_territory_follows_a_stated_rule(tmp_path):
    years = (1919, "1920-", "1920+")
    with pytest.warns(InputWarning, match=r"territory changed in 1920.*marked \+"):
        counts = read_population(
            deaths=hmd_file(tmp_path, "Deaths", 10, years=years),
            exposures=hmd_file(tmp_path, "Exposure to risk", 900, years=years),
        )
    assert counts.deaths[1, 0].tolist() == [10, 30]


def test_files_of_different_years_share_some_with_a_warning(tmp_path):
    with pytest.warns(InputWarning, match="Only the shared years"):
        counts = read_population(
            deaths=hmd_file(tmp_path, "Deaths", 10),
            exposures=hmd_file(tmp_path, "Exposure to risk", 900, years=(1920, 1921)),
        )
    assert (counts.deaths[1, 0].tolist(), counts.exposure[1, 0].tolist()) == ([20], [900])


@pytest.mark.parametrize("read", [read_population, read_experience])
@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([HEADER, *COUNTS, COUNTS[0]], "rows 2, 14: the same cell occurs twice.*aged 64 in 2019"),
        (changed(3, "deaths", -4), "row 3: deaths is negative for female aged 64 in 2019"),
        (changed(4, "exposure", 0), "deaths with no exposure for male aged 65 in 2019"),
        (changed(5, "deaths", "#DIV/0!"), "row 5: the error #DIV/0! stands under 'deaths'"),
        (changed(5, "year", 19), "row 5: year is '19'.*four digits"),
        (changed(5, "age", 64.5), "row 5: age is '64.5', but it must be a whole number"),
        (changed(5, "sex", ""), "row 5: sex is missing"),
        (changed(1, "deaths", "deahts"), r"no column 'deaths'.*\{deaths: deahts\}"),
        ([HEADER], "no rows"),
    ],
)
def test_wrong_cells_are_named(tmp_path, read, rows, message):
    with pytest.raises(InputError, match=f"^file.csv.*{message}"):
        read(saved(tmp_path, rows))


@pytest.mark.parametrize("sign", [".", "", "NA", "-"])
def test_a_missing_figure_is_listed_and_never_zero(tmp_path, sign):
    with pytest.warns(InputWarning, match="missing.*female aged 64 in 2019"):
        counts = read_population(saved(tmp_path, changed(3, "deaths", sign)))
    assert counts.cells(np.isnan(counts.deaths)) == [("female", 64, 2019)]


def test_a_missing_year_is_named(tmp_path):
    rows = [HEADER, *([row[0] + (row[0] == 2020), *row[1:]] for row in COUNTS)]
    with pytest.warns(InputWarning, match="no figures for 2020"):
        assert np.isnan(read_population(saved(tmp_path, rows)).deaths[:, :, 1]).all()


def test_an_open_age_that_lost_its_sign_draws_a_warning(tmp_path):
    rows = [[2020, x, "male", d, 9000] for x, d in ((97, 500), (98, 400), (99, 1100))]
    with pytest.warns(InputWarning, match=r"open group 99\+"):
        read_population(saved(tmp_path, [HEADER, *rows]))


def test_totals_of_sexes_ages_and_groups_are_not_added_in(tmp_path):
    rows = TABLES["groups"]
    totals = [[2019, 64, "Total", 9, 99, "Ærø"], [2019, "I alt", "male", 9, 99, "Ærø"]]
    totals.append([2019, 64, "male", 9, 99, "All"])
    read, account = told(read_experience, saved(tmp_path, rows + totals))
    assert_same(read, read_experience(saved(tmp_path, rows)))
    assert account.left_out[0].count == 3


def test_a_group_without_deaths_adds_no_exposure_to_the_total(tmp_path):
    rows = [[2020, 70, "m", 2, 100, "high"], [2020, 70, "m", "", 300, "low"]]
    with pytest.warns(InputWarning, match="of group low"):
        experience = read_experience(saved(tmp_path, [[*HEADER, "group"], *rows]))
    assert list(experience.groups) == ["low", "high"]
    assert experience.lives.rates.item() == 0.02


def test_codes_name_and_order_groups(tmp_path):
    rows = [[2020, 70, 1, 2, 100, 1], [2020, 70, 1, 3, 100, 2]]
    codes = {"sex": {"1": "female"}, "group": {"2": "Poor", "1": "Comfortable"}}
    groups = read_groups(Source(saved(tmp_path, [[*HEADER, "group"], *rows]), codes=codes)).groups
    assert [(name, c.sexes, c.deaths.item()) for name, c in groups.items()] == [
        ("Poor", ("female",), 3),
        ("Comfortable", ("female",), 2),
    ]


def test_amounts_come_in_pairs(tmp_path):
    with pytest.raises(InputError, match="no column 'exposure_amount'"):
        read_experience(saved(tmp_path, [row[:-1] for row in TABLES["experience"]]))


def test_the_english_deciles_are_read_with_one_mapped_column():
    deaths, people = (
        Source(reference_file(f"experience/england_imd10_{part}.csv"), {"group": "imd10"})
        for part in ("deaths", "population")
    )
    experience = read_groups(deaths=deaths, exposures=people)
    assert list(experience.groups) == [str(decile) for decile in range(1, 11)]
    plain = np.loadtxt(deaths.path, delimiter=",", skiprows=1, usecols=range(3, 78))
    np.testing.assert_array_equal(experience.groups["1"].deaths[0, :, 0], plain[0])
    assert experience.lives.deaths.sum() == plain.sum()
    with pytest.raises(InputError, match=r"twice.*\{group: NAME\}"):
        read_groups(deaths=deaths.path, exposures=people.path)


def test_the_cmi_pensioners_are_read_with_one_mapped_column():
    path = reference_file("experience/cmi_male_pensioners_1983_2003.csv")
    experience, account = told(read_experience, Source(path, {"deaths": "deaths_derived"}))
    assert (experience.lives.sexes, experience.lives.deaths.shape) == (("male",), (1, 59, 21))
    assert "taken as male, because its name says so" in account.notes[0]
    with pytest.raises(InputError, match=r"\{deaths: deaths_derived\}"):
        read_experience(path)
