"""One figure for each sex and age."""

from dataclasses import dataclass

from longevity.core.arrays import Floats, Ints, Sex, require_consecutive


@dataclass(frozen=True, eq=False)
class AgeProfile:
    """`values` [sex, age], such as a supervisor's death rates or yearly improvements."""

    sexes: tuple[Sex, ...]
    ages: Ints
    values: Floats

    def __post_init__(self) -> None:
        require_consecutive(self.ages, "ages")
