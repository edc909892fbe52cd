"""The validation tests of the population's model: its fit, and the coherence of the sexes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.special import gammaincinv

from longevity.core.arrays import SEXES, Bools, Floats
from longevity.core.counts import MortalityCounts
from longevity.core.table import LifeTable
from longevity.exhibits import formats
from longevity.exhibits.findings import Findings
from longevity.exhibits.formats import COUNT, PEOPLE, TEXT, YEARS_IN_PROSE, percent
from longevity.exhibits.tables import Table, Value

TOLERATED = 0.05
"""A quarter of the standard formula's shock. With millions of deaths, chance alone is no guide."""
_RATIOS = [(name, percent(1)) for name in ("Actual / fitted", "Lower 95%", "Upper 95%")]
_FIRST_AGE, _RECENT_YEARS, _MOST_NAMED = 60, 5, 4
_YEARS_AHEAD = 75
"""Until a member who is 25 today is 100."""


def poisson_interval(deaths: float, expected: float) -> tuple[float, float]:
    """The exact 95% interval of actual over `expected` deaths."""
    lower = float(gammaincinv(deaths, 0.025)) if deaths else 0.0
    return lower / expected, float(gammaincinv(deaths + 1, 0.975)) / expected


def is_missed(lower: float, upper: float) -> bool:
    """Whether the whole interval of actual over expected deaths lies beyond what is tolerated."""
    return lower > 1 + TOLERATED or upper < 1 - TOLERATED


def missed_in_words(missed: Sequence[tuple[str, float]], tested: int, what: str) -> str:
    """How many groups are `missed`, and the worst few with their actual over expected deaths.

    >>> missed_in_words([("men aged 60–69", 1.12)], 8, "bands")
    '1 of the 8 bands, with actual deaths at 112% of those expected for men aged 60–69'
    """
    worst = sorted(missed, key=lambda each: -abs(each[1] - 1))[:_MOST_NAMED]
    named = (
        f"{percent(0)(ratio)}{' of those expected' * (n == 0)} for {who}"
        for n, (who, ratio) in enumerate(worst)
    )
    lead = "the worst with" if len(missed) > _MOST_NAMED else "with"
    return f"{len(missed)} of the {tested} {what}, {lead} actual deaths at {formats.listing(named)}"


def fit_test(counts: MortalityCounts, log_rates: Floats, counted: Bools) -> Findings:
    """Actual against fitted deaths at pension ages, in the cells [sex, age, year] `counted`."""
    found = Findings()
    first = _FIRST_AGE if counts.ages[0] < _FIRST_AGE <= counts.ages[-1] else int(counts.ages[0])
    counted = counted & counts.observed & (counts.ages >= first)[:, None]
    fitted = counts.exposure * np.exp(log_rates)
    rows: list[list[Value]] = []
    missed: list[tuple[str, float]] = []
    distances: list[tuple[float, str, float]] = []
    for s, sex in enumerate(counts.sexes):
        for name, cells in _groups(counts, counted[s]):
            deaths, expected = float(counts.deaths[s, cells].sum()), float(fitted[s, cells].sum())
            ratio, (lower, upper) = deaths / expected, poisson_interval(deaths, expected)
            distances.append((max(lower - 1, 1 - upper), f"{PEOPLE[sex]} {name}", ratio))
            rows.append([PEOPLE[sex].capitalize(), name.capitalize(), deaths, ratio, lower, upper])
            if is_missed(lower, upper):
                missed.append((f"{PEOPLE[sex]} {name}", ratio))
    tolerated = formats.percent_text(TOLERATED)
    found.phrase("tested_from", str(first))
    found.phrase("tolerated", tolerated)
    found.phrase("groups_tested", COUNT(len(rows)))
    _, furthest, ratio = max(distances)
    found.phrase("furthest", f"{furthest}, with actual deaths at {percent(0)(ratio)} of the fitted")
    found.phrase("groups_missed", missed_in_words(missed, len(rows), "groups"))
    found.test(
        "fit",
        "Fit to national deaths",
        f"No age band or birth cohort is missed by over {tolerated}, beyond chance",
        f"{len(missed)} of {len(rows)} groups missed",
        passed=not missed,
    )
    columns = [("Sex", TEXT), ("Group", TEXT), ("Deaths", COUNT), *_RATIOS]
    caption = f"The population's actual against fitted deaths from age {first}."
    found.show("fit-test", Table(caption, columns, rows, grouped=1))
    return found


def sexes_test(table: LifeTable, age: int, year: int) -> Findings:
    """Whether women of `age` outlive men in the central `table`, from the valuation `year` on."""
    found = Findings()
    if table.sexes != SEXES:
        return found
    years = range(year, min(year + _YEARS_AHEAD, int(table.years[-1])) + 1)
    men, women = np.array(
        [[table.life_expectancy(sex, age=age, year=t) for t in years] for sex in SEXES]
    )
    least = float((women - men).min())
    found.result("least_gap", least, YEARS_IN_PROSE)
    found.phrase("coherent_until", str(years[-1]))
    outcome = f"By {YEARS_IN_PROSE(least)} years at least"
    if least <= 0:
        overtaken = years[int(np.argmax(men >= women))]
        found.phrase("overtaken", str(overtaken))
        outcome = f"Men are ahead in {overtaken}"
    criterion = f"Women of {age} outlive men in every year up to {years[-1]}"
    found.test("sexes", "Coherence of men and women", criterion, outcome, passed=least > 0)
    return found


def _groups(counts: MortalityCounts, cells: Bools) -> Iterator[tuple[str, Bools]]:
    """Bands of ten ages in the last years that count, then of five years of birth in all."""
    ages, years = np.meshgrid(counts.ages, counts.years, indexing="ij")
    latest = counts.years[cells.any(axis=0)][-_RECENT_YEARS:]
    recent, born = cells & np.isin(years, latest), years - ages
    for band in np.unique(ages[recent] // 10):
        own = recent & (ages // 10 == band)
        yield f"aged {formats.span(np.unique(ages[own]))} in {formats.span(latest)}", own
    for band in np.unique(born[cells] // 5):
        own = cells & (born // 5 == band)
        yield f"born in {formats.span(np.unique(born[own]))}", own
