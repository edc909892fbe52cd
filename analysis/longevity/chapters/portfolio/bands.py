"""Actual against fitted deaths, in bands of age."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from longevity.chapters.population.verdicts import TOLERATED, is_missed, missed_in_words
from longevity.core.arrays import Floats, Sex
from longevity.core.counts import Experience, MortalityCounts
from longevity.exhibits import formats
from longevity.exhibits.findings import Findings
from longevity.exhibits.formats import COUNT, PEOPLE, TEXT, percent
from longevity.exhibits.tables import Table, Value
from longevity.experience.comparison import Comparison, compare_all
from longevity.experience.factors import PortfolioFactors
from longevity.study.settings.experience import ExperienceSettings

_LEAD = [("Sex", TEXT), ("Ages", TEXT), ("Deaths", COUNT)]
_BOUNDS = ("Lower 95%", "Upper 95%")


def age_bands(factors: PortfolioFactors) -> Findings:
    """The chosen relation in bands of ten years; under fifty, where few die, in one band."""
    found = Findings()
    rows: list[list[Value]] = []
    missed: dict[Sex, dict[str, float]] = {}
    for sex, fits in factors.sexes.items():
        own, missed[sex] = _rows(fits.observed, fits.forms[factors.form].rates)
        rows += own
        if missed[sex]:
            found.warn(
                f"The portfolio's relation misses the deaths of {PEOPLE[sex]} aged "
                f"{_listed(missed[sex])}, as actual over fitted. Compare the other "
                "choices of experience.relation and experience.weights."
            )
    ratios = (f"Actual / {factors.against}", "Actual / fitted", *_BOUNDS)
    columns = _LEAD + [(name, percent(1)) for name in ratios]
    caption = f"Actual against expected deaths by {factors.basis}, in bands of age."
    found.show("bands", Table(caption, columns, rows, grouped=1))
    _test_ages(found, missed, len(rows))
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
    missed: dict[Sex, dict[str, float]] = {}
    ratios, off = {}, []
    for data in compared:
        own, missed[data.sex] = _rows(data, lambda band: band.population_rates)
        rows += [[*row[:3], *row[4:]] for row in own]
        ratio, lower, upper = data.actual_to_expected()
        found.result(f"actual_to_expected.{data.sex}.{basis}", ratio, percent(1))
        ratios[PEOPLE[data.sex]] = percent(0)(ratio)
        if not lower <= 1 <= upper:
            off.append(PEOPLE[data.sex])
        if missed[data.sex]:
            found.warn(
                f"The best estimate misses the deaths of {PEOPLE[data.sex]} aged "
                f"{_listed(missed[data.sex])}, as actual over expected."
            )
    found.phrase("ratios", formats.listing(f"{ratio} for {who}" for who, ratio in ratios.items()))
    found.phrase("level_missed", formats.listing(off))
    found.test(
        "level",
        "Our deaths in total",
        "For each sex, the 95% interval of actual over expected holds 100%",
        ", ".join(f"{who} {ratio}" for who, ratio in ratios.items()).capitalize(),
        passed=not off,
    )
    _test_ages(found, missed, len(rows))
    columns = _LEAD + [(name, percent(1)) for name in ("Actual / expected", *_BOUNDS)]
    caption = f"Our deaths by {basis} against those expected on the best estimate, in bands of age."
    found.show("test", Table(caption, columns, rows, grouped=1))
    return found


def _test_ages(found: Findings, missed: dict[Sex, dict[str, float]], tested: int) -> None:
    named = [
        (f"{PEOPLE[sex]} aged {ages}", ratio)
        for sex, bands in missed.items()
        for ages, ratio in bands.items()
    ]
    tolerated = formats.percent_text(TOLERATED)
    found.phrase("tolerated", tolerated)
    found.phrase("bands_tested", COUNT(tested))
    found.phrase("bands_missed", missed_in_words(named, tested, "bands"))
    found.test(
        "ages",
        "Our deaths by age",
        f"No band of ages is missed by over {tolerated}, beyond chance",
        f"{len(named)} of {tested} bands missed",
        passed=not named,
    )


def _listed(missed: dict[str, float]) -> str:
    return formats.listing(f"{ages} ({percent(0)(ratio)})" for ages, ratio in missed.items())


def _rows(
    whole: Comparison, rates: Callable[[Comparison], Floats]
) -> tuple[list[list[Value]], dict[str, float]]:
    """A row for each band, and actual over expected deaths in those that the `rates` miss."""
    rows: list[list[Value]] = []
    missed = {}
    for data in _bands(whole):
        ratio, lower, upper = data.actual_to_expected(rates(data) * data.exposure)
        ages, deaths = formats.span(data.ages), data.lives_lost.sum()
        lead = [PEOPLE[data.sex].capitalize(), ages, deaths, data.actual_to_expected()[0]]
        rows.append([*lead, ratio, lower, upper])
        if is_missed(lower, upper):
            missed[ages] = ratio
    return rows, missed


def _bands(data: Comparison) -> Iterator[Comparison]:
    decades = np.maximum(data.ages // 10, 4)
    return (data.where(decades == decade) for decade in np.unique(decades))
