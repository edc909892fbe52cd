"""A state that moves year by year, on many paths at once. Most of its matrices' entries are 0."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from longevity.core import compiled
from longevity.core.arrays import Floats, Ints


class Entries(NamedTuple):
    """A matrix for each path: the `values` [entry, path] in these `rows` and `columns`."""

    rows: Ints
    columns: Ints
    values: Floats


@dataclass(frozen=True, eq=False)
class Sparse:
    """Matrices with `size` columns, by the `values` [entry, matrix] that are not 0 in all."""

    size: int
    rows: Ints
    columns: Ints
    values: Floats

    @classmethod
    def of(cls, matrices: Floats) -> Sparse:
        """From `matrices` [matrix, row, column]."""
        rows, columns = (each.copy() for each in np.nonzero(matrices.any(axis=0)))
        return cls(matrices.shape[2], rows, columns, matrices[:, rows, columns].T.copy())

    def of_paths(self, chosen: Ints) -> Entries:
        """The matrix that each path has `chosen`."""
        return Entries(self.rows, self.columns, self.values.take(chosen, axis=1))


class Noise(NamedTuple):
    """The `roots` of its covariances, and standard `normal` draws [year, path, column]."""

    roots: Entries
    normal: Floats

    @classmethod
    def none(cls) -> Noise:
        """That of a risk which is left out."""
        nowhere = np.empty(0, np.int64)
        return cls(Entries(nowhere, nowhere, np.empty((0, 0))), np.empty((0, 0, 0)))


@compiled.loop
def walk(
    state: Floats,
    drift: Floats,
    transition: Entries,
    loading: Entries,
    shocks: Noise,
    passing: Noise,
    effects: Floats,
) -> None:
    """Fill `effects` [effect, year, path] after `state` [state, path], which is overwritten.

    `shocks` move each later state, and `passing` one year's effects.
    """
    size, years, paths = effects.shape
    now, later = np.empty((size, paths)), np.empty_like(state)
    draws = np.empty((max(len(state), size), paths))
    for year in range(years):
        for row in range(len(state)):
            for i in range(paths):
                later[row, i] = drift[row]
        _add_product(transition, state, later)
        _add_noise(shocks, year, draws, later)
        state, later = later, state
        now[:] = 0.0
        _add_product(loading, state, now)
        _add_noise(passing, year, draws, now)
        for row in range(len(now)):
            for i in range(paths):
                effects[row, year, i] = now[row, i]


@compiled.summing_loop
def add_products(matrices: Floats, chosen: Ints, vectors: Floats, total: Floats) -> None:
    """Add to `total` [path, row] each path's `chosen` matrix times its vector."""
    for i in range(len(total)):
        matrix, vector = matrices[chosen[i]], vectors[i]
        for row in range(len(matrix)):
            product = 0.0
            for column in range(len(vector)):
                product += matrix[row, column] * vector[column]
            total[i, row] += product


@compiled.borrowing_loop
def _add_noise(noise: Noise, year: int, draws: Floats, total: Floats) -> None:
    for i in range(noise.normal.shape[1]):
        for column in range(noise.normal.shape[2]):
            draws[column, i] = noise.normal[year, i, column]
    _add_product(noise.roots, draws, total)


@compiled.borrowing_loop
def _add_product(matrix: Entries, vectors: Floats, total: Floats) -> None:
    for entry in range(len(matrix.rows)):
        values, given = matrix.values[entry], vectors[matrix.columns[entry]]
        row = total[matrix.rows[entry]]
        for i in range(len(row)):
            row[i] += values[i] * given[i]
