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
