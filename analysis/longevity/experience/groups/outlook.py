"""What the projection by class says of mortality and life expectancy at one age."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np

from longevity.core import compiled
from longevity.core.arrays import LAST_AGE, Floats, Ints
from longevity.core.blocks import Block
from longevity.core.table import remaining_life
from longevity.experience.groups.paths import ClassProcess, ClassProjection, Draws
from longevity.experience.selection import wearing_off
from longevity.projection.outlook import Fan

_YEARS_SHOWN = 25


@dataclass(frozen=True, eq=False)
class ClassOutlook:
    """Fans [row, year] at `age`. The rows are the classes, the whole portfolio, the population.

    `life_expectancy` has one year, in which the cohort starts. `gap` is the last class's life
    expectancy less the first's, path by path.
    """

    age: int
    paths: int
    q: Fan
    life_expectancy: Fan
    gap: Fan


def class_outlook(classes: ClassProjection, *, age: int, year: int, paths: int) -> ClassOutlook:
    """Project at `age`, or the nearest fitted one. Each path draws one bootstrap replicate."""
    age = int(np.clip(age, classes.ages[0], classes.ages[-1]))
    first = int(classes.population.years[0])
    ages = np.arange(age, LAST_AGE + 1)
    columns = year - first + np.arange(len(ages))
    rows = ages - classes.population.ages[0]
    cells = np.r_[[rows[0]] * _YEARS_SHOWN, rows], np.r_[:_YEARS_SHOWN, columns]
    work = partial(_measure, classes.process, columns, wearing_off(ages, classes.process.span))
    q, expectancy, totals = zip(*classes.map(work, *cells, paths=paths), strict=True)
    at_age, lives = np.concatenate(q, axis=2), np.concatenate(expectancy, axis=1)[:, None]
    best, start = remaining_life(np.sum(totals, axis=0).T / paths)[:, None], np.array([year])
    last = len(classes.names) - 1
    return ClassOutlook(
        age,
        paths,
        Fan.of(first + np.arange(_YEARS_SHOWN), at_age.mean(axis=2), at_age),
        Fan.of(start, best, lives),
        Fan.of(start, best[last] - best[0], lives[last] - lives[0]),
    )


def _measure(
    process: ClassProcess, columns: Ints, left: Floats, draws: Draws, block: Block
) -> tuple[Floats, Floats, Floats]:
    """q [row, year, path] at the first age, life expectancies, and the cohort's q summed."""
    rng = block.generator("class replicates")
    sets = 1 + rng.integers(process.replicates, size=block.size) if process.replicates else 0
    factors = process.factors(sets, draws.shocks, draws.noise)
    factors = np.concatenate([factors, np.zeros_like(factors[:1])])
    shown, along = np.split(draws.log_rates, [_YEARS_SHOWN])
    at_age = compiled.death_probabilities(shown + left[0] * factors[:, :_YEARS_SHOWN])
    cohort = compiled.death_probabilities(along + left[:, None] * factors[:, columns])
    return at_age, remaining_life(cohort.swapaxes(0, 1)), cohort.sum(axis=2)
