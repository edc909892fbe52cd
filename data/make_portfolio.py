"""Make the example's synthetic portfolio and its synthetic experience.

Run `python data/make_portfolio.py` to write portfolio.csv and experience.csv again. Nothing in
them describes a real insurer. Members fall in three classes of pension, and a class with a higher
pension has lower mortality, so experience by amounts is lighter than by lives.
"""

import csv
from pathlib import Path

import numpy as np

import longevity

FOLDER = Path(__file__).parent
SEED = 20121231
LIVES = {"male": 150_000, "female": 100_000}
AGES = np.arange(19, 110)
YEARS = range(2003, 2013)
# Ages are a mixture of two normal laws: (weight, mean, standard deviation).
AGE_MIXTURE = ((0.72, 46.0, 12.0), (0.28, 70.0, 11.0))
GROWTH = 0.02  # The portfolio grew by this much a year.
CLASS_SHARES = np.array([0.5, 0.35, 0.15])
CLASS_PENSIONS = {"male": (3000.0, 7000.0, 18000.0), "female": (2000.0, 5000.0, 12000.0)}
PARTNER_SHARE = 0.7
# ln m = theta1 + class effect + theta2 ln m_population, by (theta1, theta2).
THETA = {"male": (-0.05, 1.04), "female": (-0.05, 1.02)}
CLASS_EFFECTS = np.array([0.10, -0.05, -0.25])


def expected_lives(sex: str) -> np.ndarray:
    """Lives [age, class] at the valuation date."""
    density = sum(w / sd * np.exp(-0.5 * ((AGES - mean) / sd) ** 2) for w, mean, sd in AGE_MIXTURE)
    return LIVES[sex] * np.outer(density / np.sum(density), CLASS_SHARES)


def pensions(sex: str) -> np.ndarray:
    """The yearly pension [age, class], which accrues evenly from age 18 to 65."""
    return np.round(np.outer(np.minimum((AGES - 18) / 47, 1.0), CLASS_PENSIONS[sex]))


def portfolio_rows(rng: np.random.Generator) -> list[list[object]]:
    """A row for each sex and age."""
    rows: list[list[object]] = [["sex", "age", "lives", "amount", "partner_amount"]]
    for sex in LIVES:
        lives = rng.poisson(expected_lives(sex))
        amounts = (lives * pensions(sex)).sum(axis=1)
        rows += [
            [sex, age, count, int(amount), round(PARTNER_SHARE * amount)]
            for age, count, amount in zip(AGES, lives.sum(axis=1), amounts, strict=True)
            if count
        ]
    return rows


def experience_rows(rng: np.random.Generator) -> list[list[object]]:
    """A row for each year, sex and age up to the population's last single age."""
    population = longevity.read_population(FOLDER / "population.csv")
    ages = AGES[population.ages[-1] >= AGES]
    rows: list[list[object]] = [
        ["year", "age", "sex", "deaths", "exposure", "deaths_amount", "exposure_amount"]
    ]
    for year in YEARS:
        for sex, (theta1, theta2) in THETA.items():
            national = population.select(ages=(ages[0], ages[-1]), years=(year, year), sex=sex)
            rates = np.exp(theta1 + CLASS_EFFECTS) * national.rates[0] ** theta2
            size = (1.0 + GROWTH) ** (year - YEARS[-1] - 1)
            lives = rng.poisson(size * expected_lives(sex)[: len(ages)])
            deaths = rng.binomial(lives, -np.expm1(-rates))
            exposure, pension = lives - deaths / 2, pensions(sex)[: len(ages)]
            totals = (
                x.sum(axis=1) for x in (deaths, exposure, deaths * pension, exposure * pension)
            )
            rows += [[year, age, sex, *row] for age, *row in zip(ages, *totals, strict=True)]
    return rows


def main(folder: Path = FOLDER) -> None:
    """Write both files into `folder`."""
    rng = np.random.default_rng(SEED)
    for name, rows in (("portfolio", portfolio_rows(rng)), ("experience", experience_rows(rng))):
        with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file, lineterminator="\n").writerows(rows)


if __name__ == "__main__":
    main()
