"""Figures for each sex and age: one each, or the improvements of a base table."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from longevity.core.arrays import Floats, Ints, Sex, require_consecutive

ImprovementForm: TypeAlias = Literal["yearly", "exponential", "cumulative", "shift"]


@dataclass(frozen=True, eq=False)
class AgeProfile:
    """`values` [sex, age], such as a supervisor's death rates or yearly improvements."""

    sexes: tuple[Sex, ...]
    ages: Ints
    values: Floats

    def __post_init__(self) -> None:
        require_consecutive(self.ages, "ages")


@dataclass(frozen=True, eq=False)
class Improvements:
    """`values` [sex, row, year] of one `form`, with one column if there are no `years`.

    `rows` are ages, or for a shift years of birth. Rates may converge to `long_term` [sex, age].
    """

    form: ImprovementForm
    sexes: tuple[Sex, ...]
    rows: Ints
    years: Ints | None
    values: Floats
    long_term: Floats | None = None
