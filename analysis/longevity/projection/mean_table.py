"""From scenarios to one table: the cohorts' mean survival, or the plain mean of q.

A pension's value is linear in survival, not in q. So the table on which it has its mean value
weights each scenario's q by the share of the cohort that is still alive in that scenario.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from longevity.core import compiled
from longevity.core.arrays import Floats


@dataclass(frozen=True, eq=False)
class Totals:
    """Sums over `paths` scenarios [sex, age, year]: of `q`, of those `alive`, and of the `dying`.

    A cohort starts at 1, in the first year or at the first age.
    """

    paths: int
    q: Floats
    alive: Floats
    dying: Floats

    @classmethod
    def of(cls, q: Floats) -> Totals:
        """The sums over death probabilities [sex, age, year, path]."""
        return cls(q.shape[3], *_along_cohorts(np.ascontiguousarray(q)))

    def __add__(self, other: Totals) -> Totals:
        sums = self.q + other.q, self.alive + other.alive, self.dying + other.dying
        return Totals(self.paths + other.paths, *sums)

    @property
    def mean_q(self) -> Floats:
        """The plain mean, which van Wijk (2012) takes for life expectancies."""
        return self.q / self.paths

    @property
    def best_q(self) -> Floats:
        """The q that gives each cohort its mean survival; the plain mean once nobody is left."""
        return np.asarray(np.divide(self.dying, self.alive, out=self.mean_q, where=self.alive > 0))


@compiled.summing_loop
def _along_cohorts(q: Floats) -> Floats:
    sexes, ages, years, paths = q.shape
    sums = np.empty((3, sexes, ages, years))
    for s in range(sexes):
        left = np.ones((ages + years, paths))
        for x in range(ages):
            for t in range(years):
                row, cohort = q[s, x, t], left[x - t + years]
                plain, alive, dying = 0.0, 0.0, 0.0
                for i in range(paths):
                    deaths = cohort[i] * row[i]
                    plain, alive, dying = plain + row[i], alive + cohort[i], dying + deaths
                    cohort[i] -= deaths
                sums[0, s, x, t], sums[1, s, x, t], sums[2, s, x, t] = plain, alive, dying
    return sums
