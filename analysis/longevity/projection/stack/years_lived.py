"""The years lived between 65 and 90: the figure on which forecasts are scored."""

import numpy as np

from longevity.core.arrays import Floats, Span
from longevity.core.counts import MortalityCounts

AGES: Span = (65, 89)
ORIGIN_STEP = 5
FEWEST_FITTED_YEARS = 20


def years_lived(rates: Floats) -> Floats:
    """The years lived in the ages of `rates` [sex, age, ...] by someone alive at the first.

    >>> years_lived(np.log(2.0) * np.ones((1, 2))).tolist()
    [1.125]
    """
    survival = np.exp(-np.cumsum(rates, axis=1))
    return np.asarray(0.5 + survival.sum(axis=1) - survival[:, -1] / 2.0)


def has_outcome(counts: MortalityCounts, year: int) -> bool:
    """Whether `counts` give the outcome of `year`."""
    inside = counts.years[0] <= year <= counts.years[-1]
    return bool(inside and counts.select(ages=AGES, years=(year, year)).observed.all())


def origins_before(first: int, until: int) -> list[int]:
    """The years ending in 4 or 9 before `until` that leave twenty years from `first` to fit.

    >>> origins_before(1980, 2014)
    [1999, 2004, 2009]
    """
    years = range(first + FEWEST_FITTED_YEARS - 1, until)
    return [year for year in years if year % ORIGIN_STEP == ORIGIN_STEP - 1]


def up_to(counts: MortalityCounts, year: int) -> MortalityCounts:
    """What was known of `counts` at the end of `year`."""
    return counts.select(years=(int(counts.years[0]), min(year, int(counts.years[-1]))))
