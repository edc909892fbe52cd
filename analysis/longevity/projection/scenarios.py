"""Projections: seeded scenarios of closed life tables, from any simulator of death rates."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property, partial, reduce
from itertools import chain
from operator import add
from typing import Protocol, Self, TypeVar, runtime_checkable

import numpy as np

from longevity.core.arrays import LAST_AGE, Floats, Ints, Sex
from longevity.core.blocks import Block, map_blocks, split
from longevity.core.errors import InputError
from longevity.core.sampling.mirrors import mirrored_halves
from longevity.core.table import LifeTable
from longevity.projection.bands import Bands, closed_forces, closed_probabilities
from longevity.projection.closure import Closure, DenuitGoderniaux
from longevity.projection.given_table import Anchor
from longevity.projection.mean_table import Totals

Result = TypeVar("Result")

BLOCK_PATHS = 64
"""Paths in a block. The seeds depend on it, so changing it changes every simulated figure."""


class Simulator(Protocol):
    """A source of future central death rates."""

    @property
    def sexes(self) -> tuple[Sex, ...]: ...

    @property
    def ages(self) -> Ints: ...

    @property
    def last_year(self) -> int:
        """The last year of data; simulated years follow it."""
        ...

    def log_rates(self, block: Block, horizon: int) -> Floats:
        """Log rates [sex, age, year, path]. A longer horizon continues the same paths."""
        ...


class Banded(ABC):
    """The base of a simulator that can compute some of its ages alone."""

    @abstractmethod
    def bands(self, block: Block, horizon: int) -> Bands:
        """The log rates of `block`."""

    def log_rates(self, block: Block, horizon: int) -> Floats:
        """Log rates [sex, age, year, path]."""
        return self.bands(block, horizon).whole()


def bands_of(simulator: Simulator, block: Block, horizon: int) -> Bands:
    """The log rates of any simulator."""
    if isinstance(simulator, Banded):
        return simulator.bands(block, horizon)
    return Bands.of(simulator.log_rates(block, horizon))


@runtime_checkable
class Stating(Protocol):
    """A simulator whose model says itself what its best estimate is, as the AG's does."""

    def stated_best_estimate(self) -> Simulator:
        """That table, on every path."""
        ...


@dataclass(frozen=True, eq=False)
class Adjusted:
    """The base of a simulator that changes the rates of `population`, and has its axes."""

    population: Simulator

    @property
    def sexes(self) -> tuple[Sex, ...]:
        return self.population.sexes

    @property
    def ages(self) -> Ints:
        return self.population.ages

    @property
    def last_year(self) -> int:
        return self.population.last_year


@dataclass(frozen=True, eq=False)
class Layer(Adjusted, ABC):
    """An adjustment that holds whatever the population's paths are, such as portfolio factors."""

    @abstractmethod
    def log_rates(self, block: Block, horizon: int) -> Floats:
        """The adjusted log rates [sex, age, year, path]."""

    @property
    def has_risk(self) -> bool:
        """Whether it draws anything itself."""
        return False

    def central(self) -> Self:
        """The same without any draw of its own."""
        return self

    def over_one_year(self) -> Self:
        """The same with only the risk that one more year reveals."""
        return self

    def over(self, population: Simulator) -> Self:
        """The same adjustment of other paths."""
        return replace(self, population=population)


def layers(simulator: Simulator) -> list[Layer]:
    """What lies between the model's own paths and `simulator`, the innermost first."""
    return [*layers(simulator.population), simulator] if isinstance(simulator, Layer) else []


def layered(population: Simulator, adjustments: Iterable[Layer]) -> Simulator:
    """The paths of `population` under each of the `adjustments` in turn."""
    for layer in adjustments:
        population = layer.over(population)
    return population


@dataclass(frozen=True, eq=False)
class Projection:
    """`paths` scenarios of death probabilities for `horizon` years after the data.

    Scenarios are never stored: each block is drawn again from its seed when it is needed.
    `mean` is their best estimate, where that has been computed already. An `anchor` moves the
    closed scenarios onto a given table, whose sexes and ages they then have.
    """

    simulator: Simulator
    seed: int
    paths: int
    horizon: int
    closure: Closure = field(default_factory=DenuitGoderniaux)
    mean: LifeTable | None = None
    anchor: Anchor | None = None

    def __post_init__(self) -> None:
        if self.paths < 1 or self.horizon < 1:
            raise InputError("A projection needs at least one path and one year.")

    @property
    def sexes(self) -> tuple[Sex, ...]:
        """The sexes projected."""
        return (self.anchor or self.simulator).sexes

    @property
    def ages(self) -> Ints:
        """The ages of the closed tables."""
        return np.arange((self.anchor or self.simulator).ages[0], LAST_AGE + 1)

    @property
    def years(self) -> Ints:
        """The projected years."""
        return self.simulator.last_year + 1 + np.arange(self.horizon)

    def scenarios(self, block: Block, horizon: int | None = None) -> Floats:
        """Death probabilities [sex, age, year, path] of one block."""
        log_rates = bands_of(self.simulator, block, horizon or self.horizon)
        q = closed_probabilities(self.closure, log_rates, self.simulator.ages)
        return self.anchor.moved(q) if self.anchor else q

    def forces(
        self, block: Block, horizon: int, skipped: int = 0, youngest: int | None = None
    ) -> Floats:
        """The forces of mortality of `scenarios`, less the first `skipped` years.

        Those of cohorts that are then below `youngest` are unset.
        """
        log_rates = bands_of(self.simulator, block, horizon)
        forces = closed_forces(self.closure, log_rates, self.simulator.ages, skipped, youngest)
        return self.anchor.scaled(forces, skipped) if self.anchor else forces

    def map(
        self,
        work: Callable[[Floats, Block], Result],
        *,
        paths: int | None = None,
        horizon: int | None = None,
        paired: bool = False,
    ) -> Iterator[Result]:
        """`work(scenarios, block)` for each block of the first `paths` paths, in order.

        They are equally likely. `paired` paths have a mirror image each; others are independent.
        """
        blocks = split(paths or self.paths, BLOCK_PATHS * (1 + paired), self.seed)
        # A worker gets only what draws the scenarios: the rest is large to send.
        bare = self.with_simulator(self.simulator)
        results = map_blocks(partial(_on_scenarios, bare, work, horizon, paired), blocks)
        return chain.from_iterable(results)

    @cached_property
    def best_estimate(self) -> LifeTable:
        """The `stated` table, or else the one with each cohort's mean survival."""
        return self.stated or self.table(reduce(add, self.map(_totals, paired=True)).best_q)

    @property
    def stated(self) -> LifeTable | None:
        """The best estimate, if it needs no pass: as given, or the model's own under the layers."""
        above, own = layers(self.simulator), self._own
        if self.mean or not isinstance(own, Stating):
            return self.mean
        central = layered(own.stated_best_estimate(), (layer.central() for layer in above))
        return self.table(self.with_simulator(central).scenarios(Block(self.seed, 0, 1))[..., 0])

    @property
    def averaged(self) -> int:
        """The number of paths whose mean is the model's best estimate; 0 if it states one."""
        return 0 if isinstance(self._own, Stating) else self.paths

    @property
    def _own(self) -> Simulator:
        above = layers(self.simulator)
        return above[0].population if above else self.simulator

    def table(self, q: Floats) -> LifeTable:
        """`q` [sex, age, year] as a life table with this projection's axes."""
        return LifeTable(self.sexes, self.ages, self.years[: q.shape[2]], np.minimum(q, 1.0))

    def with_mean(self, table: LifeTable) -> Self:
        """The same projection, told the best estimate that a pass over it has given."""
        return replace(self, mean=table)

    def with_simulator(self, simulator: Simulator) -> Projection:
        """The same seed, size, closure and anchor on another simulator."""
        sizes = self.seed, self.paths, self.horizon
        return Projection(simulator, *sizes, self.closure, anchor=self.anchor)

    def centred_on(self, table: LifeTable) -> Self:
        """The same scenarios around `table`, which becomes the best estimate."""
        own = self._unanchored()
        anchor = Anchor.between(own, table)
        return replace(self, anchor=anchor, mean=anchor.exactly(own, table))

    def levelled_on(self, table: LifeTable, year: int) -> Self:
        """The same scenarios from the level that `table` has in `year`, with their own trend."""
        own = self._unanchored()
        anchor = Anchor.between(own, table, only=year)
        return replace(self, anchor=anchor, mean=anchor.table(own))

    def _unanchored(self) -> LifeTable:
        return (replace(self, anchor=None, mean=None) if self.anchor else self).best_estimate


def _on_scenarios(
    projection: Projection,
    work: Callable[[Floats, Block], Result],
    horizon: int | None,
    paired: bool,
    block: Block,
) -> list[Result]:
    parts = mirrored_halves(block) if paired else [block]
    return [work(projection.scenarios(part, horizon), part) for part in parts]


def _totals(q: Floats, block: Block) -> Totals:
    return Totals.of(q)
