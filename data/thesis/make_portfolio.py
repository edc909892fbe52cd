"""Make a synthetic portfolio of about the size of van Wijk's, with a row for each sex and age.

Run `python data/thesis/make_portfolio.py` to write portfolio.csv again. Nothing in it describes a
real insurer.
"""

import csv
from pathlib import Path

import numpy as np

FOLDER = Path(__file__).parent
SEED = 20121231
LIVES = {"male": 150_000, "female": 100_000}
AGES = np.arange(19, 110)
# Ages are a mixture of two normal laws: (weight, mean, standard deviation).
AGE_MIXTURE = ((0.72, 46.0, 12.0), (0.28, 70.0, 11.0))
CLASS_SHARES = np.array([0.5, 0.35, 0.15])
# Each accrues evenly from age 18 to 65.
CLASS_PENSIONS = {"male": (3000.0, 7000.0, 18000.0), "female": (2000.0, 5000.0, 12000.0)}
PARTNER_SHARE = 0.7


def main(folder: Path = FOLDER) -> None:
    """Write portfolio.csv into `folder`."""
    rng = np.random.default_rng(SEED)
    density = sum(w / sd * np.exp(-0.5 * ((AGES - mean) / sd) ** 2) for w, mean, sd in AGE_MIXTURE)
    rows: list[list[object]] = [["sex", "age", "lives", "amount", "partner_amount"]]
    for sex, size in LIVES.items():
        lives = rng.poisson(size * np.outer(density / np.sum(density), CLASS_SHARES))
        pensions = np.round(np.outer(np.minimum((AGES - 18) / 47, 1.0), CLASS_PENSIONS[sex]))
        amounts = (lives * pensions).sum(axis=1)
        rows += [
            [sex, age, count, int(amount), round(PARTNER_SHARE * amount)]
            for age, count, amount in zip(AGES, lives.sum(axis=1), amounts, strict=True)
            if count
        ]
    with (folder / "portfolio.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)


if __name__ == "__main__":
    main()
