"""Real one-year revisions of a best estimate, against the modelled distribution of the loss."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from longevity.core.arrays import Span
from longevity.core.counts import MortalityCounts
from longevity.core.table import LifeTable
from longevity.projection.scenarios import Projection


@dataclass(frozen=True)
class Revision:
    """The `loss` that the year after `origin` brought on the `bel` from the data up to `origin`.

    `standard_deviation` and `scr` are those that the model gave the loss beforehand.
    """

    population: str
    origin: int
    bel: float
    loss: float
    standard_deviation: float
    scr: float

    @property
    def standardised(self) -> float:
        """The loss in modelled standard deviations."""
        return self.loss / self.standard_deviation


def spread(revisions: Sequence[Revision]) -> float:
    """The standard deviation of the standardised losses, which should be 1; NaN without two."""
    losses = [each.standardised for each in revisions]
    return float(np.std(losses, ddof=1)) if len(losses) > 1 else float("nan")


def best_estimate(projection: Projection) -> LifeTable:
    """The projection's best estimate, as a step that can be reused."""
    return projection.best_estimate


def in_hindsight(
    before: LifeTable, after: LifeTable, counts: MortalityCounts, ages: Span
) -> LifeTable:
    """The table `before` a year later: that year as it came, then the best estimate `after` it.

    The year takes the crude rates of `counts` at `ages`, and elsewhere stays as it was expected.
    """
    year = int(before.years[0])
    rates = counts.select(ages=ages, years=(year, year)).rates
    first, rows = before.q[:, :, :1].copy(), slice(before.row(ages[0]), before.row(ages[1]) + 1)
    first[:, rows] = np.where(np.isfinite(rates), -np.expm1(-rates), first[:, rows])
    later = after.window(year + 1, len(before.years) - 1)
    return replace(before, q=np.concatenate([first, later], axis=2))
