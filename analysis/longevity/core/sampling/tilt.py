"""Paths that are drawn where the loss is high, and the weights that undo that.

The weights are exact for any tilt. A good one makes the error small; a poor one wastes paths.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from longevity.core import compiled, seeds
from longevity.core.arrays import Floats, Ints
from longevity.core.blocks import PARAMETERS, Block, alternatives
from longevity.core.sampling.normals import standard_normals
from longevity.core.sampling.streams import Lot, Steered, Stream, parts

PAIRS = 32
"""Pairs of paths in a block. The two of a pair lie on opposite sides of the same shift."""


@dataclass(frozen=True, eq=False)
class Tilt:
    """A mixture of the model's own law, which is its first row, and of shifted ones.

    A class is one combination of alternatives of the first `steered` lots. A share `shares` [row,
    class] of the paths lies in that class, with its normal draws shifted by `lengths` [row, class]
    along the unit vector `directions[along[row, class]]`.
    """

    streams: tuple[Stream, ...] = ()
    lots: tuple[Lot, ...] = ()
    steered: int = 0
    directions: Floats = field(default_factory=lambda: np.zeros((1, 0)))
    shares: Floats = field(default_factory=lambda: np.ones((1, 1)))
    lengths: Floats = field(default_factory=lambda: np.zeros((1, 1)))
    along: Ints = field(default_factory=lambda: np.zeros((1, 1), np.int64))

    @property
    def aimed(self) -> bool:
        """Whether any path departs from the model's law."""
        return len(self.shares) > 1

    @cached_property
    def by_stream(self) -> list[Floats]:
        """The directions [direction, row, column] in each stream."""
        return [np.ascontiguousarray(part) for part in parts(self.streams, self.directions)]

    @cached_property
    def overlaps(self) -> Floats:
        """The products of the directions with each other."""
        return np.asarray(self.directions @ self.directions.T)

    def on(self, block: Block) -> Tilted:
        """`block` under this tilt."""
        return Tilted(block.seed, block.start, block.size, self.streams, self.lots, self)


def in_class(lots: tuple[Lot, ...], steered: int, classes: Ints, places: Floats) -> Floats:
    """`places` [lot, path], each moved into its class's part of the first `steered` lots."""
    places = places.copy()
    for n in reversed(range(steered)):
        chances = lots[n].classes
        classes, own = np.divmod(classes, len(chances))
        places[n] = np.cumsum(chances)[own] - chances[own] * (1.0 - places[n])
    return places


@dataclass(frozen=True, eq=False)
class Tilted(Steered):
    """A block under a `tilt`. A shorter block has the first paths of a whole one."""

    tilt: Tilt
    _noise: dict[int, Floats] = field(default_factory=dict, init=False, repr=False)

    @property
    def row(self) -> Ints:
        """Each path's row of the tilt."""
        return self._cells[0]

    def places(self) -> Floats:
        return self._lots

    def normals(self, stream: int, rows: int) -> Floats:
        noise = self._pairs(stream, rows)
        draws = np.empty((rows, self.size, noise.shape[2]))
        _around_shifts(noise, self.tilt.by_stream[stream], *self._shifts, draws)
        return draws

    def scores(self) -> Floats:
        """Each path's normal draws along each direction [direction, path]."""
        tilt, noise = self.tilt, np.zeros((len(self.tilt.directions), PAIRS))
        for n, own in enumerate(tilt.by_stream):
            drawn = self._pairs(n, 0)[: own.shape[1]]
            noise += (own.swapaxes(0, 1) @ drawn.swapaxes(1, 2)).sum(axis=0)
        along, lengths = self._shifts
        paired = np.stack([noise, -noise], axis=2).reshape(len(noise), -1)
        return np.asarray(tilt.overlaps[:, along] * lengths + paired[:, : self.size])

    def weights(self, scores: Floats) -> Floats:
        """The density of each path's draws under the model, over that under the tilt."""
        tilt, classes = self.tilt, self._cells[1]
        shares, lengths = tilt.shares[:, classes], tilt.lengths[:, classes]
        along = scores[tilt.along[:, classes], np.arange(self.size)]
        density = (shares * np.exp(lengths * along - lengths**2 / 2.0)).sum(axis=0)
        return np.asarray(shares[0] / tilt.shares[0].sum() / density)

    @cached_property
    def _cells(self) -> tuple[Ints, Ints]:
        """Each path's row and class. Pairs lie at even steps through the shares, in drawn order."""
        rng, shares = seeds.generator(self.seed, self.start, "tilt"), self.tilt.shares
        cells = alternatives(shares.ravel(), (rng.permutation(PAIRS) + rng.random()) / PAIRS)
        row, classes = np.divmod(np.repeat(cells, 2), shares.shape[1])
        if self.tilt.steered and (lot := self.lots[self.tilt.steered - 1]).name == PARAMETERS:
            # As in a best estimate, the two paths of a plain pair draw their parameters apart.
            sets, second = len(lot.classes), 2 * np.flatnonzero(row[::2] == 0) + 1
            drawn = alternatives(lot.classes, rng.random(len(second)))
            classes[second] = classes[second] // sets * sets + drawn
        return row[: self.size], classes[: self.size]

    @cached_property
    def _lots(self) -> Floats:
        places = seeds.generator(self.seed, self.start, "lots").random((len(self.lots), 2 * PAIRS))
        shared = [n for n, lot in enumerate(self.lots) if lot.name != PARAMETERS]
        places[shared, 1::2] = places[shared, ::2]
        return in_class(self.lots, self.tilt.steered, self._cells[1], places[:, : self.size])

    @cached_property
    def _shifts(self) -> tuple[Ints, Floats]:
        """Each path's direction, and its length."""
        return self.tilt.along[self._cells], self.tilt.lengths[self._cells]

    def _pairs(self, stream: int, rows: int) -> Floats:
        """Draws [row, pair, column] for at least so many `rows`, and for all that are shifted."""
        own = self.streams[stream]
        if stream not in self._noise or len(self._noise[stream]) < rows:
            rng = seeds.generator(self.seed, self.start, "pairs", *own.name, own.axis, *own.others)
            self._noise[stream] = standard_normals(rng, (max(rows, own.rows), PAIRS, own.columns))
        return self._noise[stream]


@compiled.borrowing_loop
def _around_shifts(
    noise: Floats, directions: Floats, along: Ints, lengths: Floats, draws: Floats
) -> None:
    """Fill `draws` [row, path, column] with each path's shift, plus or less its pair's `noise`."""
    for row in range(len(draws)):
        # Rows beyond the directions are not shifted.
        shifted, at = row < directions.shape[1], min(row, directions.shape[1] - 1)
        for path in range(draws.shape[1]):
            sign, length = 1.0 - 2.0 * (path % 2), lengths[path] * shifted
            own, shift = noise[row, path // 2], directions[along[path], at]
            for column in range(draws.shape[2]):
                draws[row, path, column] = sign * own[column] + length * shift[column]
