"""Deaths and exposures of a population, a portfolio or groups; and life tables."""

import numpy as np

from longevity.core.arrays import Floats
from longevity.core.counts import Experience, MortalityCounts
from longevity.readers.kinds.counts import AMOUNTS, Figures, open_counts
from longevity.readers.kinds.life_tables import read_table
from longevity.readers.kinds.plausibility import check_counts
from longevity.readers.source import File

__all__ = ["read_experience", "read_groups", "read_population", "read_table"]


def read_population(
    data: File | None = None, *, deaths: File | None = None, exposures: File | None = None
) -> MortalityCounts:
    """Read one long table `data`, or a file each of `deaths` and `exposures`, such as the HMD's."""
    with open_counts(data, deaths, exposures) as figures:
        check_counts(figures, complete=True)
        return _total(figures, "deaths", "exposure")


def read_experience(file: File) -> Experience:
    """Read a portfolio's deaths and exposures, with amounts and groups where it has them."""
    with open_counts(file, None, None, (*AMOUNTS, "group")) as figures:
        return _experience(figures)


def read_groups(
    data: File | None = None, *, deaths: File | None = None, exposures: File | None = None
) -> Experience:
    """Read deaths and exposures by group: one long table, or a file of each."""
    with open_counts(data, deaths, exposures, (*AMOUNTS, "group")) as figures:
        figures.sheet.require("group")
        if len(figures.axes.groups) < 2:
            figures.sheet.refuse("it has fewer than two groups, so none can be compared.")
        return _experience(figures)


def _experience(figures: Figures) -> Experience:
    check_counts(figures, complete=False)
    deaths, exposure = figures.arrays["deaths"], figures.arrays["exposure"]
    return Experience(
        _total(figures, "deaths", "exposure"),
        _total(figures, *AMOUNTS) if AMOUNTS[0] in figures.arrays else None,
        {n: _counts(figures, deaths[g], exposure[g]) for g, n in enumerate(figures.axes.groups)},
    )


def _total(figures: Figures, died: str, lived: str) -> MortalityCounts:
    """All groups together. A group counts in a cell only with both its figures."""
    pair = figures.arrays[died], figures.arrays[lived]
    if len(pair[0]) == 1:
        return _counts(figures, pair[0][0], pair[1][0])
    known = np.isfinite(pair[0]) & np.isfinite(pair[1])
    sums = (np.where(known.any(axis=0), part.sum(axis=0, where=known), np.nan) for part in pair)
    return _counts(figures, *sums)


def _counts(figures: Figures, deaths: Floats, exposure: Floats) -> MortalityCounts:
    axes = figures.axes
    deaths, exposure = np.ascontiguousarray(deaths), np.ascontiguousarray(exposure)
    return MortalityCounts(axes.sexes, axes.ages, axes.years, deaths, exposure, axes.open_age)
