"""Actual against fitted deaths, in bands of age."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from longevity.core.arrays import Floats
from longevity.core.counts import Experience, MortalityCounts
from longevity.exhibits import formats
from longevity.exhibits.findings import Findings
from longevity.exhibits.formats import COUNT, PEOPLE, TEXT, percent
from longevity.exhibits.tables import Table, Value
from longevity.experience.comparison import Comparison, compare_all
from longevity.experience.factors import PortfolioFactors
from longevity.study.settings.experience import ExperienceSettings

_TOLERATED = 0.05
"""A band is warned of if its whole interval lies further than this from 100%."""
_LEAD = [("Sex", TEXT), ("Ages", TEXT), ("Deaths", COUNT)]
_BOUNDS = ("Lower 95%", "Upper 95%")


def age_bands(factors: PortfolioFactors) -> Findings:
    """The chosen relation in bands of ten years; under fifty, where few die, in one band."""
    found = Findings()
    rows: list[list[Value]] = []
    for sex, fits in factors.sexes.items():
        own, missed = _rows(fits.observed, fits.forms[factors.form].rates)
        rows += own
        if missed:
            found.warn(
                f"The portfolio's relation misses the deaths of {PEOPLE[sex]} aged "
                f"{formats.listing(missed)}, as actual over fitted. Compare the other choices of "
                "experience.relation and experience.weights."
            )
    ratios = (f"Actual / {factors.against}", "Actual / fitted", *_BOUNDS)
    columns = _LEAD + [(name, percent(1)) for name in ratios]
    found.show("bands", Table("Actual against expected deaths, by age.", columns, rows, grouped=1))
    return found


def as_it_stands(
    experience: Experience, best: MortalityCounts, settings: ExperienceSettings, year: int
) -> Findings:
    """The experience before `year` against the rates of a `best` estimate not fitted to it."""
    found, basis = Findings(), settings.basis_for(experience)
    first, last = settings.years or (best.years[0], best.years[-1])
    years = best.years[best.observed.any(axis=(0, 1))]
    years = years[(years >= first) & (years <= min(last, year - 1))]
    periods = [(int(years[0]), int(years[-1]))] if years.size else []
    compared = [data for data in compare_all(experience, best, periods) if data.basis == basis]
    found.flag("tested", compared)
    if not compared:
        found.warn(
            "The life table covers none of the experience before the valuation date, so the "
            "experience does not test it."
        )
        return found
    found.phrase("period", formats.span(years))
    found.result("basis", basis)
    rows: list[list[Value]] = []
    ratios = []
    for data in compared:
        own, missed = _rows(data, lambda band: band.population_rates)
        rows += [[*row[:3], *row[4:]] for row in own]
        ratio = data.actual_to_expected()[0]
        found.result(f"actual_to_expected.{data.sex}.{basis}", ratio, percent(1))
        ratios.append(f"{percent(0)(ratio)} for {PEOPLE[data.sex]}")
        if missed:
            found.warn(
                f"The best estimate misses the deaths of {PEOPLE[data.sex]} aged "
                f"{formats.listing(missed)}, as actual over expected."
            )
    found.phrase("ratios", formats.listing(ratios))
    columns = _LEAD + [(name, percent(1)) for name in ("Actual / expected", *_BOUNDS)]
    caption = "The portfolio's deaths against those expected on the best estimate, by age."
    found.show("test", Table(caption, columns, rows, grouped=1))
    return found


def _rows(
    whole: Comparison, rates: Callable[[Comparison], Floats]
) -> tuple[list[list[Value]], list[str]]:
    """A row for each band, and the bands whose deaths the `rates` miss."""
    rows: list[list[Value]] = []
    missed = []
    for data in _bands(whole):
        ratio, lower, upper = data.actual_to_expected(rates(data) * data.exposure)
        ages, deaths = formats.span(data.ages), data.lives_lost.sum()
        lead = [PEOPLE[data.sex].capitalize(), ages, deaths, data.actual_to_expected()[0]]
        rows.append([*lead, ratio, lower, upper])
        if lower > 1 + _TOLERATED or upper < 1 - _TOLERATED:
            missed.append(f"{ages} ({percent(0)(ratio)})")
    return rows, missed


def _bands(data: Comparison) -> Iterator[Comparison]:
    decades = np.maximum(data.ages // 10, 4)
    return (data.where(decades == decade) for decade in np.unique(decades))
