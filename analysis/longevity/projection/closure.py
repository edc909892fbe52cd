"""Closing a table of death rates at the last age."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from longevity.core import compiled
from longevity.core.arrays import LAST_AGE, Floats, Ints, Span, span_slice
from longevity.core.errors import InputError

_HIGHEST_LOG_RATE = float(np.log(0.99))
"""A rate of 1 has no logit, so Kannisto's regression holds rates below it."""

_LOG_HEADROOM = float(np.log(1.5))


class Closure(Protocol):
    """A way from modelled rates to death probabilities up to the last age."""

    def untouched(self, ages: Ints) -> int:
        """How many of the youngest `ages` it neither reads nor changes. Refuses unfit ones."""
        ...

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
        return _untouched(ages, _regression_ages(ages, self.ages))

    def close(self, log_rates: Floats, ages: Ints) -> Floats:
        """q [sex, age, ...] from `ages[0]` to the last age, given log rates at `ages`."""
        first, fitted = int(ages[0]), _regression_ages(ages, self.ages)
        distance = (LAST_AGE - np.arange(first, LAST_AGE + 1.0)) ** 2
        weights = np.zeros(len(ages))
        weights[fitted] = distance[fitted] / (distance[fitted] @ distance[fitted])
        cells = _by_cell(log_rates)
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
        return _untouched(ages, self._fitted(ages))

    def _fitted(self, ages: Ints) -> slice:
        fitted = _regression_ages(ages, self.ages)
        if len(ages[fitted]) < 2:
            raise InputError("Kannisto's closure needs at least two ages to fit its line.")
        return fitted

    def close(self, log_rates: Floats, ages: Ints) -> Floats:
        """q [sex, age, ...] from `ages[0]` to the last age, given log rates at `ages`."""
        cells = _by_cell(log_rates)
        q = np.empty((len(cells), LAST_AGE + 1 - ages[0], cells.shape[2]))
        self.continue_forces(cells, ages, q)
        _to_probabilities(cells, q)
        return q.reshape(*q.shape[:2], *log_rates.shape[2:])

    def continue_forces(self, log_rates: Floats, ages: Ints, forces: Floats) -> None:
        """Fill the ages of `forces` [sex, age, cell] above `ages`, from the last cells given."""
        fitted = self._fitted(ages)
        distance = ages[fitted] - ages[fitted].mean()
        slope = distance / (distance @ distance)
        at_seam = 1.0 / len(distance) + slope * (ages[-1] - ages[fitted].mean())
        rule = int(fitted.start), np.stack([at_seam, slope]), self.joined
        _logistic(log_rates, *rule, int(LAST_AGE - ages[-1]), forces)


CLOSURES: dict[str, type[DenuitGoderniaux] | type[Kannisto]] = {
    "denuit-goderniaux": DenuitGoderniaux,
    "kannisto": Kannisto,
}


def _by_cell(values: Floats) -> Floats:
    return np.ascontiguousarray(values).reshape(*values.shape[:2], -1)


def _untouched(ages: Ints, fitted: slice) -> int:
    return max(min(int(fitted.start), len(ages) - 14), 0)


def _regression_ages(ages: Ints, span: Span | None) -> slice:
    first, seam = int(ages[0]), int(ages[-1])
    if not first + 6 <= seam <= LAST_AGE - 8:
        raise InputError(
            f"A table cannot be closed from the ages {first}-{seam}: it needs seven ages at "
            f"least, and the last must not exceed {LAST_AGE - 8}."
        )
    return span_slice(ages, span or (max(first, seam - 13), seam), "ages", "The model to be closed")


@compiled.loop
def _logistic(
    log_rates: Floats, first: int, weights: Floats, joined: bool, beyond: int, forces: Floats
) -> None:
    """Kannisto's line for `continue_forces`, at the last `beyond` ages.

    `weights` take the logits from the age at `first` to the line's value at the seam and its slope.
    A logit is that of the rate as a share of its `limit`, a logarithm.
    """
    sexes, ages, cells = forces.shape
    limit, seam, slope = np.zeros((3, sexes, cells))
    logits = np.empty(cells)
    for s in range(sexes):
        last, most, level, rise = log_rates[s, -1, -cells:], limit[s], seam[s], slope[s]
        for i in range(cells * joined):
            most[i] = max(last[i] + _LOG_HEADROOM, 0.0)
        for x in range(weights.shape[1]):
            _fill_logits(log_rates[s, first + x, -cells:], most, logits)
            on_level, on_rise = weights[0, x], weights[1, x]
            for i in range(cells):
                level[i] += on_level * logits[i]
                rise[i] += on_rise * logits[i]
        if joined:
            _fill_logits(last, most, level)
    if joined and sexes == 2:
        for i in range(cells):
            slope[0, i] = slope[1, i] = (slope[0, i] + slope[1, i]) / 2.0
    for s in range(sexes):
        # The odds against the limit fall by the same factor at every age.
        most, odds, fall = limit[s], seam[s], slope[s]
        for i in range(cells):
            most[i] = compiled.exp(most[i])
        for i in range(cells):
            odds[i] = compiled.exp(-odds[i])
        for i in range(cells):
            fall[i] = compiled.exp(-fall[i])
        for x in range(ages - beyond, ages - 1):
            row = forces[s, x]
            for i in range(cells):
                odds[i] *= fall[i]
                row[i] = most[i] / (1.0 + odds[i])
        forces[s, -1] = compiled.force(1.0)


@compiled.borrowing_loop
def _fill_logits(log_rates: Floats, limit: Floats, logits: Floats) -> None:
    for i in range(len(logits)):
        held = log_rates[i] - limit[i]
        logits[i] = _HIGHEST_LOG_RATE if held > _HIGHEST_LOG_RATE else held
    for i in range(len(logits)):
        logits[i] -= compiled.log(1.0 - compiled.exp(logits[i]))


@compiled.loop
def _to_probabilities(log_rates: Floats, q: Floats) -> None:
    """Fill `q` [sex, age, cell], which holds forces above the ages of `log_rates`."""
    for s in range(len(q)):
        for x in range(log_rates.shape[1]):
            compiled.fill_death_probabilities(log_rates[s, x], q[s, x])
        for x in range(log_rates.shape[1], q.shape[1] - 1):
            row = q[s, x]
            for i in range(len(row)):
                row[i] = compiled.dying(row[i])
        q[s, -1] = 1.0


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
