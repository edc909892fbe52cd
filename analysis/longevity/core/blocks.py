"""Simulation in seeded blocks, on whatever workers are at hand.

Blocks have a fixed size and their own seed, and results come back in order, so no result
depends on the number of workers. Work that may go to a cluster must be picklable: a function
of a module, or a `functools.partial` of one.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Protocol, TypeVar

import numpy as np

from longevity.core import seeds
from longevity.core.arrays import Floats, Ints
from longevity.core.errors import InputError

Item = TypeVar("Item")
Result = TypeVar("Result")
Shape = tuple[int, ...]

START_YEAR, PARAMETERS = "start year", "parameters"
"""Names for `Block.choose`. Sets of `PARAMETERS` are a finite sample, as a bootstrap's are."""


@dataclass(frozen=True)
class Block:
    """Draws `start` to `start + size` of a simulation."""

    seed: int
    start: int
    size: int

    @property
    def turns(self) -> Ints:
        """Each path's place in the queue, where start years or models take the paths in turn."""
        return self.start + np.arange(self.size)

    def choose(
        self, name: str, chances: Floats, own: Ints | None = None, unlike: Sequence[float] = ()
    ) -> Ints:
        """One of some alternatives for each path: the model's `own` choice, or else a drawn one.

        A block that is aimed at a quantile chooses by itself, and weights its paths back to the
        `chances`. `unlike` are places in the cumulative chances whose alternatives differ in which
        normal draws matter.
        """
        return alternatives(chances, self._places(name)) if own is None else own

    def in_turn(self, start_years: int) -> Ints:
        """Each path's start year, of so many."""
        chances = np.full(start_years, 1.0 / start_years)
        return self.choose(START_YEAR, chances, self.turns % start_years)

    def parameter_sets(self, sets: int, start_years: int = 1) -> Ints:
        """Each path's set of parameters. The start years have equally many, one after another."""
        each, first = sets // start_years, self.in_turn(start_years)
        drawn = self.generator(PARAMETERS).integers(each, size=self.size)
        return self.choose(PARAMETERS, np.full(each, 1.0 / each), drawn) + each * first

    def generator(self, *stream: str | int) -> np.random.Generator:
        """This block's random stream; each name in `stream` gives an independent one."""
        return seeds.generator(self.seed, self.start, *stream)

    def _places(self, name: str) -> Floats:
        return self.generator(name).random(self.size)


def alternatives(chances: Floats, places: Floats) -> Ints:
    """The alternative in whose part of the unit interval each of `places` lies."""
    return np.searchsorted(np.cumsum(chances)[:-1], places, side="right")


def split(draws: int, size: int, seed: int) -> list[Block]:
    """`draws` in blocks of at most `size`."""
    if draws < 1:
        raise InputError(f"A simulation needs at least one draw, not {draws}.")
    return [Block(seed, start, min(size, draws - start)) for start in range(0, draws, size)]


class Workers(Protocol):
    """Somewhere to run blocks."""

    def map(self, work: Callable[[Block], Result], blocks: Sequence[Block]) -> Iterator[Result]:
        """The result of `work` on each block, in the order of `blocks`."""
        ...

    def steps(self, work: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
        """The result of `work` on each item, in this process."""
        ...


_workers: Workers | None = None


def use(workers: Workers | None) -> None:
    """Send the blocks of all later simulations in this process to `workers`."""
    global _workers
    _workers = workers


@contextmanager
def using(workers: Workers | None) -> Iterator[None]:
    """Send the blocks of the simulations inside the `with` to `workers`."""
    before = _workers
    use(workers)
    try:
        yield
    finally:
        use(before)


def map_blocks(work: Callable[[Block], Result], blocks: Sequence[Block]) -> Iterator[Result]:
    """The result of `work` on each block, in order; in this thread unless workers are in use."""
    return map(work, blocks) if _workers is None else _workers.map(work, blocks)


def map_steps(work: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
    """The result of `work` on each item, side by side if workers are in use.

    It is for whole fits and simulations, which must not change anything that they share.
    """
    return list(map(work, items)) if _workers is None else _workers.steps(work, items)
