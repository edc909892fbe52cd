"""A block's log rates, a band of ages at a time, and the closed tables that follow from them.

A whole block is ten times the size of a processor's fast cache. A band is computed, adjusted and
used while it is in there, and only for the years in which it is wanted.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from longevity.core import compiled
from longevity.core.arrays import LAST_AGE, Floats, Ints
from longevity.projection.closure import Closure, Kannisto, fill_rates

_BAND_CELLS = 80_000


@dataclass(frozen=True, eq=False)
class Bands:
    """Log rates of the `shape` [sex, age, year, path], computed as they are asked for.

    `band(rows, years)` is a contiguous array of those rows of ages in the first `years` years.
    The caller may overwrite it, and asks for no row twice.
    """

    shape: tuple[int, ...]
    band: Callable[[slice, int], Floats]

    @classmethod
    def of(cls, log_rates: Floats) -> Bands:
        """Those that have been computed whole."""
        return cls(log_rates.shape, lambda x, years: np.ascontiguousarray(log_rates[:, x, :years]))

    @classmethod
    def filled(cls, shape: tuple[int, ...], fill: Callable[[slice, Floats], object]) -> Bands:
        """Those that `fill(rows, band)` writes."""

        def band(rows: slice, years: int) -> Floats:
            rates = np.empty((shape[0], rows.stop - rows.start, years, shape[3]))
            fill(rows, rates)
            return rates

        return cls(shape, band)

    def changed(self, change: Callable[[slice, Floats], object]) -> Bands:
        """These, after `change(rows, band)` has overwritten them."""

        def band(rows: slice, years: int) -> Floats:
            change(rows, rates := self.band(rows, years))
            return rates

        return replace(self, band=band)

    def whole(self) -> Floats:
        """All of them."""
        return self.band(slice(0, self.shape[1]), self.shape[2])

    def below(self, end: int, years: Ints) -> Iterator[tuple[int, Floats]]:
        """The bands below the row `end`, each with its first row, as far as `years` [row] ask.

        Those do not fall with age.
        """
        while end and years[end - 1] > 0:
            rows = max(_BAND_CELLS // (self.shape[0] * years[end - 1] * self.shape[3]), 1)
            start = max(end - int(rows), int(np.searchsorted(years, 1)))
            yield start, self.band(slice(start, end), int(years[end - 1]))
            end = start


def closed_probabilities(closure: Closure, log_rates: Bands, ages: Ints) -> Floats:
    """What `closure.close` gives for the whole of `log_rates`."""
    (sexes, _, years, paths), young = log_rates.shape, closure.untouched(ages)
    q = np.empty((sexes, LAST_AGE + 1 - ages[0], years, paths))
    q[:, young:] = closure.close(log_rates.band(slice(young, len(ages)), years), ages[young:])
    for first, band in log_rates.below(young, np.full(young, years)):
        _fill_probabilities(_by_cell(band), first, _by_cell(q))
    return q


def closed_forces(
    closure: Closure, log_rates: Bands, ages: Ints, skipped: int, youngest: int | None = None
) -> Floats:
    """The forces [sex, age, year, path] of the closed `log_rates`, less the first `skipped` years.

    Cohorts that are below `youngest` in the first year kept are not wanted. Their forces are
    unset, and NaN next to the others'.
    """
    (sexes, _, years, paths), young = log_rates.shape, closure.untouched(ages)
    forces = np.empty((sexes, LAST_AGE + 1 - ages[0], years - skipped, paths))
    wanted = np.full(len(ages), years) if youngest is None else ages + 1 - youngest
    wanted, cells = np.clip(wanted, 0, years - skipped), _by_cell(forces)
    forces[:, : np.count_nonzero(wanted == 0), :2] = np.nan
    old = log_rates.band(slice(young, len(ages)), years)
    if isinstance(closure, Kannisto):
        closure.fill_forces(_by_cell(old), ages[young:], cells)
    else:
        _fill_closed(_by_cell(closure.close(old[:, :, skipped:], ages[young:])), cells)
    for first, band in log_rates.below(young, np.where(wanted, skipped + wanted, 0)):
        _fill_forces(_by_cell(band), first, skipped, wanted, paths, cells)
    return forces


def _by_cell(values: Floats) -> Floats:
    return values.reshape(*values.shape[:2], -1)


@compiled.loop
def _fill_probabilities(log_rates: Floats, first: int, q: Floats) -> None:
    for s in range(len(q)):
        for x in range(log_rates.shape[1]):
            compiled.fill_death_probabilities(log_rates[s, x], q[s, first + x])


@compiled.loop
def _fill_forces(
    log_rates: Floats, first: int, skipped: int, wanted: Ints, paths: int, forces: Floats
) -> None:
    """Fill the `wanted` [age] years of `forces` [sex, age, cell], from the age at `first`."""
    for s in range(len(forces)):
        for x in range(log_rates.shape[1]):
            given, row = log_rates[s, x, skipped * paths :], forces[s, first + x]
            cells = wanted[first + x] * paths
            fill_rates(given, row[:cells])
            row[cells : cells + 2 * paths] = np.nan


@compiled.loop
def _fill_closed(q: Floats, forces: Floats) -> None:
    """Fill the oldest ages of `forces` [sex, age, cell] from `q`."""
    for s in range(len(q)):
        for x in range(q.shape[1]):
            given, row = q[s, x], forces[s, x - q.shape[1]]
            for i in range(len(row)):
                row[i] = compiled.force(given[i])
