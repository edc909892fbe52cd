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
from longevity.core.errors import InputError

Result = TypeVar("Result")


@dataclass(frozen=True)
class Block:
    """Draws `start` to `start + size` of a simulation."""

    seed: int
    start: int
    size: int

    def generator(self, *stream: str | int) -> np.random.Generator:
        """This block's random stream; each name in `stream` gives an independent one."""
        return seeds.generator(self.seed, self.start, *stream)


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
