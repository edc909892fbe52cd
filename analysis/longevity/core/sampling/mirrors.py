"""Blocks in pairs whose normal draws have opposite signs, which suits a mean."""

from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np

from longevity.core import seeds
from longevity.core.arrays import Floats, Ints
from longevity.core.blocks import Block, Shape
from longevity.core.sampling.normals import WithNormals, standard_normals

_Drawn: TypeAlias = dict[object, tuple[Floats, Any]]
"""By stream and calls so far: the draws, and the state in which they left the stream."""


@dataclass(frozen=True)
class Paired(Block):
    """One of two blocks whose normal draws have opposite signs. The first starts at `first`.

    The two share `normals`, so that those are drawn once.
    """

    first: int
    normals: _Drawn = field(default_factory=dict, compare=False, repr=False)

    @property
    def turns(self) -> Ints:
        return self.first // 2 + np.arange(self.size)

    def generator(self, *stream: str | int) -> np.random.Generator:
        shared, shapes = seeds.generator(self.seed, self.first, *stream), list[Shape]()
        leads = self.start == self.first

        def drawn(shape: Shape) -> Floats:
            shapes.append(shape)
            if (key := (stream, *shapes)) not in self.normals:
                self.normals[key] = standard_normals(shared, shape), shared.bit_generator.state
            draws, shared.bit_generator.state = self.normals[key]
            return draws.copy() if leads else -draws

        return WithNormals(shared if leads else super().generator(*stream), drawn)

    def _places(self, name: str) -> Floats:
        """Multiples of an irrational number fill the unit interval evenly."""
        first = seeds.generator(self.seed, name).random()
        return np.asarray((first + self.turns * 2.0**0.5) % 1.0)


def mirrored_halves(block: Block) -> list[Block]:
    """The paths of `block` in two halves that mirror each other."""
    seed, first, half, normals = block.seed, block.start, block.size // 2, _Drawn()
    starts = (first, first + half) if half else ()
    odd = [Block(seed, first + 2 * half, 1)] * (block.size % 2)
    return [*(Paired(seed, start, half, first, normals) for start in starts), *odd]
