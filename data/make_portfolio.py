"""Make the example's synthetic policies and their synthetic experience.

Run `python data/make_portfolio.py` to write portfolio.csv and experience.csv again. Nothing in
them describes a real insurer. The members of a closed fund are followed month by month from 2002:
their deaths to 2011 are the experience, and those alive on 30 June 2012 are the portfolio. A class
with a higher pension has lower mortality, so experience by amounts is lighter than by lives.
"""

import csv
import datetime
from pathlib import Path
from typing import NamedTuple

import numpy as np

import longevity

FOLDER = Path(__file__).parent
SEED = 20120630
YEARS = range(2002, 2012)
VALUATION = datetime.date(2012, 6, 30)
LIVES = {"male": 15_000, "female": 11_000}
# Ages at the start follow a beta law with these shapes between these ages.
AGE_SHAPES, AGE_RANGE = (2.0, 2.2), (28, 97)
CLASS_SHARES = np.array([0.5, 0.35, 0.15])
CLASS_PENSIONS = {"male": (6000.0, 12000.0, 24000.0), "female": (4800.0, 9000.0, 18000.0)}
SPREAD = 0.3  # A pension lies evenly within this share of its class's.
RETIREMENT_AGE = 65
PARTNER_SHARE = 0.7
WIDOWED = {"male": 0.05, "female": 0.35}  # Of those past retirement age; they leave no pension.
# ln m = theta1 + class effect + theta2 ln m_population, by (theta1, theta2).
THETA = {"male": (-0.05, 1.04), "female": (-0.05, 1.02)}
CLASS_EFFECTS = np.array([0.10, -0.05, -0.25])
START = np.datetime64(f"{YEARS[0]}-01-01")


class Members(NamedTuple):
    """The members of one sex at the start."""

    days_old: np.ndarray
    pension_class: np.ndarray
    pension: np.ndarray


def draw_members(sex: str, rng: np.random.Generator) -> Members:
    """Ages, classes and yearly pensions, which are twelve instalments of whole euros."""
    ages = AGE_RANGE[0] + np.ptp(AGE_RANGE) * rng.beta(*AGE_SHAPES, LIVES[sex])
    classes = rng.choice(len(CLASS_SHARES), LIVES[sex], p=CLASS_SHARES)
    yearly = np.take(CLASS_PENSIONS[sex], classes) * rng.uniform(1 - SPREAD, 1 + SPREAD, LIVES[sex])
    return Members(np.rint(365.25 * ages).astype(int), classes, 12 * np.rint(yearly / 12))


def follow(
    sex: str, members: Members, rng: np.random.Generator
) -> tuple[np.ndarray, list[list[object]]]:
    """Who is alive at the valuation, and a row of experience for each year and single age.

    Past the nation's last single age, and in 2012, its nearest rates hold.
    """
    population = longevity.read_population(FOLDER / "population.csv")
    national = population.select(ages=(0, 98), years=(YEARS[0], YEARS[-1]), sex=sex).rates[0]
    level = np.exp(THETA[sex][0] + CLASS_EFFECTS[members.pension_class])
    alive, totals = np.ones(LIVES[sex], bool), np.zeros((len(YEARS) + 1, 121, 4))
    for month in range(12 * len(YEARS) + VALUATION.month):
        age, year = (members.days_old / 365.25 + (month + 0.5) / 12).astype(int), month // 12
        rate = level * national[np.minimum(age, 98), min(year, len(YEARS) - 1)] ** THETA[sex][1]
        dies = alive & (rng.random(LIVES[sex]) < -np.expm1(-rate / 12))
        lived = (alive - dies / 2) / 12
        weights = (dies, lived, dies * members.pension, lived * members.pension)
        totals[year] += np.transpose([np.bincount(age, each, 121) for each in weights])
        alive &= ~dies
    # Only the ages that the fund has in every year.
    ages = np.flatnonzero(totals[:-1, :99, 1].all(axis=0))
    return alive, [
        [year, age, sex, *map("{:.{}f}".format, totals[t, age], (0, 2, 0, 0))]
        for t, year in enumerate(YEARS)
        for age in ages
    ]


def policy_rows(
    sex: str, members: Members, alive: np.ndarray, rng: np.random.Generator
) -> list[list[object]]:
    """A row for each member who is alive at the valuation."""
    births, widowed = (START - members.days_old).tolist(), rng.random(LIVES[sex]) < WIDOWED[sex]
    rows: list[list[object]] = []
    for n in np.flatnonzero(alive):
        born, pension = births[n], int(members.pension[n])
        age = VALUATION.year - born.year - ((born.month, born.day) > VALUATION.timetuple()[1:3])
        segment = "Deferred" if age < RETIREMENT_AGE else "Widowed" if widowed[n] else "Retired"
        partner = 0 if segment == "Widowed" else round(PARTNER_SHARE * pension)
        rows.append([sex, born, age, pension, partner, segment])
    return rows


def main(folder: Path = FOLDER) -> None:
    """Write both files into `folder`."""
    rng = np.random.default_rng(SEED)
    portfolio: list[list[object]] = [
        ["sex", "birth_date", "age", "amount", "partner_amount", "segment"]
    ]
    experience: list[list[object]] = [
        ["year", "age", "sex", "deaths", "exposure", "deaths_amount", "exposure_amount"]
    ]
    for sex in LIVES:
        members = draw_members(sex, rng)
        alive, rows = follow(sex, members, rng)
        experience += rows
        portfolio += policy_rows(sex, members, alive, rng)
    for name, rows in (("portfolio", portfolio), ("experience", experience)):
        with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file, lineterminator="\n").writerows(rows)


if __name__ == "__main__":
    main()
