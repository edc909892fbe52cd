"""When in the year pensions are paid."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from longevity.core.arrays import Bools
from longevity.core.portfolio import Portfolio
from longevity.core.terms import IN_ADVANCE, Terms

CONTINUOUS_PERIODS = 24
"""Continuous payment is integrated by the trapezoidal rule, in this many steps a year."""


@dataclass(frozen=True)
class Schedule:
    """A year has so many `periods`, and the part `in_advance` is paid at the start of each.

    With `mid_period`, an unspecified partner is there in the middle of the period in which the
    member dies, and otherwise at its end.
    """

    periods: int
    in_advance: float
    mid_period: bool

    @classmethod
    def of(cls, terms: Terms) -> Schedule:
        """The schedule of rows that have none of their own."""
        return cls._of(_per_year(terms), IN_ADVANCE[terms.timing], terms)

    @classmethod
    def within(cls, portfolio: Portfolio, terms: Terms) -> Iterator[tuple[Schedule, Bools]]:
        """Each schedule in a portfolio, once, with the rows that follow it."""
        frequencies = portfolio.column("frequency", _per_year(terms))
        timings = portfolio.column("timing", IN_ADVANCE[terms.timing])
        timings[np.isinf(frequencies)] = IN_ADVANCE["average"]
        for frequency in np.unique(frequencies):
            for timing in np.unique(timings[frequencies == frequency]):
                rows = (frequencies == frequency) & (timings == timing)
                yield cls._of(frequency, timing, terms), rows

    @classmethod
    def _of(cls, frequency: float, in_advance: float, terms: Terms) -> Schedule:
        if np.isinf(frequency):
            return cls(CONTINUOUS_PERIODS, 0.5, True)
        return cls(int(frequency), float(in_advance), terms.partner == "dutch")

    @property
    def mean_time(self) -> float:
        """When in a year its payments fall, on average."""
        return 0.5 + (0.5 - self.in_advance) / self.periods

    @property
    def widowed_time(self) -> float:
        """The part of the year of a member's death that an unspecified partner must survive."""
        return 0.5 if self.mid_period else 0.5 - 0.5 / self.periods


def _per_year(terms: Terms) -> float:
    return np.inf if terms.frequency == "continuous" else float(terms.frequency)
