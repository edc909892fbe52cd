"""Deaths and exposures by sex, age and year."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from longevity.core.arrays import (
    Bools,
    Floats,
    Ints,
    Sex,
    Span,
    require_consecutive,
    sex_index,
    span_slice,
)
from longevity.core.errors import InputError
from longevity.core.shown import Shown, by_cell

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, eq=False, repr=False)
class MortalityCounts(Shown):
    """Deaths and person-years as arrays [sex, age, year]; NaN marks a missing cell.

    The ages are single ages. An open last group such as 110+ is not among them:
    `open_age` only records where it began.
    """

    sexes: tuple[Sex, ...]
    ages: Ints
    years: Ints
    deaths: Floats
    exposure: Floats
    open_age: int | None = None

    _shown = ("sexes", "ages", "years")

    def __post_init__(self) -> None:
        require_consecutive(self.ages, "ages")
        require_consecutive(self.years, "years")
        shape = (len(self.sexes), len(self.ages), len(self.years))
        if self.deaths.shape != shape or self.exposure.shape != shape:
            raise InputError(f"Deaths and exposure must have the shape {shape}: sex, age, year.")
        negative = (self.deaths < 0) | (self.exposure < 0)
        if negative.any():
            raise InputError(f"Counts cannot be negative: {self.name_cells(negative)}.")

    def with_year(self, deaths: Floats, exposure: Floats) -> MortalityCounts:
        """These counts and one more year of `deaths` and `exposure` [sex, age]."""
        return replace(
            self,
            years=np.append(self.years, self.years[-1] + 1),
            deaths=np.dstack([self.deaths, deaths]),
            exposure=np.dstack([self.exposure, exposure]),
        )

    def select(
        self, *, ages: Span | None = None, years: Span | None = None, sex: Sex | None = None
    ) -> MortalityCounts:
        """The counts of some ages, some years or one sex. Both ends of a span are included."""
        if ages is not None and self.open_age is not None and ages[1] >= self.open_age:
            raise InputError(
                f"Age {self.open_age} is the open group {self.open_age}+, not a single age: "
                f"end the ages at {self.open_age - 1} or lower."
            )
        rows = span_slice(self.ages, ages, "ages", "The data")
        columns = span_slice(self.years, years, "years", "The data")
        which = slice(None)
        if sex is not None:
            position = sex_index(self.sexes, sex, "The data")
            which = slice(position, position + 1)
        return MortalityCounts(
            self.sexes[which],
            self.ages[rows],
            self.years[columns],
            self.deaths[which, rows, columns],
            self.exposure[which, rows, columns],
            self.open_age,
        )

    @property
    def observed(self) -> Bools:
        """Cells that have a death count and some exposure."""
        return np.asarray(np.isfinite(self.deaths) & (self.exposure > 0))

    @property
    def rates(self) -> Floats:
        """Central death rates; NaN where a cell is not observed."""
        unknown = np.full(self.deaths.shape, np.nan)
        return np.asarray(np.divide(self.deaths, self.exposure, out=unknown, where=self.observed))

    def cells(self, mask: Bools) -> list[tuple[Sex, int, int]]:
        """Sex, age and year of every cell that `mask` marks."""
        return [
            (self.sexes[s], int(self.ages[x]), int(self.years[t])) for s, x, t in np.argwhere(mask)
        ]

    def name_cells(self, mask: Bools, most: int = 8) -> str:
        """The first cells that `mask` marks, as text for a message."""
        cells = self.cells(mask)
        named = "; ".join(f"{sex} aged {age} in {year}" for sex, age, year in cells[:most])
        return named if len(cells) <= most else f"{named}; and {len(cells) - most} more"

    def to_frame(self) -> DataFrame:
        """A row for each sex, age and year."""
        return by_cell(self, deaths=self.deaths, exposure=self.exposure)


@dataclass(frozen=True, eq=False)
class Experience:
    """A portfolio's own mortality: by lives, and where known by amounts and by group.

    `squares` weighs each person by the square of the pension, where records give it.
    """

    lives: MortalityCounts
    amounts: MortalityCounts | None = None
    groups: dict[str, MortalityCounts] = field(default_factory=dict)
    squares: MortalityCounts | None = None
