"""Experience from a row for each member."""

import csv
import datetime
from collections import Counter

import numpy as np
import pytest

import longevity
from longevity import InputError, Source
from tests.support.needs import reference_file

HEADER = "sex,birth_date,entry_date,exit_date,exit_cause,amount"
END = datetime.date(2021, 12, 31)


@pytest.fixture
def read(tmp_path):
    def records(*rows, header=HEADER, codes=None, **period):
        (tmp_path / "members.csv").write_text("\n".join([header, *rows]), encoding="utf-8")
        return longevity.read_records(Source(tmp_path / "members.csv", codes=codes or {}), **period)

    return records


def cells(counts, what):
    values = getattr(counts, what)
    return dict(zip(counts.cells(values > 0), values[values > 0].tolist(), strict=True))


def test_a_hand_case_by_lives_and_by_amounts(read):
    found = read(
        "male,1950-03-15,2010-01-01,2021-03-15,death,100",
        "male,1950-01-01,2020-10-20,,,10",
        "female,1950-01-01,2010-01-01,2022-02-01,death,7",
        "female,1940-01-01,2010-01-01,2015-01-01,death,7",
        start=datetime.date(2020, 1, 1),
        end=END,
    )
    assert cells(found.lives, "deaths") == {("male", 71, 2021): 1}
    assert cells(found.lives, "exposure") == pytest.approx(
        {
            ("male", 69, 2020): 0.2,
            ("male", 70, 2020): 0.8 + 0.2,
            ("male", 70, 2021): 0.2,
            ("male", 71, 2021): 1.0,
            ("female", 70, 2020): 1.0,
            ("female", 71, 2021): 1.0,
        }
    )
    assert cells(found.amounts, "deaths") == {("male", 71, 2021): 100}
    assert cells(found.amounts, "exposure")["male", 70, 2020] == pytest.approx(82)
    assert cells(found.squares, "exposure")["male", 70, 2020] == pytest.approx(8020)


def test_the_counts_are_those_of_a_walk_through_the_days(read):
    rng, rows, days, deaths = np.random.default_rng(1), [], Counter(), Counter()
    for n in range(60):
        born = datetime.date(1940, 1, 1) + datetime.timedelta(int(rng.integers(2000)))
        entry = datetime.date(2019, 1, 1) + datetime.timedelta(int(rng.integers(700)))
        stay = [entry + datetime.timedelta(day) for day in range(rng.integers(2, 900))]
        ages = [d.year - born.year - ((d.month, d.day) < (born.month, born.day)) for d in stay]
        places = [("male", age, day.year) for age, day in zip(ages, stay, strict=True)]
        days.update(p for p, day in zip(places[:-1], stay, strict=False) if f"{day:%m%d}" != "0229")
        deaths.update(places[-1:] * (n % 2))
        rows.append(f"m,{born},{entry},{stay[-1]},{n % 2},{'AB'[n % 3 > 0]}")
    found = read(*rows, header="sex,birth_date,entry_date,exit_date,died,group")
    assert cells(found.lives, "deaths") == deaths
    assert cells(found.lives, "exposure") == pytest.approx({c: n / 365 for c, n in days.items()})
    assert sum(group.exposure for group in found.groups.values()) == pytest.approx(
        found.lives.exposure
    )
    assert found.groups["A"].deaths.sum() == 10


def test_a_death_in_a_cell_without_exposure_is_kept(read):
    lives = read("f,1950-06-01,2020-01-01,2020-06-01,overleden,1").lives
    assert lives.deaths[lives.observed].sum() == 1


def test_a_death_after_leaving_is_not_the_portfolios(read):
    found = read(
        "m,1950-01-01,2020-01-01,2021-01-01,2021-07-01",
        "m,1950-01-01,2020-01-01,,2020-03-15",
        header="sex,birth_date,entry_date,exit_date,death_date",
    )
    assert (found.lives.deaths.sum(), found.lives.exposure.sum()) == pytest.approx((1, 1.2))


def test_codes_give_the_causes(read):
    rows = ("m,1950-01-01,2020-01-01,2021-01-01,D,1", "m,1950-01-01,2020-01-01,2021-01-01,S,1")
    with pytest.raises(InputError, match="exit_cause is 'D', which we do not know"):
        read(*rows)
    assert read(*rows, codes={"exit_cause": {"D": "death", "S": "other"}}).lives.deaths.sum() == 1


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("m,1950-01-01,2020-01-01,,,1", "Say when that is"),
        ("m,1950-01-01,2020-01-01,2019-01-01,lapse,1", "exit lies before the entry"),
        ("m,2021-01-01,2020-01-01,2022-01-01,lapse,1", "entry lies before the birth"),
        ("m,1950-01-01,2020-01-01,,death,1", "died, but there is no date"),
        ("m,1950-01-01,2020-01-01,9999-12-31,active,1", "needs `end`"),
        ("m,1950-01-01,2020-01-01,2021-01-01,lapse,-1", "cannot be negative"),
    ],
)
def test_a_wrong_row_is_named(read, row, message):
    with pytest.raises(InputError, match=f"row 3.*{message}"):
        read("m,1950-01-01,2020-01-01,2021-01-01,death,1", row)


def test_years_whose_deaths_the_file_lacks_are_refused(read):
    rows = [f"m,{1930 + n % 9}-01-01,2000-01-01,2020-07-01,death,1" for n in range(90)]
    with pytest.raises(InputError, match=r"nobody dies in 2000-2019.*`start`"):
        read(*rows)
    assert read(*rows, start=datetime.date(2020, 1, 1)).lives.years.tolist() == [2020]


def test_amounts_that_were_wiped_at_death_are_refused(read):
    with pytest.raises(InputError, match="0 for all who died"):
        read("m,1950-01-01,2020-01-01,2021-01-01,death,0", "m,1950-01-01,2020-01-01,,,5", end=END)


def test_the_exposures_of_the_canadian_annuitants(read):
    rows = []
    with reference_file("experience/canlifins.csv").open(encoding="utf-8") as file:
        for couple in csv.DictReader(file):
            term = float(couple["AnnuityExpiredM"])
            entry = datetime.date(1993, 12, 31) - datetime.timedelta(round(365.25 * term))
            for sex in "MF":
                age, death = float(couple[f"EntryAge{sex}"]), float(couple[f"DeathTime{sex}"])
                rows.append(f"{sex},{entry},{age},{age + (death or term):.4f},{int(death > 0)}")
    lives = read(*rows, header="sex,entry_date,entry_age,exit_age,died").lives
    at_75 = lives.select(ages=(75, 75))
    assert lives.deaths.sum(axis=(1, 2)).tolist() == [1554, 572]
    assert lives.exposure.sum(axis=(1, 2)) == pytest.approx([62_710.9427, 65_024.8572], abs=5e-3)
    assert at_75.deaths.sum(axis=(1, 2)).tolist() == [113, 31]
    assert at_75.exposure.sum(axis=(1, 2)) == pytest.approx([3_093.3797, 2_034.3672], abs=1e-4)
