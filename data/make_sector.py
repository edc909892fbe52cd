"""Make the example's synthetic insurance sector.

Run `python data/make_sector.py` to write sector.csv again. The real sector's data is not public,
and nothing here describes it. The synthetic sector is a part of the Danish population: it has a
share of each age's exposure, and each national death falls in it with that share times the
insured's relative mortality.
"""

import csv
from pathlib import Path

import numpy as np

import longevity

FOLDER = Path(__file__).parent
SEED = 20130812
AGES = (26, 98)
YEARS = (2007, 2011)
# Both run straight between these ages, and are level outside them.
KNOTS = (40, 60, 80, 100)
INSURED_SHARE = (0.55, 0.50, 0.30, 0.25)
RELATIVE_MORTALITY = (0.65, 0.75, 0.92, 1.00)


def main(folder: Path = FOLDER) -> None:
    """Write sector.csv into `folder`."""
    national = longevity.read_population(FOLDER / "population.csv").select(ages=AGES, years=YEARS)
    share = np.interp(national.ages, KNOTS, INSURED_SHARE)[:, None]
    relative = np.interp(national.ages, KNOTS, RELATIVE_MORTALITY)[:, None]
    rng = np.random.default_rng(SEED)
    deaths = rng.binomial(national.deaths.astype(np.int64), share * relative)
    exposure = share * national.exposure
    with (folder / "sector.csv").open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["year", "age", "sex", "deaths", "exposure"])
        writer.writerows(
            [year, age, sex, deaths[s, x, t], f"{exposure[s, x, t]:.1f}"]
            for t, year in enumerate(national.years)
            for s, sex in enumerate(national.sexes)
            for x, age in enumerate(national.ages)
        )


if __name__ == "__main__":
    main()
