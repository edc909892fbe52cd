"""Lives and deaths by class, age and year, from a panel or from grouped counts."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from longevity.core.arrays import SEXES, Floats, Ints, Sex, Span, runs
from longevity.core.counts import MortalityCounts
from longevity.core.errors import InputError
from longevity.core.panel import Panel

MOST_CLASSES = 20
FEWEST_DEATHS = 20


@dataclass(frozen=True, eq=False)
class ClassCounts:
    """One sex's `lives` at the start of each year and their `deaths`, both [class, age, year]."""

    sex: Sex
    names: tuple[str, ...]
    ages: Ints
    years: Ints
    lives: Floats
    deaths: Floats

    def __post_init__(self) -> None:
        if not 2 <= len(self.names) <= MOST_CLASSES:
            raise InputError(
                f"There must be 2 to {MOST_CLASSES} classes at the fitted ages and years, "
                f"not {len(self.names)}."
            )
        for name, lives, deaths in zip(self.names, self.lives, self.deaths, strict=True):
            if (empty := self.years[lives.sum(axis=0) == 0]).size:
                raise InputError(
                    f"Class {name} has nobody in {runs(empty.tolist())}. Set groups.years, or "
                    "merge it with another class."
                )
            if deaths.sum() < FEWEST_DEATHS:
                raise InputError(
                    f"Class {name} has {deaths.sum():.0f} deaths at the fitted ages, and needs "
                    f"{FEWEST_DEATHS}. Merge it with another class."
                )


@dataclass(frozen=True, eq=False)
class Rows:
    """The rows of a panel within the fitted cells.

    `outcome` is twice the row's place in the flat array [class, age, year], plus one for a death.
    """

    person: Ints
    outcome: Ints


def from_panel(panel: Panel, sex: Sex, ages: Span, years: Span) -> tuple[ClassCounts, Rows]:
    """Count one sex's rows. Classes without any are dropped."""
    keep = panel.sex == SEXES.index(sex)
    for column, (first, last) in ((panel.age, ages), (panel.year, years)):
        keep &= (column >= first) & (column <= last)
    group = panel.group[keep]
    present = np.bincount(group, minlength=len(panel.group_names)) > 0
    outcome = (np.cumsum(present, dtype=np.int32) - 1)[group]
    for column, (first, last) in ((panel.age, ages), (panel.year, years)):
        outcome *= last - first + 1
        outcome += column[keep]
        outcome -= first
    outcome *= 2
    outcome += panel.died[keep]
    shape = (int(present.sum()), ages[1] - ages[0] + 1, years[1] - years[0] + 1, 2)
    tally = np.bincount(outcome, minlength=np.prod(shape)).reshape(shape).astype(np.float64)
    names = tuple(name for name, there in zip(panel.group_names, present, strict=True) if there)
    counts = ClassCounts(sex, names, _axis(ages), _axis(years), tally.sum(axis=3), tally[..., 1])
    return counts, Rows(panel.person[keep], outcome)


def from_counts(
    groups: Mapping[str, MortalityCounts], sex: Sex, ages: Span, years: Span
) -> ClassCounts:
    """Grouped counts, whose lives are the person-years plus half the deaths.

    A missing cell has no lives. Classes without any are dropped.
    """
    names, lives, deaths = [], [], []
    for name, group in groups.items():
        counts = group.select(ages=ages, years=years, sex=sex)
        if counts.observed.any():
            died = np.where(counts.observed, counts.deaths, 0.0)[0]
            names.append(name)
            deaths.append(died)
            # In a tiny cell, people may die after less than half a year on average.
            start = np.where(counts.observed, counts.exposure, 0.0)[0] + died / 2
            lives.append(np.maximum(start, died))
    return ClassCounts(
        sex, tuple(names), _axis(ages), _axis(years), np.array(lives), np.array(deaths)
    )


def coverage(data: Panel | Mapping[str, MortalityCounts]) -> dict[Sex, tuple[Span, Span]]:
    """The ages and the years that each sex's data runs over."""
    covered: dict[Sex, tuple[Span, Span]] = {}
    for position, sex in enumerate(SEXES):
        if isinstance(data, Panel):
            own = data.sex == position
            ages, years = data.age[own], data.year[own]
        else:
            first = next(iter(data.values()))
            if sex not in first.sexes:
                continue
            seen = np.any([group.select(sex=sex).observed[0] for group in data.values()], axis=0)
            ages, years = first.ages[seen.any(axis=1)], first.years[seen.any(axis=0)]
        if ages.size:
            covered[sex] = (int(ages.min()), int(ages.max())), (int(years.min()), int(years.max()))
    return covered


def _axis(span: Span) -> Ints:
    return np.arange(span[0], span[1] + 1)
