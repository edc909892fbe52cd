"""A study's data directory: what each input is, and how its files were read."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from longevity.core.ag_parameters import AgFile
from longevity.core.age_profile import AgeProfile, Improvements
from longevity.core.arrays import Floats, Ints, Sex, runs
from longevity.core.counts import Experience, MortalityCounts
from longevity.core.curve import Curve
from longevity.core.panel import Panel
from longevity.core.portfolio import Portfolio
from longevity.core.table import LifeTable
from longevity.readers.account import Account

_PEOPLE = {("male",): "men", ("female",): "women", ("male", "female"): "both sexes"}


@dataclass(frozen=True, eq=False)
class Completeness:
    """How many cells of deaths and exposure there are, and their totals [sex, year]."""

    cells: int
    unobserved: int
    without_deaths: int
    sexes: tuple[Sex, ...]
    years: Ints
    deaths: Floats
    exposure: Floats

    @classmethod
    def of(cls, counts: MortalityCounts) -> Completeness:
        """Count the cells. Only those with deaths and some exposure enter the totals."""
        seen = counts.observed
        return cls(
            seen.size,
            int(np.sum(~seen)),
            int(np.sum(seen & (counts.deaths == 0))),
            counts.sexes,
            counts.years,
            counts.deaths.sum(axis=1, where=seen),
            counts.exposure.sum(axis=1, where=seen),
        )


@dataclass(frozen=True, eq=False)
class Entry:
    """One input, by its `name` under `inputs` and its `label` where there are several.

    `coverage` is empty if the input could not be read. `processing` says what the study has done
    to it after reading.
    """

    name: str
    label: str
    source: str
    synthetic: bool
    coverage: str
    files: tuple[Account, ...]
    processing: str = ""
    completeness: Completeness | None = None

    @property
    def key(self) -> str:
        """The input's place in the study."""
        return ".".join(filter(None, ("inputs", self.name, self.label)))


@dataclass(frozen=True, eq=False)
class Directory:
    """Every input, and the warnings and notes that concern several of them together."""

    entries: tuple[Entry, ...]
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    def all_warnings(self, worded: Callable[[str], str] = str) -> tuple[str, ...]:
        """The files' own warnings, then those across inputs, each as `worded` puts it."""
        files = (file for entry in self.entries for file in entry.files)
        own = (f"{file.name}: {worded(text)}" for file in files for text in file.warnings)
        return tuple(dict.fromkeys([*own, *map(worded, self.warnings)]))


def coverage(value: object) -> str:
    """What an input spans, in words that show no individual."""
    match value:
        case Experience():
            extras = ", by amounts too" * (value.amounts is not None)
            return coverage(value.lives) + extras + _groups(len(value.groups))
        case LifeTable(period=True) | AgeProfile():
            return f"{_PEOPLE[value.sexes]}, ages {runs(value.ages)}"
        case LifeTable() | MortalityCounts():
            return f"{_PEOPLE[value.sexes]}, ages {runs(value.ages)}, {runs(value.years)}"
        case AgFile(trend=trend):
            return f"all terms, to {trend.last_year}" if trend else "the excess term"
        case Improvements():
            rows = f"{'born' if value.form == 'shift' else 'ages'} {runs(value.rows)}"
            period = "" if value.years is None else f", {runs(value.years)}"
            return f"{_PEOPLE[value.sexes]}, {rows}{period}"
        case Portfolio():
            lives = "" if value.lives is None else f", {value.lives.sum():,.0f} lives"
            rows = f"{len(value.age):,} row{'s' * (len(value.age) > 1)}"
            partners = ", with partners' pensions" * value.has_partners
            return rows + lives + partners + _groups(len(value.group_names))
        case Panel():
            years = runs(np.unique(value.year))
            return f"{value.person.max() + 1:,} people, {years}" + _groups(len(value.group_names))
        case Curve():
            first, last = value.maturities[[0, -1]]
            terms = f"maturities {first:g}-{last:g}" if last > first else "one rate"
            dated = f"of {value.date}" if value.date else ""
            return ", ".join(filter(None, [value.name, terms, dated]))
    raise TypeError(f"A {type(value).__name__} is no input.")


def _groups(count: int) -> str:
    return f", {count:,} groups" if count > 1 else ""
