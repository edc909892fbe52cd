"""Deaths and populations as statistical offices publish them."""

import numpy as np
import pytest

from longevity import InputError, Source, read_population
from longevity.readers.account import recording
from tests.readers.forms import advice, followed, saved, told


def pair(folder, deaths, exposures, name="e.csv", **options):
    files = (
        Source(saved(folder, deaths, "d.csv"), **options),
        Source(saved(folder, exposures, name), **options),
    )
    with recording() as accounts:
        return read_population(deaths=files[0], exposures=files[1]), accounts


def eurostat(figures, places=("BE", "NL")):
    ages = ("TOTAL", "UNK", "Y1", "Y_LT1", "Y_LT2", "Y_OPEN")
    rows = (f"A,NR,{s},{a},{geo}\t{figures}" for s in "FMT" for a in ages for geo in places)
    return "\n".join(["freq,unit,sex,age,geo\\TIME_PERIOD\t2020 \t2021 ", *rows])


def test_eurostats_bulk_files_need_only_the_country(tmp_path):
    files = eurostat("5 \t6 p"), eurostat("1000 b\t1200 ep"), "estat_demo_pjan.tsv"
    with pytest.raises(InputError, match="differ in geo: 'BE', 'NL'") as refusal:
        pair(tmp_path, *files)
    counts, accounts = pair(tmp_path, *files, **advice(refusal.value)[0])
    assert (counts.deaths.ravel().tolist(), counts.open_age) == ([5] * 4, 2)
    assert counts.exposure.ravel().tolist() == [1100] * 4
    assert accounts[0].rows + sum(part.count for part in accounts[0].left_out) == 36
    assert "mean of the populations" in " ".join(accounts[1].notes)


def test_two_countries_are_not_paired(tmp_path):
    with pytest.raises(InputError, match=r"of BE, but e\.csv of NL"):
        pair(tmp_path, eurostat("5\t6", ["BE"]), eurostat("900\t900", ["NL"]))


def statline(age, name, figure):
    ages = (
        "Totaal",
        "0 jaar",
        "1 jaar",
        "2 jaar",
        "0 tot 3 jaar",
        "2 jaar of ouder",
        "3 jaar of ouder",
    )
    rows = (
        f'"{sex}";"{x}";"{year}";"{figure(n)}"'
        for sex in ("Totaal mannen en vrouwen", "Mannen", "Vrouwen")
        for n, x in enumerate(ages)
        for year in ("2020", "2021*")
    )
    return "\n".join([f'"Geslacht";"{age}";"Perioden";"{name}"', *rows, '"Bron: CBS"'])


def test_deaths_by_the_age_on_31_december_are_shared_between_two_ages(tmp_path):
    deaths = statline("Leeftijd (op 31 december)", "Overledenen (aantal)", lambda n: 10 * n)
    people = statline("Leeftijd", "Bevolking op 1 januari (aantal)", lambda n: 900)
    counts, _ = pair(tmp_path, deaths, people)
    assert counts.deaths[0, :, 0].tolist() == [10 + 20 / 2, (20 + 30) / 2]


def test_labels_on_rows_of_their_own_hold_for_the_rows_below(tmp_path):
    def statbank(title, figure):
        ages = "".join(f'" ","{x} years",{figure},{figure}\n' for x in (65, 66))
        return f'"{title}"\n" "," ","2020","2021"\n' + "".join(
            f'"{s}"\n{ages}' for s in ("Total", "Men", "Women")
        )

    counts, accounts = pair(tmp_path, statbank("Deaths", 10), statbank("Mean population", 900))
    assert (counts.deaths.shape, counts.deaths.sum(), accounts[1].warnings) == ((2, 2, 2), 80, [])


def test_no_age_drops_out_of_a_run_of_columns(tmp_path):
    header = "year,sex,under 1,1,2,3 and over,Total\n2020,m,"
    counts, _ = pair(tmp_path, header + "1,2,3,9,15", header + "100.5,100,100,900,1200.5")
    assert (counts.deaths.ravel().tolist(), counts.open_age) == ([1, 2, 3], 3)


@pytest.mark.parametrize(
    ("heading", "years", "exposure"),
    [
        ("Population on 1 January", [2020], [150]),
        ("1 January population", [2020], [150]),
        ("Bevölkerung am 31.12.", [2021], [150]),
        ("mid-year population (thousands)", [2020, 2021], [100_000, 200_000]),
        ("initial exposure", [2020, 2021], [98, 198]),
    ],
)
def test_the_header_says_how_people_were_counted(tmp_path, heading, years, exposure):
    path = saved(tmp_path, f"year;age;sex;deaths;{heading}\n2020;65;m;4;100\n2021;65;m;4;200\n")
    for source in (path, Source(path, columns={"exposure": heading})):
        counts, account = told(read_population, source)
        assert (counts.years.tolist(), counts.exposure.ravel().tolist()) == (years, exposure)
        assert account.warnings == []


def test_an_undated_population_is_asked_about(tmp_path):
    path = saved(tmp_path, "year,age,sex,deaths,population\n2020,65,m,4,100\n2021,65,m,4,200\n")
    settings = advice(told(read_population, path)[1].warnings[0])
    found = [told(read_population, Source(path, **setting))[0] for setting in settings]
    assert [(c.years[0], c.exposure[0, 0, 0]) for c in found] == [
        (2020, 100),
        (2020, 150),
        (2021, 150),
    ]


def test_the_sexes_may_stand_side_by_side(tmp_path):
    header = "year,age,deaths men,deaths women,exposure women,exposure men\n"
    counts = read_population(saved(tmp_path, header + "2020,65,1,2,200,100\n"))
    assert (counts.deaths.ravel().tolist(), counts.exposure.ravel().tolist()) == (
        [1, 2],
        [100, 200],
    )


def test_rates_are_no_counts(tmp_path):
    path = saved(tmp_path, "year,age,sex,deaths per 1000,exposure\n2020,65,m,12,1000\n")
    with pytest.raises(InputError, match="must be numbers"):
        read_population(path)


def test_a_population_in_an_unstated_unit_is_doubted(tmp_path):
    rows = [[2020, x, "m", round(1200 * np.exp(0.1 * (x - 65))), 1e8] for x in range(60, 80)]
    path = saved(tmp_path, [["year", "age", "sex", "deaths", "exposure"], *rows])
    assert "far below" in told(read_population, path)[1].warnings[0]


def test_a_title_in_thousands_needs_the_scale(tmp_path):
    path = saved(tmp_path, "In thousands\nyear,age,sex,deaths,exposure\n2020,65,m,1.5,100\n")
    assert followed(read_population, path).deaths.item() == 1500


DEATHS = "year,age,sex,deaths\n2020,65,m,10\n2020,66,m,20\n2020,67,m,30\n"
BOTH_COUNTS = "Bevolking op 1 januari en gemiddeld; geslacht, leeftijd en regio"


def statline_table(*rows):
    """A table as StatLine saves it, with the names of what runs across above the last label."""
    lines = [[BOTH_COUNTS], [""], ["", ""], *rows, ["Bron: CBS"]]
    return "\n".join(";".join(f'"{cell}"' for cell in line) for line in lines)


def people_down(*subjects):
    return statline_table(
        ["", "", "Onderwerp", *subjects],
        ["Geslacht", "Leeftijd", "Perioden", *["aantal"] * len(subjects)],
        *(
            ["Mannen", f"{x} jaar", year, *[count, count + 7][: len(subjects)]]
            for x in (65, 66, 67)
            for year, count in ((2020, 1000), (2021, 1200))
        ),
    )


PEOPLE_ACROSS = statline_table(
    ["", "Onderwerp", *["Bevolking op 1 januari"] * 2],
    ["", "Perioden", 2020, 2021],
    ["Geslacht", "Leeftijd", "aantal", "aantal"],
    *(["Mannen", f"{x} jaar", 1000, 1200] for x in (65, 66, 67)),
)


@pytest.mark.parametrize(
    ("people", "exposure"),
    [
        (people_down("Bevolking op 1 januari"), 1100),
        (people_down("Gemiddelde bevolking"), 1000),
        (PEOPLE_ACROSS, 1100),
    ],
    ids=["january", "mean", "years across"],
)
def test_the_subject_above_the_units_goes_before_the_title(tmp_path, people, exposure):
    assert pair(tmp_path, DEATHS, people)[0].exposure.ravel().tolist() == [exposure] * 3


def exposure_once_advised(folder, people, choice=0):
    deaths = saved(folder, DEATHS, "d.csv")
    counts = followed(
        lambda file: read_population(deaths=deaths, exposures=file), saved(folder, people), choice
    )
    return counts.exposure[0, 0, 0]


def test_two_subjects_are_asked_about(tmp_path):
    people = people_down("Bevolking op 1 januari", "Gemiddelde bevolking")
    assert exposure_once_advised(tmp_path, people) == 1100


def test_two_columns_of_bare_numbers_are_asked_about(tmp_path):
    people = "year,age,sex,number,number\n2020,65,m,900.5,800\n"
    assert exposure_once_advised(tmp_path, people) == 900.5


def test_a_title_of_two_counts_settles_neither(tmp_path):
    people = people_down("Inwoners")
    assert [exposure_once_advised(tmp_path, people, n) for n in (0, 1)] == [1100, 1000]


def test_a_mean_population_by_year_of_birth_is_no_exposure(tmp_path):
    people = "Mean population (by year of birth)\nyear,age,sex,number\n2020,65,m,900\n"
    assert exposure_once_advised(tmp_path, people) == 900


@pytest.mark.parametrize(
    ("title", "name", "deaths"),
    [
        ("Deaths by region, age (during the year) and sex", "d.csv", [10, 20, 30]),
        ("Deaths by region, age (at the end of the year) and sex", "d.csv", [15, 25]),
        ("Deaths by year of birth (age reached) and sex", "d.csv", [15, 25]),
        ("", "estat_demo_mager.csv", [15, 25]),
        ("", "estat_demo_magec.csv", [10, 20, 30]),
    ],
)
def test_the_age_at_death_is_told_from_the_age_reached(tmp_path, title, name, deaths):
    lived = "year,age,sex,exposure\n" + "".join(f"2020,{x},m,900\n" for x in (65, 66, 67))
    files = saved(tmp_path, f"{title}\n{DEATHS}", name), saved(tmp_path, lived)
    counts, _ = told(read_population, deaths=files[0], exposures=files[1])
    assert counts.deaths.ravel().tolist() == deaths


def test_joined_words_keep_their_meaning(tmp_path):
    deaths = saved(tmp_path, DEATHS.replace("age", "LeeftijdOp31December"), "d.csv")
    lived = saved(tmp_path, "year,age,sex,exposure\n2020,65,m,900\n2020,66,m,900\n")
    counts = read_population(deaths=deaths, exposures=lived)
    assert counts.deaths.ravel().tolist() == [15, 25]


def test_eurostats_csv_with_a_label_beside_each_code(tmp_path):
    def labelled(code, title, figure):
        header = (
            "STRUCTURE,STRUCTURE_ID,STRUCTURE_NAME,age,Age class,sex,Sex,geo,"
            "Geopolitical entity (reporting),TIME_PERIOD,Time,OBS_VALUE,Observation value,OBS_FLAG"
        )
        ages = ("Y_LT1,Less than 1 year", "Y1,1 year", "Y_OPEN,Open-ended age class", "TOTAL,Total")
        rows = (
            f"dataflow,ESTAT:{code}(1.0),{title},{x},{s},NL,Netherlands,{2020 + n},,{figure * n},,p"
            for x in ages
            for s in ("F,Females", "M,Males", "T,Total")
            for n in (1, 2)
        )
        return "\n".join([header, *rows])

    deaths = labelled("DEMO_MAGEC", "Deaths by age and sex", 5)
    counts, _ = pair(tmp_path, deaths, labelled("DEMO_PJAN", "Population on 1 January", 1000))
    assert (counts.deaths.ravel().tolist(), counts.exposure.ravel().tolist()) == (
        [5] * 4,
        [1500] * 4,
    )
