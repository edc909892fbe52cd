"""The relation's own uncertainty beside the population's, in one future year."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from longevity.core.arrays import Floats, Sex
from longevity.core.blocks import Block
from longevity.core.table import LifeTable
from longevity.experience.combined import Related
from longevity.experience.factor_process import FactorProcess
from longevity.experience.relations import Relation
from longevity.projection.given_table import Certain
from longevity.projection.outlook import Outlook, outlook
from longevity.projection.scenarios import Adjusted, Projection, Simulator

MOST_PATHS = 5000


@dataclass(frozen=True, eq=False)
class _FromYear(Adjusted):
    """The paths of `population` from `year` on, so that no work goes to the years before."""

    year: int

    @property
    def last_year(self) -> int:
        return self.year - 1

    def log_rates(self, block: Block, horizon: int) -> Floats:
        skipped = self.last_year - self.population.last_year
        log_rates = self.population.log_rates(block, skipped + horizon)
        return np.ascontiguousarray(log_rates[:, :, skipped:])


def relation_risks(
    population: Projection,
    relations: dict[Sex, Relation],
    process: FactorProcess | None,
    *,
    age: int,
    year: int,
    centre: LifeTable | None = None,
) -> tuple[Outlook, Outlook, Outlook]:
    """The portfolio in `year` under the population's risk alone, the relation's alone, and both.

    The relation's risk is that of its coefficients, and of the `process` of stochastic factors.
    All three lie around `centre`, if the best estimate is a given table.
    """

    def summary(simulator: Simulator, *, drawn: bool) -> Outlook:
        related: Simulator
        if drawn and process:
            related = _FromYear(Related(simulator, relations, True, process), year)
        else:
            related = Related(_FromYear(simulator, year), relations, drawn)
        size = min(population.paths, MOST_PATHS)
        short = replace(population.with_simulator(related), paths=size, horizon=1, anchor=None)
        return outlook(short.centred_on(centre) if centre else short, ages=[age], years=[year])

    risky = population.simulator
    certain = Certain(population.best_estimate, risky.ages)
    return summary(risky, drawn=False), summary(certain, drawn=True), summary(risky, drawn=True)
