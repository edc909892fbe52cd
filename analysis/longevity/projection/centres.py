"""Central projections, one for each version of next year, in forms that can be pooled."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from longevity.core import compiled
from longevity.core.arrays import Floats, Ints
from longevity.core.blocks import Block
from longevity.projection.scenarios import Simulator


class Centres(ABC):
    """Log rates without risk, by path. Paths past the last start over."""

    @abstractmethod
    def fill(self, paths: Ints, rates: Floats, start: int = 0) -> None:
        """Write the log rates of `paths` into `rates` [sex, age, year, path], which is contiguous.

        They begin in its year `start`.
        """

    @classmethod
    @abstractmethod
    def joined(cls, blocks: Sequence[Self]) -> Self:
        """The paths of all `blocks`, which are of one size, in order."""

    @classmethod
    def mean(cls, windows: Sequence[Self]) -> Centres:
        """The mean log rates of several fitting `windows`."""
        return MeanOf(tuple(windows)) if len(windows) > 1 else windows[0]


@dataclass(frozen=True, eq=False)
class Lines(Centres):
    """Log rates that run in a straight line from `level`; both arrays are [sex, age, path]."""

    level: Floats
    slope: Floats

    def fill(self, paths: Ints, rates: Floats, start: int = 0) -> None:
        level, slope = (each.take(paths, 2, mode="wrap") for each in (self.level, self.slope))
        _fill_lines(level, slope, start, rates)

    @classmethod
    def joined(cls, blocks: Sequence[Self]) -> Self:
        return cls(*np.concatenate([(each.level, each.slope) for each in blocks], axis=3))

    @classmethod
    def mean(cls, windows: Sequence[Self]) -> Centres:
        return cls(*np.mean([(each.level, each.slope) for each in windows], axis=0))


@compiled.loop
def _fill_lines(level: Floats, slope: Floats, start: int, rates: Floats) -> None:
    for s in range(len(rates)):
        for x in range(rates.shape[1]):
            first, rise = level[s, x], slope[s, x]
            for t in range(start, rates.shape[2]):
                row, steps = rates[s, x, t], t + 1.0 - start
                for i in range(len(row)):
                    row[i] = first[i] + steps * rise[i]


@dataclass(frozen=True, eq=False)
class Listed(Centres):
    """A simulator without risk for each path."""

    members: tuple[Simulator, ...]

    def fill(self, paths: Ints, rates: Floats, start: int = 0) -> None:
        rates = rates[:, :, start:]
        for i, path in enumerate(paths % len(self.members)):
            rates[..., i] = self.members[path].log_rates(Block(0, 0, 1), rates.shape[2])[..., 0]

    @classmethod
    def joined(cls, blocks: Sequence[Self]) -> Self:
        return cls(tuple(member for block in blocks for member in block.members))


@dataclass(frozen=True, eq=False)
class MeanOf(Centres):
    """The mean log rates of `windows`."""

    windows: tuple[Centres, ...]

    def fill(self, paths: Ints, rates: Floats, start: int = 0) -> None:
        self.windows[0].fill(paths, rates, start)
        rates = rates[:, :, start:]
        own = np.empty(rates.shape)
        for window in self.windows[1:]:
            window.fill(paths, own)
            rates += own
        rates /= len(self.windows)

    @classmethod
    def joined(cls, blocks: Sequence[Self]) -> Self:
        by_window = zip(*(block.windows for block in blocks), strict=True)
        return cls(tuple(parts[0].joined(parts) for parts in by_window))
