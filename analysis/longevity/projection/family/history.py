"""What a projection needs to know of a fit, apart from its parameters."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from longevity.core.arrays import Floats, Ints, Sex
from longevity.core.counts import MortalityCounts
from longevity.models import year_weights
from longevity.models.lee_carter import DEATHS_IN_EMPTY_CELL
from longevity.models.specification import Link


@dataclass(frozen=True, eq=False)
class History:
    """The axes, the link and the years' `weights`.

    `estimated` holds the position of the first cohort with an effect and of the one after the
    last; None without cohort effects. `observed` [..., sex, age] are the log rates of the last
    year with full weight, and NaN where missing. `bridged` [sex, index] counts the years that have
    weight, but whose index was filled in along a straight line for want of data.
    """

    sexes: tuple[Sex, ...]
    ages: Ints
    years: Ints
    link: Link
    weights: Floats
    estimated: tuple[int, int] | None
    observed: Floats
    bridged: Floats | float = 0.0

    @classmethod
    def of(
        cls,
        counts: MortalityCounts,
        link: Link,
        weights: Floats,
        estimated: tuple[int, int] | None = None,
    ) -> History:
        """The history of a fit to `counts`. An empty cell counts as in least squares."""
        deaths = np.where(counts.deaths == 0, DEATHS_IN_EMPTY_CELL, counts.deaths)
        rates = replace(counts, deaths=deaths).rates[:, :, year_weights.last_full(weights)]
        return cls(counts.sexes, counts.ages, counts.years, link, weights, estimated, np.log(rates))

    def effects(self, gamma: Floats) -> Floats | None:
        """The estimated part of `gamma` [..., cohort]."""
        return None if self.estimated is None else gamma[..., slice(*self.estimated)]

    def extended(self, years: int, gamma: Floats, observed: Floats | None) -> History:
        """The history of a refit to `years` years, with the cohort effects `gamma` [sex, cohort].

        The new years have full weight. Without `observed` rates, the last one's count as missing.
        """
        added = years - len(self.years)
        estimated = self.estimated
        if estimated is not None:
            # An effect that was not estimated is exactly zero.
            known = np.flatnonzero(gamma.all(axis=0))
            estimated = estimated[0], max(estimated[1], int(known.max(initial=0)) + 1)
        if observed is None:
            observed = np.full_like(self.observed, np.nan) if added else self.observed
        return replace(
            self,
            years=self.years[0] + np.arange(years),
            weights=np.concatenate([self.weights, np.ones(added)]),
            estimated=estimated,
            observed=observed,
        )
