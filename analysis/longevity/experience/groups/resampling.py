"""Bootstrap samples of the counts by class: of whole people where a panel knows them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from longevity.core import seeds
from longevity.core.arrays import Floats, Ints
from longevity.core.blocks import Block
from longevity.experience.groups.cells import ClassCounts, Rows


class Resampler(Protocol):
    """A way to draw the data again."""

    def resample(self, block: Block) -> tuple[Floats, Floats]:
        """Lives and deaths [replicate, class, age, year]."""
        ...


@dataclass(frozen=True, eq=False)
class Histories:
    """The distinct histories in a panel, and how many `people` share each.

    Drawing people with replacement gives each history a multinomial weight, which is all that the
    counts depend on. `outcomes` is a sparse matrix [outcome, history]: see `Rows`.
    """

    people: Ints
    outcomes: Any
    shape: tuple[int, ...]

    @classmethod
    def of(cls, counts: ClassCounts, rows: Rows) -> Histories:
        """Recognise a history by the sum of a random 64-bit label for each of its outcomes.

        Among a million distinct histories, two share a sum with a chance below one in ten million.
        """
        from scipy import sparse

        size = 2 * counts.lives.size
        labels = seeds.generator(0, "histories").integers(1, 2**64, size, dtype=np.uint64)
        sums = np.zeros(int(rows.person.max()) + 1, dtype=np.uint64)
        np.add.at(sums, rows.person, labels[rows.outcome])
        present = np.flatnonzero(sums)
        _, first, people = np.unique(sums[present], return_index=True, return_counts=True)
        history = np.full(len(sums), -1, dtype=np.int32)
        history[present[first]] = np.arange(len(first))
        of_row = history[rows.person]
        kept = of_row >= 0
        entries = (np.ones(kept.sum()), (rows.outcome[kept], of_row[kept]))
        return cls(people, sparse.csr_array(entries, (size, len(first))), counts.lives.shape)

    def weighted(self, weights: Floats) -> tuple[Floats, Floats]:
        """The lives and deaths that `weights` [replicate, history] give."""
        tally = (self.outcomes @ weights.T).T.reshape(len(weights), *self.shape, 2)
        return tally.sum(axis=-1), tally[..., 1]

    def resample(self, block: Block) -> tuple[Floats, Floats]:
        """Lives and deaths [replicate, class, age, year] of as many people, drawn whole."""
        total = int(self.people.sum())
        weights = block.generator().multinomial(total, self.people / total, size=block.size)
        return self.weighted(weights.astype(np.float64))


@dataclass(frozen=True, eq=False)
class Cells:
    """Grouped counts, in which nobody can be followed from year to year."""

    counts: ClassCounts

    def resample(self, block: Block) -> tuple[Floats, Floats]:
        """The same lives, with each cell's deaths drawn from its observed share."""
        lives, deaths = self.counts.lives, self.counts.deaths
        whole = np.maximum(np.rint(lives), 1).astype(np.int64)
        share = np.divide(deaths, lives, out=np.zeros(lives.shape), where=lives > 0)
        drawn = block.generator().binomial(whole, share, (block.size, *lives.shape))
        return np.broadcast_to(lives, drawn.shape), drawn * (lives / whole)
