"""A synthetic panel with known class effects. It describes no real insurer."""

from __future__ import annotations

import numpy as np

from longevity.core import seeds
from longevity.core.arrays import SEXES, Sex
from longevity.core.counts import MortalityCounts
from longevity.core.errors import InputError
from longevity.core.panel import Panel
from longevity.experience.selection import wearing_off

AGES, YEARS = (33, 77), 15
"""As in the panel of Salahnejhad and Lyu."""
CLASSES = ("Low salary", "Middle salary", "High salary")
SHARES = (0.4, 0.4, 0.2)
EFFECTS = (0.0, -0.2, -0.45)
"""Each class's log odds of dying, less the first's."""
SELECTION = -0.3
"""The first class's log odds less the population's at the first age. It wears off by age 100."""
MOVING = 0.02
"""The yearly chance of trying a step up or down in salary; nobody leaves the range of classes."""


def synthetic_panel(population: MortalityCounts, people: int, seed: int) -> Panel:
    """Men, or else women, over the last years of `population` and on its observed rates.

    Their years of birth are spread evenly. They are seen while alive and within `AGES`.
    """
    sex: Sex = "male" if "male" in population.sexes else "female"
    first, last = max(AGES[0], int(population.ages[0])), min(AGES[1], int(population.ages[-1]))
    if first > last:
        raise InputError(
            f"The synthetic panel needs population ages within {AGES[0]}-{AGES[1]}. "
            "Remove groups.synthetic_panel."
        )
    counts = population.select(ages=(first, last), sex=sex)
    years = counts.years[-YEARS:]
    shift = np.add.outer(EFFECTS, SELECTION * wearing_off(counts.ages, (AGES[0], 100)))
    odds = np.expm1(np.nan_to_num(counts.rates[0, :, -YEARS:])) * np.exp(shift)[..., None]
    q = odds / (1.0 + odds)

    rng = seeds.generator(seed, "panel")
    age = rng.integers(first - len(years) + 1, last + 1, people, dtype=np.int16)
    group = rng.choice(len(CLASSES), people, p=SHARES).astype(np.int8)
    alive = np.ones(people, dtype=np.bool_)
    rows = []
    for column, year in enumerate(years):
        seen = np.flatnonzero(alive & (age >= first) & (age <= last))
        ages, groups = age[seen], group[seen]
        died = rng.random(len(seen)) < q[..., column][groups, ages - first]
        rows.append((seen.astype(np.int32), np.full_like(ages, year), ages, died, groups))
        alive[seen[died]] = False
        movers = seen[rng.choice(len(seen), rng.binomial(len(seen), MOVING), replace=False)]
        steps = rng.choice((-1, 1), len(movers))
        group[movers] = np.clip(group[movers] + steps, 0, len(CLASSES) - 1)
        age += 1
    person, when, how_old, dead, salary = (np.concatenate(c) for c in zip(*rows, strict=True))
    sexes = np.full_like(salary, SEXES.index(sex))
    return Panel(person, when, how_old, sexes, dead, salary, CLASSES)
