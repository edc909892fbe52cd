"""Closing a table of death rates at the last age."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from longevity.core import compiled
from longevity.core.arrays import LAST_AGE, Floats, Ints, Span, span_slice
from longevity.core.errors import InputError

_HIGHEST_RATE = 0.99
"""A rate of 1 has no logit, so Kannisto's regression holds rates below it."""

_HEADROOM = 1.5
_CERTAIN = 3.6
"""A log rate at which nobody survives, to the last digit."""


class Closure(Protocol):
    """A way from modelled rates to death probabilities up to the last age."""

    def close(self, log_rates: Floats, ages: Ints) -> Floats:
        """q [sex, age, ...] from `ages[0]` to the last age, given log rates at `ages`."""
        ...


@dataclass(frozen=True)
class DenuitGoderniaux:
    """ln q = c (120 - x)^2, fitted to the oldest modelled ages of each year and path.

    `ages` are those of the regression; by default the oldest fourteen. A five-point geometric
    mean smooths the seam, from four ages below it to five above (Denuit and Goderniaux 2005).
    """

    ages: Span | None = None
    smooth: bool = True

    def untouched(self, ages: Ints) -> int:
        """How many of the youngest `ages` it neither reads nor changes."""
        return _untouched(ages, self.ages)

    def close(self, log_rates: Floats, ages: Ints) -> Floats:
        """q [sex, age, ...] from `ages[0]` to the last age, given log rates at `ages`."""
        first, fitted = int(ages[0]), _regression_ages(ages, self.ages)
        distance = (LAST_AGE - np.arange(first, LAST_AGE + 1.0)) ** 2
        weights = np.zeros(len(ages))
        weights[fitted] = distance[fitted] / (distance[fitted] @ distance[fitted])
        cells = np.ascontiguousarray(log_rates).reshape(*log_rates.shape[:2], -1)
        q = np.empty((len(cells), len(distance), cells.shape[2]))
        _close(cells, weights, distance, self.smooth, q)
        return q.reshape(*q.shape[:2], *log_rates.shape[2:])


@dataclass(frozen=True)
class Kannisto:
    """logit m = alpha + beta x, fitted to the oldest modelled ages of each year and path.

    `ages` are those of the regression; by default the oldest fourteen. The rate levels off
    towards 1, so q stays below 64% until the last age closes the table.

    If `joined`, the lines start at the last modelled rates, and the sexes share their mean slope.
    Then the table has no step at the seam, and the sexes keep their order above it. Where the
    last modelled rate exceeds 2/3, the curve levels off at 1.5 times that rate instead of at 1.
    """

    ages: Span | None = None
    joined: bool = False

    def untouched(self, ages: Ints) -> int:
        """How many of the youngest `ages` it neither reads nor changes."""
        return _untouched(ages, self.ages)

    def close(self, log_rates: Floats, ages: Ints) -> Floats:
        """q [sex, age, ...] from `ages[0]` to the last age, given log rates at `ages`."""
        fitted = _regression_ages(ages, self.ages)
        if len(ages[fitted]) < 2:
            raise InputError("Kannisto's closure needs at least two ages to fit its line.")
        cells = log_rates.reshape(*log_rates.shape[:2], -1)
        beyond, limit = np.arange(ages[-1] + 1, LAST_AGE + 1), np.zeros_like(cells[:, -1:])
        regression = np.linalg.pinv(np.vander(ages[fitted], 2))
        if self.joined:
            limit = np.maximum(cells[:, -1:] + np.log(_HEADROOM), 0.0)
            slope = (regression[0] @ _logits(cells[:, fitted] - limit)).mean(axis=0)
            line = _logits(cells[:, -1:] - limit) + np.outer(beyond - ages[-1], slope)
        else:
            line = np.vander(beyond, 2) @ regression @ _logits(cells[:, fitted])
        q = np.empty((len(cells), len(ages) + len(beyond), cells.shape[2]))
        _logistic(np.ascontiguousarray(cells), line, compiled.exps(limit[:, 0]), q)
        q[:, -1] = 1.0
        return q.reshape(*q.shape[:2], *log_rates.shape[2:])


CLOSURES: dict[str, type[DenuitGoderniaux] | type[Kannisto]] = {
    "denuit-goderniaux": DenuitGoderniaux,
    "kannisto": Kannisto,
}


def closed_forces(closure: Closure, log_rates: Floats, ages: Ints, skipped: int) -> Floats:
    """The forces of the closed `log_rates` [sex, age, year, path], less the first `skipped` years.

    At the ages that the closure says it leaves `untouched`, a rate is its own force.
    """
    young = closure.untouched(ages) if hasattr(closure, "untouched") else 0
    q = closure.close(log_rates[:, young:, skipped:], ages[young:])
    forces = np.empty((len(q), young + q.shape[1], *q.shape[2:]))
    rates = np.ascontiguousarray(log_rates).reshape(*log_rates.shape[:2], -1)
    _fill_forces(rates, q.reshape(*q.shape[:2], -1), forces.reshape(*forces.shape[:2], -1))
    return forces


@compiled.loop
def _fill_forces(log_rates: Floats, q: Floats, forces: Floats) -> None:
    """Fill `forces` [sex, age, cell] from the last cells of `log_rates`, the oldest from `q`."""
    young, cells = forces.shape[1] - q.shape[1], forces.shape[2]
    for s in range(len(forces)):
        for x in range(young):
            given, row = log_rates[s, x, -cells:], forces[s, x]
            for i in range(cells):
                row[i] = compiled.exp(_CERTAIN if given[i] > _CERTAIN else given[i])
        for x in range(q.shape[1]):
            given, row = q[s, x], forces[s, young + x]
            for i in range(cells):
                row[i] = compiled.force(given[i])


def _untouched(ages: Ints, span: Span | None) -> int:
    return max(min(int(_regression_ages(ages, span).start), len(ages) - 14), 0)


def _regression_ages(ages: Ints, span: Span | None) -> slice:
    first, seam = int(ages[0]), int(ages[-1])
    if not first + 6 <= seam <= LAST_AGE - 8:
        raise InputError(
            f"A table cannot be closed from the ages {first}-{seam}: it needs seven ages at "
            f"least, and the last must not exceed {LAST_AGE - 8}."
        )
    return span_slice(ages, span or (max(first, seam - 13), seam), "ages", "The model to be closed")


def _logits(log_rates: Floats) -> Floats:
    held = np.minimum(log_rates, np.log(_HIGHEST_RATE))
    return np.asarray(held - compiled.logs(1.0 - compiled.exps(held)))


@compiled.loop
def _logistic(log_rates: Floats, logits: Floats, limit: Floats, q: Floats) -> None:
    """Fill `q` [sex, age, cell] from the modelled ages' `log_rates` and the later `logits`.

    Those are of the rate as a share of its `limit` [sex, cell].
    """
    ages = log_rates.shape[1]
    for s in range(len(q)):
        for x in range(ages):
            compiled.fill_death_probabilities(log_rates[s, x], q[s, x])
        for x in range(logits.shape[1]):
            given, row = logits[s, x], q[s, ages + x]
            for i in range(len(row)):
                row[i] = limit[s, i] / (1.0 + compiled.exp(-given[i]))
            for i in range(len(row)):
                row[i] = compiled.dying(row[i])


@compiled.loop
def _close(log_rates: Floats, weights: Floats, distance: Floats, smooth: bool, q: Floats) -> None:
    """Fill `q` [sex, age, cell]. `around` holds ln q at the fourteen ages about the seam."""
    ages, cells = log_rates.shape[1:]
    around, log_q, curvature = np.empty((14, cells)), np.empty(cells), np.empty(cells)
    for s in range(len(q)):
        curvature[:] = 0.0
        for x in range(ages):
            compiled.fill_death_probabilities(log_rates[s, x], q[s, x])
            if weights[x] != 0.0 or x >= ages - 7:
                row = around[x - ages + 7] if x >= ages - 7 else log_q
                for i in range(cells):
                    row[i] = compiled.log(q[s, x, i])
                for i in range(cells):
                    curvature[i] += weights[x] * row[i]
        for x in range(ages + 5 if smooth else ages, len(distance)):
            for i in range(cells):
                q[s, x, i] = compiled.exp(distance[x] * curvature[i])
        if not smooth:
            continue
        for k in range(7):
            for i in range(cells):
                around[7 + k, i] = distance[ages + k] * curvature[i]
        for k in range(10):
            log_q[:] = 0.0
            for neighbour in range(k, k + 5):
                for i in range(cells):
                    log_q[i] += around[neighbour, i]
            for i in range(cells):
                q[s, ages - 5 + k, i] = compiled.exp(log_q[i] / 5.0)
