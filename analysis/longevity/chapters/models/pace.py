"""Whether our best estimate improves at a pace that real populations have shown."""

from __future__ import annotations

import numpy as np

from longevity.assessment.plausibility import YEARS_AHEAD, Plausibility, pace
from longevity.capital.by_model import ModelValuer
from longevity.chapters.models.criteria import judge
from longevity.core.arrays import Sex
from longevity.core.counts import MortalityCounts
from longevity.core.table import LifeTable
from longevity.exhibits import formats
from longevity.exhibits.findings import Findings
from longevity.exhibits.formats import PEOPLE, percent

PACE = percent(1)
_FIRST_YEARS = "Over the first twenty years of our projection"


def own_pace(judged: Plausibility, name: str, basis: ModelValuer, old: MortalityCounts) -> Findings:
    """The test of the model `name` at the ages of `old`, or of the given table in its place.

    Unlike the models compared, a best estimate fails without improvement, whatever the past.
    """
    found, table = Findings(), basis.given_table
    first, last = int(old.ages[0]), int(old.ages[-1])
    if table:
        first = max(first, int(table.ages[0]))
        paces = (
            _of_table(table, basis.year, old.select(ages=(first, last))) if first <= last else {}
        )
    else:
        paces = dict(zip(old.sexes, judged.paces.get(name, ()), strict=False))
    found.flag("paced", paces)
    if not paces:
        return found
    rows = [old.sexes.index(sex) for sex in paces]
    fastest = judged.bounds.fastest[rows]
    own = np.array(list(paces.values()))
    within = bool(np.all((own > 0) & (own <= fastest)))
    forced = within and not table and name in judged.doubtful
    for sex, value in paces.items():
        found.result(f"pace.{sex}", value, PACE)
    found.phrase(
        "own_pace", formats.listing(f"{PACE(v)} for {PEOPLE[s]}" for s, v in paces.items())
    )
    period = f"In our table, over the twenty years from {basis.year}" if table else _FIRST_YEARS
    found.phrase("paced_period", period)
    found.phrase("paced_ages", formats.span((first, last)))
    found.flag("forced", forced)
    limits = [PACE(limit) for limit in fastest]
    if len(set(limits)) > 1:
        limits = [f"{limit} for {PEOPLE[sex]}" for limit, sex in zip(limits, paces, strict=True)]
    bounds = f"above zero and at most {formats.listing(dict.fromkeys(limits))}"
    criterion = f"Yearly fall in mortality {bounds}"
    found.phrase("own_paces_allowed", bounds)
    seen = ", ".join(f"{PEOPLE[sex]} {PACE(value)}" for sex, value in paces.items()).capitalize()
    seen = "Cohort effect not stable" if forced else seen
    judge(found, "pace", "Pace of improvement", criterion, seen, passed=within and not forced)
    return found


def _of_table(table: LifeTable, year: int, old: MortalityCounts) -> dict[Sex, float]:
    rows = slice(table.row(int(old.ages[0])), table.row(int(old.ages[-1])) + 1)
    q = table.window(year, YEARS_AHEAD + 1)[:, rows]
    rates = -np.log1p(-np.minimum(q, 1.0 - 1e-12))
    return {
        sex: round(float(pace(rates[[s]], old.select(sex=sex))[0]), 9)
        for s, sex in enumerate(table.sexes)
        if sex in old.sexes
    }
