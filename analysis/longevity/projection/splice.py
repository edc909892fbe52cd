"""A model of adult or old ages, completed with a table for the younger ones."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from longevity.core import compiled
from longevity.core.arrays import Floats, Ints
from longevity.core.blocks import Block
from longevity.core.table import LifeTable
from longevity.projection.bands import Bands
from longevity.projection.scenarios import Adjusted, Banded, bands_of


@dataclass(frozen=True, eq=False)
class Spliced(Banded, Adjusted):
    """The rates of `population`, and below its first age those of `table`, without any risk.

    The ages start at `first_age`, by default the table's first.
    """

    table: LifeTable
    first_age: int | None = None

    @property
    def ages(self) -> Ints:
        first = int(self.table.ages[0]) if self.first_age is None else self.first_age
        return np.arange(min(first, self.population.ages[0]), self.population.ages[-1] + 1)

    def bands(self, block: Block, horizon: int) -> Bands:
        own, seam = bands_of(self.population, block, horizon), self._young.shape[1]
        if not seam:
            return own
        young = self._young[:, :, np.minimum(np.arange(horizon), self._young.shape[2] - 1), None]

        def band(rows: slice, years: int) -> Floats:
            older = slice(max(rows.start - seam, 0), rows.stop - seam)
            if rows.start >= seam:
                return own.band(older, years)
            rates = np.empty((len(young), rows.stop - rows.start, years, block.size))
            rates[:, : seam - rows.start] = young[:, rows, :years]
            if rows.stop > seam:
                rates[:, seam - rows.start :] = own.band(older, years)
            return rates

        return Bands((len(young), seam + own.shape[1], *own.shape[2:]), band)

    @cached_property
    def _young(self) -> Floats:
        table = self.table
        rows = [table.row(age) for age in range(self.ages[0], self.population.ages[0])]
        q = table.q[[table.sexes.index(sex) for sex in self.sexes]][:, rows]
        return np.log(compiled.forces(q[:, :, table.column(self.last_year + 1) :]))
