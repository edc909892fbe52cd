"""Scenarios by class, on the very paths of the population's projection.

Every class axis ends with one more row: the whole portfolio.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeVar

import numpy as np

from longevity.core import compiled
from longevity.core.arrays import LAST_AGE, Floats, Ints, Sex, Span, sex_index
from longevity.core.blocks import Block, map_blocks, split
from longevity.core.errors import InputError
from longevity.experience.population_index import SimulatedIndex
from longevity.experience.selection import Innovations, wearing_off
from longevity.projection.bands import Bands, closed_forces
from longevity.projection.scenarios import BLOCK_PATHS, Projection

Result = TypeVar("Result")


@dataclass(frozen=True, eq=False)
class ClassProcess:
    """Yearly factors f = `mean` + innovation, the slides' (4).

    The arrays start with an axis of parameter sets: the estimate, then its bootstrap replicates.
    The log of a class's rate over the population's is f at the first age of `span`, and falls in
    a straight line to zero at its last.
    """

    span: Span
    mean: Floats
    innovations: Innovations

    @property
    def replicates(self) -> int:
        """The number of bootstrap replicates."""
        return len(self.mean) - 1

    def factors(self, sets: int | Ints, shocks: Floats, noise: Floats) -> Floats:
        """f [class, year, path] under one parameter set, or one for each path."""
        mean = np.atleast_2d(self.mean[sets]).T[:, None]
        return np.asarray(mean + self.innovations.pick(sets).values(shocks, noise))


@dataclass(frozen=True, eq=False)
class Draws:
    """One block's random part, for one sex.

    `log_rates` [cell, path] are the population's on its closed table, `index` and its standardised
    steps `shocks` are [year, path], and the classes' own `noise` is [year, path, class].
    """

    log_rates: Floats
    index: Floats
    shocks: Floats
    noise: Floats


@dataclass(frozen=True, eq=False)
class CohortPaths:
    """One cohort's scenarios, year by year from the age `ages[0]`.

    `states` [2, year, path] is what is known at the end of each year: the population's index,
    and the cohort's log rate in the population. The factors have no memory, so they add none.
    """

    process: ClassProcess
    ages: Ints
    states: Floats
    shocks: Floats
    noise: Floats

    def q(self, replicate: int | None = None) -> Floats:
        """Death probabilities [class, year, path], under the estimates or one replicate."""
        if replicate is not None and not 0 <= replicate < self.process.replicates:
            raise InputError(f"There is no replicate {replicate} of {self.process.replicates}.")
        chosen = 0 if replicate is None else replicate + 1
        factors = self.process.factors(chosen, self.shocks, self.noise)
        left = wearing_off(self.ages, self.process.span)[:, None]
        return compiled.death_probabilities(self.states[1] + left * factors)


@dataclass(frozen=True, eq=False)
class ClassProjection:
    """One sex's classes. `lives` [class, age] are their recent sizes at `ages`.

    The factors apply to the population's closed table, so they wear off exactly where stated.
    """

    population: Projection
    sex: Sex
    names: tuple[str, ...]
    process: ClassProcess
    index: SimulatedIndex
    ages: Ints
    lives: Floats

    @property
    def replicates(self) -> int:
        """The number of bootstrap replicates."""
        return self.process.replicates

    def shares(self, age: int) -> Floats:
        """Each class's share of the lives at `age`, or at the nearest age that has any."""
        known = np.flatnonzero(self.lives.sum(axis=0) > 0)
        lives = self.lives[:, known[np.argmin(np.abs(self.ages[known] - age))]]
        return np.asarray(lives / lives.sum())

    def draws(self, block: Block, rows: Ints, columns: Ints) -> Draws:
        """One block of the population's paths in some cells, with the classes' random numbers."""
        simulator, horizon = self.population.simulator, int(columns.max()) + 1
        log_rates = simulator.log_rates(block, horizon)
        index = self.index.levels(log_rates)
        youngest = int(simulator.ages[0] + (rows - columns).min())
        forces = closed_forces(
            self.population.closure, Bands.of(log_rates), simulator.ages, 0, youngest
        )
        shape = (horizon, block.size, len(self.names) + 1)
        return Draws(
            compiled.logs(
                forces[sex_index(simulator.sexes, self.sex, "The projection"), rows, columns]
            ),
            index,
            self.index.shocks(index, block),
            block.generator("classes", self.sex).standard_normal(shape),
        )

    def map(
        self, work: Callable[[Draws, Block], Result], rows: Ints, columns: Ints, *, paths: int
    ) -> Iterator[Result]:
        """`work(draws, block)` for each block of the first `paths` paths, in order."""
        light = replace(self, population=replace(self.population, mean=None))
        blocks = split(paths, BLOCK_PATHS, self.population.seed)
        return map_blocks(partial(_on_draws, light, work, rows, columns), blocks)

    def cohort(self, *, age: int, year: int, years: int, paths: int) -> CohortPaths:
        """The next `years` years of those aged `age` at the start of `year`."""
        youngest, first = int(self.population.ages[0]), int(self.population.years[0])
        if year < first or years < 1 or not youngest <= age <= LAST_AGE - years:
            raise InputError(
                f"The classes are projected from {first} at the ages {youngest}-{LAST_AGE - 1}, "
                f"which does not cover {years} years from age {age} in {year}."
            )
        ages, columns = age + np.arange(years), year - first + np.arange(years)
        work = partial(_along_cohort, columns)
        parts = zip(*self.map(work, ages - youngest, columns, paths=paths), strict=True)
        index, log_rates, shocks, noise = (np.concatenate(part, axis=1) for part in parts)
        return CohortPaths(self.process, ages, np.stack([index, log_rates]), shocks, noise)


def _on_draws(
    classes: ClassProjection,
    work: Callable[[Draws, Block], Result],
    rows: Ints,
    columns: Ints,
    block: Block,
) -> Result:
    return work(classes.draws(block, rows, columns), block)


def _along_cohort(columns: Ints, draws: Draws, block: Block) -> tuple[Floats, ...]:
    return draws.index[columns], draws.log_rates, draws.shocks[columns], draws.noise[columns]
