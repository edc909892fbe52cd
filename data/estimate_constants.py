"""Estimate the state-space model's constants, from no year after 1989.

    python data/estimate_constants.py FOLDER

FOLDER holds the Human Mortality Database's CODE.Deaths_1x1.txt and CODE.Exposures_1x1.txt.
docs/methods/state-space.md names the populations behind the constants in use.
"""

import sys
from dataclasses import astuple, fields
from pathlib import Path

import numpy as np
from scipy import optimize, special

import longevity
from longevity.core.arrays import SEXES, Floats
from longevity.models.state_space.filtering import filtered
from longevity.models.state_space.pace import by_spline, pace_of
from longevity.models.state_space.structure import CONSTANTS, Constants, structure
from longevity.models.state_space.surface import fit_surface, splines

AGES, YEARS, PACE_YEARS = (0, 98), (1950, 1989), range(1970, 1990)
PASSING = (0.011, 0.024)
"""Each population has a low or a high passing volatility, which grows with age. They share the
volatilities of level and trend."""


def main(folder: Path) -> None:
    """Print the pace, and the constants that maximise the populations' joint likelihood."""
    populations = {
        path.name: longevity.read_population(
            deaths=path, exposures=path.with_name(path.name.replace("Deaths", "Exposures"))
        )
        for path in sorted(folder.glob("*.Deaths_1x1.txt"))
    }
    pace = pace_of(populations, dict.fromkeys(PACE_YEARS, 1.0), doubt=1.0)
    print("pace", pace.round(4))
    observations = []
    for whole in populations.values():
        counts = whole.select(ages=AGES, years=(max(YEARS[0], whole.years[0]), YEARS[1]))
        weights = np.ones(len(counts.years))
        surface = fit_surface(counts, weights, splines(counts.ages))
        observations.append((*surface.observations(), weights))

    def misfit(logs: Floats) -> float:
        level, trend, *constants = np.exp(logs)
        volatilities = np.array([(passing, level, trend, 1.0) for passing in PASSING])
        system, first = structure(SEXES, by_spline(pace), volatilities, Constants(*constants))
        beliefs = (filtered(first, system, *each)[0] for each in observations)
        return -sum(float(special.logsumexp(belief.log_weights)) for belief in beliefs) / 100

    start = np.log([0.01, 0.0025, *astuple(CONSTANTS)])
    best = optimize.minimize(misfit, start, method="L-BFGS-B", options={"eps": 1e-5, "ftol": 1e-6})
    for field, value in zip(fields(Constants), np.exp(best.x[2:]), strict=True):
        print(f"{field.name}: float = {value:.2g}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
