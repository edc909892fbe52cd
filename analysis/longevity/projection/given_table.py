"""A life table in the place of a simulator."""

from dataclasses import dataclass

import numpy as np

from longevity.core.arrays import Floats, Ints, Sex
from longevity.core.blocks import Block
from longevity.core.table import LifeTable


@dataclass(frozen=True, eq=False)
class Certain:
    """One table's rates on every path, at the ages `ages`: a population without risk."""

    table: LifeTable
    ages: Ints

    @property
    def sexes(self) -> tuple[Sex, ...]:
        return self.table.sexes

    @property
    def last_year(self) -> int:
        return int(self.table.years[0]) - 1

    def log_rates(self, block: Block, horizon: int) -> Floats:
        q = self.table.window(self.last_year + 1, horizon)[:, self.ages - self.table.ages[0]]
        return np.repeat(np.log(-np.log1p(-q))[..., None], block.size, axis=3)
