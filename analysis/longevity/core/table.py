"""Life tables and life expectancies."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Literal, TypeAlias

import numpy as np

from longevity.core.arrays import Floats, Ints, Sex, require_consecutive, sex_index
from longevity.core.errors import InputError
from longevity.core.shown import Shown, by_cell

if TYPE_CHECKING:
    from pandas import DataFrame

Kind: TypeAlias = Literal["period", "cohort"]


def remaining_life(q: Floats) -> Floats:
    """Life expectancy from the death probabilities met age by age along axis 0.

    The last of them is taken as 1, and people die halfway through a year on average.

    >>> float(remaining_life(np.array([0.5, 0.5, 1.0])))
    1.25
    """
    years = np.zeros(q.shape[1:])
    for row in q[-2::-1]:
        years = (1.0 - row) * (1.0 + years)
    return years + 0.5


def life_expectancy(q: Floats, row: int, column: int, kind: Kind) -> Floats:
    """Life expectancy from one cell of `q` [age, year, ...]; the last year repeats."""
    if kind not in ("period", "cohort"):
        raise InputError(f"A life expectancy is 'period' or 'cohort', not {kind!r}.")
    rows = np.arange(row, q.shape[0])
    columns = column + (rows - row if kind == "cohort" else 0)
    return remaining_life(q[rows, np.minimum(columns, q.shape[1] - 1)])


@dataclass(frozen=True, eq=False, repr=False)
class LifeTable(Shown):
    """One-year death probabilities `q` [sex, age, year].

    The last age closes the table: q is 1 there, whatever was given. Years past the end repeat
    the last year. A period table has one column, which holds for every year.
    """

    sexes: tuple[Sex, ...]
    ages: Ints
    years: Ints
    q: Floats
    period: bool = False

    _shown = ("sexes", "ages", "years")

    def __post_init__(self) -> None:
        require_consecutive(self.ages, "ages")
        require_consecutive(self.years, "years")
        shape = (len(self.sexes), len(self.ages), len(self.years))
        if self.q.shape != shape:
            raise InputError(f"q must have the shape {shape}: sex, age, year.")
        wrong = np.argwhere(~((self.q >= 0) & (self.q <= 1)))
        if wrong.size:
            s, x, t = wrong[0]
            when = "" if self.period else f" in {self.years[t]}"
            raise InputError(
                f"A death probability must lie between 0 and 1, but that of a {self.sexes[s]} "
                f"aged {self.ages[x]}{when} is {self.q[s, x, t]}."
            )
        closed = np.array(self.q, dtype=np.float64)
        closed[:, -1] = 1.0
        object.__setattr__(self, "q", closed)

    def column(self, year: int) -> int:
        """Position of `year` on the year axis."""
        if self.period:
            return 0
        if year < self.years[0]:
            raise InputError(f"The life table starts in {self.years[0]}, after the year {year}.")
        return min(year - int(self.years[0]), len(self.years) - 1)

    def row(self, age: int) -> int:
        """Position of `age` on the age axis."""
        if not self.ages[0] <= age <= self.ages[-1]:
            raise InputError(
                f"The life table covers the ages {self.ages[0]}-{self.ages[-1]}, not age {age}."
            )
        return age - int(self.ages[0])

    def window(self, year: int, length: int) -> Floats:
        """q [sex, age, year] for `length` years from `year`."""
        columns = np.minimum(self.column(year) + np.arange(length), len(self.years) - 1)
        return self.q[:, :, columns]

    def death_probability(self, sex: Sex, *, age: int, year: int) -> float:
        """The chance that someone aged `age` at the start of `year` dies in it."""
        position = sex_index(self.sexes, sex, "The life table")
        return float(self.q[position, self.row(age), self.column(year)])

    def life_expectancy(self, sex: Sex, *, age: int, year: int, kind: Kind = "period") -> float:
        """Remaining years at `age` in `year`: on that year's rates, or along the cohort."""
        q = self.q[sex_index(self.sexes, sex, "The life table")]
        return float(life_expectancy(q, self.row(age), self.column(year), kind))

    def shocked(self, fall: float) -> LifeTable:
        """The table with every q lower by the fraction `fall`; the last age stays closed."""
        if fall > 1:
            raise InputError(f"Mortality cannot fall by more than 100%, but the shock is {fall}.")
        return replace(self, q=np.minimum(self.q * (1.0 - fall), 1.0))

    def to_frame(self) -> DataFrame:
        """A row for each sex, age and year."""
        return by_cell(self, q=self.q)
