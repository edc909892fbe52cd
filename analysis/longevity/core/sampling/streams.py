"""The draws behind a block of paths, and blocks that supply those draws themselves.

Nothing here knows a model. Whatever asks a block's generators for normal draws with an axis of
paths can be steered, as can what it lets the block `choose`. All its other draws stay as they are.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import count
from math import prod

import numpy as np

from longevity.core.arrays import Floats, Ints
from longevity.core.blocks import PARAMETERS, Block, Shape, alternatives
from longevity.core.sampling.normals import WithNormals


@dataclass(frozen=True)
class Stream:
    """The draws of one call, with the paths on `axis` of an array of the `shape`.

    `name` is the generator's, and the call's number. Unless it holds the paths, the first axis
    gives the `rows`. These are as a rule years, and a later call may ask for more or fewer.
    """

    name: tuple[str | int, ...]
    axis: int
    shape: Shape

    @property
    def rows(self) -> int:
        """The length of the first axis."""
        return self.shape[0] if self.axis else 1

    @property
    def others(self) -> Shape:
        """The axes that hold neither rows nor paths."""
        return tuple(n for axis, n in enumerate(self.shape) if axis not in (0, self.axis))

    @property
    def columns(self) -> int:
        """The draws of one path in one row."""
        return prod(self.others)

    def fits(self, name: tuple[str | int, ...], shape: Shape, paths: int) -> bool:
        """Whether a call for `shape` on a block of so many `paths` asks for this stream."""
        if name != self.name or len(shape) != len(self.shape) or shape[self.axis] != paths:
            return False
        return Stream(name, self.axis, shape).others == self.others

    def arranged(self, draws: Floats) -> Floats:
        """`draws` [row, path, column] in the order of axes that the call expects."""
        draws = draws.reshape(*draws.shape[:2], *self.others)
        return np.ascontiguousarray(np.moveaxis(draws, 1, self.axis) if self.axis else draws[0])


@dataclass(frozen=True, eq=False)
class Lot:
    """A choice that each path makes, as `Block.choose` was told of it.

    Sets of parameters that are too many to steer one by one may be put in an `order` [start year,
    rank] of their risk, and steered in `bands` with these chances.
    """

    name: str
    chances: Floats
    unlike: tuple[float, ...] = ()
    order: Ints | None = None
    bands: Floats | None = None

    @property
    def classes(self) -> Floats:
        """The chances of what is steered."""
        return self.chances if self.bands is None else self.bands


@dataclass(frozen=True, eq=False)
class Steered(Block, ABC):
    """A block that gives the draws of `streams` itself, and decides the `lots`."""

    streams: tuple[Stream, ...]
    lots: tuple[Lot, ...]

    @abstractmethod
    def places(self) -> Floats:
        """Where in the unit interval each lot falls [lot, path]."""

    def choose(
        self, name: str, chances: Floats, own: Ints | None = None, unlike: Sequence[float] = ()
    ) -> Ints:
        for lot, places in zip(self.lots, self.places(), strict=True):
            if lot.name != name:
                continue
            chosen = alternatives(chances, places)
            if lot.order is None or len(chances) != len(lot.chances):
                return chosen
            return np.asarray(lot.order[self.in_turn(len(lot.order)), chosen])
        return super().choose(name, chances, own)

    @abstractmethod
    def normals(self, stream: int, rows: int) -> Floats:
        """A new array of draws [row, path, column] of the stream at that position."""

    def generator(self, *stream: str | int) -> np.random.Generator:
        own, calls = super().generator(*stream), count()

        def drawn(shape: Shape) -> Floats:
            name = (*stream, next(calls))
            for n, each in enumerate(self.streams):
                if each.fits(name, shape, self.size):
                    return each.arranged(self.normals(n, shape[0] if each.axis else 1))
            return own.standard_normal(shape)

        return WithNormals(own, drawn)


@dataclass(frozen=True, eq=False)
class _Watched(Block):
    """Notes each call for normal draws, and each choice. Every lot falls on `place`."""

    place: float
    calls: list[tuple[tuple[str | int, ...], Shape]] = field(default_factory=list)
    lots: dict[str, Lot] = field(default_factory=dict)

    def choose(
        self, name: str, chances: Floats, own: Ints | None = None, unlike: Sequence[float] = ()
    ) -> Ints:
        if len(chances) > 1:
            self.lots.setdefault(name, Lot(name, chances, tuple(unlike)))
        return alternatives(chances, np.full(self.size, self.place))

    def generator(self, *stream: str | int) -> np.random.Generator:
        own, calls = super().generator(*stream), count()

        def drawn(shape: Shape) -> Floats:
            self.calls.append(((*stream, next(calls)), shape))
            return own.standard_normal(shape)

        return WithNormals(own, drawn)


def draws_of(draw: Callable[[Block], object]) -> tuple[tuple[Stream, ...], tuple[Lot, ...]]:
    """The streams and the lots that `draw` takes, that of the parameters last.

    An axis holds the paths if its length follows the block's size.
    """
    found: dict[tuple[object, ...], Stream] = {}
    lots: dict[str, Lot] = {}
    places = [0.5]
    for place in places:
        small, large = _Watched(0, 0, 2, place), _Watched(0, 0, 3, place)
        draw(small)
        draw(large)
        if not lots:
            places += [each for each in unlike_places(small.lots.values())[1] if each != place]
        lots |= {name: lot for name, lot in small.lots.items() if name not in lots}
        for name, shape in small.calls:
            for axis in (axis for axis, n in enumerate(shape) if n == small.size):
                if (name, (*shape[:axis], large.size, *shape[axis + 1 :])) in large.calls:
                    stream = Stream(name, axis, shape)
                    key = name, axis, stream.others
                    if prod(shape) and (key not in found or stream.rows > found[key].rows):
                        found[key] = stream
    return tuple(found.values()), tuple(
        sorted(lots.values(), key=lambda lot: lot.name == PARAMETERS)
    )


def unlike_places(lots: Iterable[Lot]) -> tuple[int, tuple[float, ...]]:
    """The first of `lots` that has unlike alternatives, and their places."""
    return next(((n, lot.unlike) for n, lot in enumerate(lots) if lot.unlike), (0, (0.5,)))


def parts(streams: tuple[Stream, ...], vectors: Floats) -> list[Floats]:
    """`vectors` [n, draw] over all draws of a path, as a view [n, row, column] for each stream."""
    ends = np.cumsum([each.rows * each.columns for each in streams], dtype=np.int64)
    return [
        vectors[:, end - each.rows * each.columns : end].reshape(-1, each.rows, each.columns)
        for each, end in zip(streams, ends, strict=True)
    ]


def dimension(streams: tuple[Stream, ...]) -> int:
    """The number of draws behind one path."""
    return sum(each.rows * each.columns for each in streams)
