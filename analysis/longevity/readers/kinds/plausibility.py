"""Whether deaths and exposures can be what they are given as, and where they have gaps."""

from __future__ import annotations

import numpy as np

from longevity.core.arrays import Bools, runs
from longevity.readers.kinds.counts import AMOUNTS, Figures
from longevity.readers.kinds.tables import human

# From this age, published exposures are so small that rounding can make them zero.
_SPARSE_AGE = 100


def check_counts(figures: Figures, *, complete: bool) -> None:
    """Refuse what cannot be right. A population is `complete`: it has a row for every cell."""
    _check_roles(figures)
    axes, sheet = figures.axes, figures.sheet
    old = (axes.ages >= _SPARSE_AGE)[:, None]
    for died, lived in (("deaths", "exposure"), AMOUNTS):
        if died not in figures.arrays:
            continue
        deaths, exposure = figures.arrays[died], figures.arrays[lived]
        impossible = (deaths > 0) & (exposure == 0)
        if (wrong := impossible & ~(old & complete)).any():
            sheet.problems.append(
                f"{sheet.source.name}: there are {died} with no {lived} for {axes.name(wrong)}. "
                f"Correct the {lived}, or leave both empty."
            )
        elif impossible.any():
            sheet.warn(f"Deaths with no exposure are not used: {axes.name(impossible)}.")
        missing = np.isnan(deaths) | np.isnan(exposure)
        if not complete:
            missing &= (deaths > 0) | (exposure > 0)
        _report_gaps(figures, missing, np.isnan(deaths) & np.isnan(exposure), died)
    sheet.settle()
    if complete:
        _check_last_age(figures)
        _check_level(figures)


def _check_roles(figures: Figures) -> None:
    deaths, exposure = figures.arrays["deaths"], figures.arrays["exposure"]
    both = np.isfinite(deaths) & np.isfinite(exposure)
    deaths, exposure, sheet = deaths[both], exposure[both], figures.sheet
    other = (
        f"the exposures in {figures.exposure_file}" if figures.exposure_file else "the exposures"
    )
    if not exposure.any():
        sheet.refuse(f"{other} are zero or missing wherever deaths are given.")
    if np.array_equal(deaths, exposure):
        sheet.refuse(f"its deaths equal {other}. The same figures are given twice.")
    if (
        np.mean(deaths > exposure) > 0.5
        or np.median(deaths[exposure > 0] / exposure[exposure > 0]) > 1
    ):
        if np.median(exposure) < 1:
            sheet.refuse(f"{other} look like death rates. Give person-years.")
        sheet.refuse(f"its deaths exceed {other} in most cells. The two seem to be swapped.")
    fractional = (deaths > 0) & (deaths < 1)
    if np.mean(fractional) > 0.8 and np.median(exposure) > 100:
        sheet.refuse("its deaths look like death rates. Give numbers of deaths.")


def _report_gaps(figures: Figures, missing: Bools, absent: Bools, name: str) -> None:
    axes, sheet = figures.axes, figures.sheet
    years = absent.all(axis=(0, 1, 2))
    if years.any():
        sheet.warn(f"It has no figures for {runs(axes.years[years])}: the whole year is missing.")
    cells = missing & ~years
    if cells.any():
        say = sheet.warn if cells[:, :, axes.ages < _SPARSE_AGE].any() else sheet.note
        what = "Deaths or exposure" if name == "deaths" else "Amounts"
        say(f"{what} are missing, and not taken as zero, for {axes.name(cells)}.")


def _check_last_age(figures: Figures) -> None:
    """An open group that has lost its plus sign has far more deaths than the age before it."""
    axes = figures.axes
    deaths = np.nansum(figures.arrays["deaths"], axis=(0, 1, 3))
    if axes.open_age is None and len(deaths) > 2 and axes.ages[-1] >= 80:
        expected = deaths[-2] * min(deaths[-2] / max(deaths[-3], 1), 1.2)
        if deaths[-1] > 1.5 * expected + 5 * np.sqrt(expected + 1):
            last = axes.ages[-1]
            figures.sheet.warn(
                f"Age {last} has so many deaths that it seems to be the open group {last}+. If so, "
                f"write it as {last}+, so that it is not fitted as a single age."
            )


def _check_level(figures: Figures) -> None:
    """Whatever the headers said, a population dies as people do."""
    axes, pair = figures.axes, (figures.arrays["deaths"], figures.arrays["exposure"])
    known = np.isfinite(pair[0]) & (pair[1] > 0)
    deaths, exposure = (part.sum(axis=(0, 3), where=known) for part in pair)
    rates = np.divide(deaths, exposure, out=np.full(deaths.shape, np.nan), where=exposure > 0)
    single = axes.ages < (axes.open_age or np.inf)
    for doubt in human.doubts(axes.ages[single], -np.expm1(-rates[:, single, None])):
        figures.sheet.warn(f"{doubt} Check the files, and `scale`.")
