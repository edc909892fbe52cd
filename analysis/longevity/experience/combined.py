"""Population scenarios turned into the portfolio's."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from longevity.core.arrays import Floats, Ints, Sex
from longevity.core.blocks import Block
from longevity.core.table import LifeTable
from longevity.experience.relations import Relation
from longevity.models.projection import Projection, Simulator


@dataclass(frozen=True, eq=False)
class Related:
    """The rates of `population` under each sex's relation; a sex without one is left as it is.

    The relation comes before the closure. If `uncertain`, each path draws its own coefficients,
    independently of the population's.
    """

    population: Simulator
    relations: dict[Sex, Relation]
    uncertain: bool = False

    @property
    def sexes(self) -> tuple[Sex, ...]:
        return self.population.sexes

    @property
    def ages(self) -> Ints:
        return self.population.ages

    @property
    def last_year(self) -> int:
        return self.population.last_year

    def log_rates(self, block: Block, horizon: int) -> Floats:
        return self.relate(self.population.log_rates(block, horizon), block)

    def relate(self, log_rates: Floats, block: Block) -> Floats:
        """Turn the population's `log_rates` into the portfolio's, in place."""
        for position, sex in enumerate(self.sexes):
            if relation := self.relations.get(sex):
                rng = block.generator("relation", sex)
                drawn = relation.draw(rng, block.size) if self.uncertain else None
                log_rates[position] = relation.apply(log_rates[position], self.ages, drawn)
        return log_rates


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


def for_portfolio(
    population: Projection, relations: dict[Sex, Relation], *, uncertain: bool = False
) -> Projection:
    """The portfolio's projection, on the very paths of the population's."""
    return population.with_simulator(Related(population.simulator, relations, uncertain))


def relation_risk_alone(population: Projection, relations: dict[Sex, Relation]) -> Projection:
    """The population's best estimate under drawn coefficients."""
    certain = Certain(population.best_estimate, population.simulator.ages)
    return population.with_simulator(Related(certain, relations, uncertain=True))
