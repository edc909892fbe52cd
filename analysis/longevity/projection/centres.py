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
from longevity.projection.bands import Bands
from longevity.projection.scenarios import Simulator


class Centres(ABC):
    """Log rates without risk, by path. Paths past the last start over."""

    @abstractmethod
    def bands(self, paths: Ints, horizon: int) -> Bands:
        """The log rates of `paths`."""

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

    def bands(self, paths: Ints, horizon: int) -> Bands:
        own = paths % self.level.shape[2]
        level, slope = (np.ascontiguousarray(each[..., own]) for each in (self.level, self.slope))
        steps = np.tile(np.arange(1.0, horizon + 1)[:, None], (len(level), 1, len(paths)))
        return Bands.filled(
            (*level.shape[:2], horizon, len(paths)),
            lambda rows, rates: fill_lines(level, slope, steps, rows.start, rates),
        )

    @classmethod
    def joined(cls, blocks: Sequence[Self]) -> Self:
        return cls(*np.concatenate([(each.level, each.slope) for each in blocks], axis=3))

    @classmethod
    def mean(cls, windows: Sequence[Self]) -> Centres:
        return cls(*np.mean([(each.level, each.slope) for each in windows], axis=0))


@compiled.loop
def fill_lines(level: Floats, slope: Floats, index: Floats, first: int, rates: Floats) -> None:
    """`level` plus `slope` [sex, age, path] times `index` [sex, year, path], from age `first`."""
    for s in range(len(rates)):
        for x in range(rates.shape[1]):
            start, rise = level[s, first + x], slope[s, first + x]
            for t in range(rates.shape[2]):
                row, steps = rates[s, x, t], index[s, t]
                for i in range(len(row)):
                    row[i] = start[i] + rise[i] * steps[i]


@dataclass(frozen=True, eq=False)
class Listed(Centres):
    """A simulator without risk for each path."""

    members: tuple[Simulator, ...]

    def bands(self, paths: Ints, horizon: int) -> Bands:
        members = (self.members[path] for path in paths % len(self.members))
        return Bands.of(np.concatenate([m.log_rates(Block(0, 0, 1), horizon) for m in members], 3))

    @classmethod
    def joined(cls, blocks: Sequence[Self]) -> Self:
        return cls(tuple(member for block in blocks for member in block.members))


@dataclass(frozen=True, eq=False)
class MeanOf(Centres):
    """The mean log rates of `windows`."""

    windows: tuple[Centres, ...]

    def bands(self, paths: Ints, horizon: int) -> Bands:
        first, *others = (window.bands(paths, horizon) for window in self.windows)

        def pool(rows: slice, rates: Floats) -> None:
            for other in others:
                rates += other.band(rows, rates.shape[2])
            rates /= len(self.windows)

        return first.changed(pool)

    @classmethod
    def joined(cls, blocks: Sequence[Self]) -> Self:
        by_window = zip(*(block.windows for block in blocks), strict=True)
        return cls(tuple(parts[0].joined(parts) for parts in by_window))
