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
_CERTAIN = 3.6
"""A log rate at which nobody survives, to the last digit."""


class Closure(Protocol):
    """A way from modelled rates to death probabilities up to the last age."""

    def regression_ages(self, ages: Ints) -> slice:
        """Their positions in the modelled `ages`. Refuses ages that it cannot close."""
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

    def regression_ages(self, ages: Ints) -> slice:
        """Their positions in the modelled `ages`. Refuses ages that it cannot close."""
        return _regression_ages(ages, self.ages)

    def untouched(self, ages: Ints) -> int:
        """How many of the youngest `ages` it neither reads nor changes."""
        return max(min(int(self.regression_ages(ages).start), len(ages) - 14), 0)

    def close(self, log_rates: Floats, ages: Ints) -> Floats:
        """q [sex, age, ...] from `ages[0]` to the last age, given log rates at `ages`."""
        first, fitted = int(ages[0]), self.regression_ages(ages)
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

    def regression_ages(self, ages: Ints) -> slice:
        """Their positions in the modelled `ages`. Refuses ages that it cannot close."""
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
        fitted = self.regression_ages(ages)
        distance = ages[fitted] - ages[fitted].mean()
        slope = distance / (distance @ distance)
        at_seam = 1.0 / len(distance) + slope * (ages[-1] - ages[fitted].mean())
        _logistic(log_rates, int(fitted.start), np.stack([at_seam, slope]), self.joined, forces)


CLOSURES: dict[str, type[DenuitGoderniaux] | type[Kannisto]] = {
    "denuit-goderniaux": DenuitGoderniaux,
    "kannisto": Kannisto,
}


def closed_forces(
    closure: Closure, log_rates: Floats, ages: Ints, skipped: int, youngest: int | None = None
) -> Floats:
    """The forces of the closed `log_rates` [sex, age, year, path], less the first `skipped` years.

    Cohorts that are below `youngest` in the first year kept are not wanted, and may be NaN.
    At the ages that the closure says it leaves `untouched`, a rate is its own force.
    """
    cells, (sexes, _, years, paths) = _by_cell(log_rates), log_rates.shape
    forces = np.empty((sexes, LAST_AGE + 1 - ages[0], (years - skipped) * paths))
    if isinstance(closure, Kannisto):
        own = len(ages)
        closure.continue_forces(cells, ages, forces)
    else:
        own = closure.untouched(ages) if hasattr(closure, "untouched") else 0
        _fill_closed(_by_cell(closure.close(log_rates[:, own:, skipped:], ages[own:])), forces)
    wanted = np.full(own, years) if youngest is None else np.maximum(ages[:own] + 1 - youngest, 0)
    _fill_modelled(cells, np.minimum(wanted, years - skipped) * paths, forces)
    return forces.reshape(*forces.shape[:2], -1, paths)


@compiled.loop
def _fill_modelled(log_rates: Floats, wanted: Ints, forces: Floats) -> None:
    """Fill the first `wanted` [age] cells of `forces` [sex, age, cell] from the last ones given."""
    for s in range(len(forces)):
        for x in range(len(wanted)):
            given, row = log_rates[s, x, -forces.shape[2] :], forces[s, x]
            for i in range(wanted[x]):
                row[i] = compiled.exp(_CERTAIN if given[i] > _CERTAIN else given[i])
            row[wanted[x] :] = np.nan


@compiled.loop
def _fill_closed(q: Floats, forces: Floats) -> None:
    """Fill the oldest ages of `forces` [sex, age, cell] from `q`."""
    for s in range(len(q)):
        for x in range(q.shape[1]):
            given, row = q[s, x], forces[s, x - q.shape[1]]
            for i in range(len(row)):
                row[i] = compiled.force(given[i])


def _by_cell(values: Floats) -> Floats:
    return np.ascontiguousarray(values).reshape(*values.shape[:2], -1)


def _regression_ages(ages: Ints, span: Span | None) -> slice:
    first, seam = int(ages[0]), int(ages[-1])
    if not first + 6 <= seam <= LAST_AGE - 8:
        raise InputError(
            f"A table cannot be closed from the ages {first}-{seam}: it needs seven ages at "
            f"least, and the last must not exceed {LAST_AGE - 8}."
        )
    return span_slice(ages, span or (max(first, seam - 13), seam), "ages", "The model to be closed")


@compiled.loop
def _logistic(log_rates: Floats, first: int, weights: Floats, joined: bool, forces: Floats) -> None:
    """Kannisto's line for `continue_forces`.

    `weights` take the logits from the age at `first` to the line's value at the seam and its slope.
    A logit is that of the rate as a share of its `limit`, a logarithm.
    """
    (sexes, ages), cells = log_rates.shape[:2], forces.shape[2]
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
        for x in range(ages, forces.shape[1] - 1):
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
