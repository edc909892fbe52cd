"""A model of adult or old ages, completed with a table for the younger ones."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from longevity.core import compiled
from longevity.core.arrays import Floats, Ints
from longevity.core.blocks import Block
from longevity.core.table import LifeTable
from longevity.projection.scenarios import Adjusted


@dataclass(frozen=True, eq=False)
class Spliced(Adjusted):
    """The rates of `population`, and below its first age those of `table`, without any risk.

    The ages start at `first_age`, by default the table's first.
    """

    table: LifeTable
    first_age: int | None = None

    @property
    def ages(self) -> Ints:
        first = int(self.table.ages[0]) if self.first_age is None else self.first_age
        return np.arange(min(first, self.population.ages[0]), self.population.ages[-1] + 1)

    def log_rates(self, block: Block, horizon: int) -> Floats:
        own, young = self.population.log_rates(block, horizon), self._young
        if not young.size:
            return own
        young = young[:, :, np.minimum(np.arange(horizon), young.shape[2] - 1), None]
        return np.concatenate([np.broadcast_to(young, (*young.shape[:3], block.size)), own], axis=1)

    @cached_property
    def _young(self) -> Floats:
        table = self.table
        rows = [table.row(age) for age in range(self.ages[0], self.population.ages[0])]
        q = table.q[[table.sexes.index(sex) for sex in self.sexes]][:, rows]
        return np.log(compiled.forces(q[:, :, table.column(self.last_year + 1) :]))
