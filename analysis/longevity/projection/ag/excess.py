"""The excess term Bc(x) X(t) of AG2022 and later. It is an input, and carries no risk."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from longevity.core.arrays import Floats, Ints, Sex
from longevity.core.errors import InputError
from longevity.projection.ag.editions import EXCESS_AGES, Edition


@dataclass(frozen=True, eq=False)
class Excess:
    """`pattern` [sex, age] times `levels` [sex, year], which begin in `first_year`.

    Earlier years have no excess. After the last, it loses the share `fade` each year.
    """

    pattern: Floats
    first_year: int
    levels: Floats
    fade: float

    @classmethod
    def of(
        cls,
        edition: Edition,
        patterns: Mapping[Sex, Mapping[int, float]],
        sexes: tuple[Sex, ...],
        ages: Ints,
    ) -> Excess | None:
        """The edition's excess, if any. Without `patterns` it is even over the `EXCESS_AGES`."""
        years = sorted({year for levels in edition.excess.values() for year in levels})
        if not years:
            return None
        if edition.excess_fade is None:
            raise InputError(
                f"The excess ends in {years[-1]}. Say in population.ag.excess_fade which share of "
                "it goes each year after that."
            )
        every = range(years[0], years[-1] + 1)
        for sex in sexes:
            if lacking := [year for year in every if year not in edition.excess.get(sex, {})]:
                raise InputError(f"The excess X of the {sex}s is not given for {lacking[0]}.")
            if patterns and sex not in patterns:
                raise InputError(f"The excess's age pattern Bc is not given for the {sex}s.")
        first, last = EXCESS_AGES
        even = {first: 1.0 / (last - first + 1)}
        pattern = [_at(ages, patterns.get(sex, even)) for sex in sexes]
        levels = [[edition.excess[sex][year] for year in every] for sex in sexes]
        return cls(np.array(pattern), years[0], np.array(levels), edition.excess_fade)

    @property
    def last_year(self) -> int:
        """The last year whose level is given."""
        return self.first_year + int(self.levels.shape[1]) - 1

    def log_factors(self, years: Ints) -> Floats:
        """What is added to the log rates [sex, age, year]."""
        levels = self.levels[:, np.clip(years, self.first_year, self.last_year) - self.first_year]
        left = (1.0 - self.fade) ** np.maximum(years - self.last_year, 0)
        left *= years >= self.first_year
        return np.asarray(self.pattern[:, :, None] * (levels * left)[:, None])


def _at(ages: Ints, pattern: Mapping[int, float]) -> Floats:
    """Zero below the first age given, and flat from the last."""
    given = sorted(pattern)
    return np.asarray(np.interp(ages, given, [pattern[age] for age in given], left=0.0))
