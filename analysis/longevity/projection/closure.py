"""Closing a table of death rates at the last age."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from longevity.core import compiled
from longevity.core.arrays import LAST_AGE, Floats, Ints, Span, span_slice
from longevity.core.errors import InputError

_HIGHEST_RATE, _HIGHEST_LOG_RATE = 0.99, float(np.log(0.99))
"""A rate of 1 has no logit, so Kannisto's regression holds rates below it."""

_HEADROOM = 1.5
_FACTORS = 14
"""The product of the partial products of so many factors of 0.01 does not yet underflow."""
_CERTAIN = 3.6
"""A log rate at which nobody survives, to the last digit."""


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
        self.fill_forces(cells, ages, q)
        _to_probabilities(q)
        return q.reshape(*q.shape[:2], *log_rates.shape[2:])

    def fill_forces(self, log_rates: Floats, ages: Ints, forces: Floats) -> None:
        """Fill `forces` [sex, age, cell] from the first of `ages` on, from the last cells given."""
        fitted, first = self._fitted(ages), forces.shape[1] - int(LAST_AGE + 1 - ages[0])
        _logistic(log_rates, (int(fitted.start), int(fitted.stop)), self.joined, first, forces)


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
    log_rates: Floats, fitted: tuple[int, int], joined: bool, first: int, forces: Floats
) -> None:
    """Kannisto's closure into `forces` from the row `first`, by the rows `fitted` of `log_rates`.

    A logit is that of the rate as a share of its `limit`.
    """
    (sexes, ages), cells = log_rates.shape[:2], forces.shape[2]
    limit, seam, slope = np.ones((sexes, cells)), np.empty((sexes, cells)), np.empty((sexes, cells))
    for s in range(sexes):
        rates, most = forces[s, first : first + ages], limit[s]
        for x in range(ages):
            fill_rates(log_rates[s, x, -cells:], rates[x])
        for i in range(cells * joined):
            most[i] = max(_HEADROOM * rates[-1, i], 1.0)
        _line(log_rates[s], rates, most, fitted, seam[s], slope[s])
        if joined:
            _line(log_rates[s], rates, most, (ages - 1, ages), seam[s], np.empty(cells))
    if joined and sexes == 2:
        for i in range(cells):
            slope[0, i] = slope[1, i] = (slope[0, i] + slope[1, i]) / 2.0
    for s in range(sexes):
        # The odds against the limit fall by the same factor at every age.
        most, odds, fall = limit[s], seam[s], slope[s]
        for i in range(cells):
            odds[i] = compiled.exp(-odds[i])
        for i in range(cells):
            fall[i] = compiled.exp(-fall[i])
        for x in range(first + ages, forces.shape[1] - 1):
            row = forces[s, x]
            for i in range(cells):
                odds[i] *= fall[i]
                row[i] = most[i] / (1.0 + odds[i])
        forces[s, -1] = compiled.force(1.0)


@compiled.loop
def _line(
    log_rates: Floats,
    rates: Floats,
    limit: Floats,
    fitted: tuple[int, int],
    seam: Floats,
    slope: Floats,
) -> None:
    """The regression of the logits at the rows `fitted`: its value at the last row, and its slope.

    A logit is ln r - ln(1 - r). The sums of the second terms, plain and weighted by age, are the
    logarithms of a product and of the product of its partial products.
    """
    (start, end), cells = fitted, len(limit)
    count, middle = end - start, (start + end - 1) / 2.0
    scale, log_limit, product, partials = np.empty((4, cells))
    for i in range(cells):
        scale[i], log_limit[i], seam[i], slope[i] = 1.0 / limit[i], compiled.log(limit[i]), 0.0, 0.0
    for low in range(start, end, _FACTORS):
        high = min(low + _FACTORS, end)
        for i in range(cells):
            product[i] = partials[i] = 1.0
        for x in range(low, high):
            given, rate, distance = log_rates[x, -cells:], rates[x], x - middle
            for i in range(cells):
                held = min(min(given[i], _CERTAIN) - log_limit[i], _HIGHEST_LOG_RATE)
                seam[i] += held
                slope[i] += distance * held
            for i in range(cells):
                product[i] *= 1.0 - min(rate[i] * scale[i], _HIGHEST_RATE)
                partials[i] *= product[i]
        for i in range(cells):
            product[i] = compiled.log(product[i])
        for i in range(cells):
            partials[i] = compiled.log(partials[i])
        for i in range(cells):
            seam[i] -= product[i]
            slope[i] -= (high - middle) * product[i] - partials[i]
    squares = max(count * (count * count - 1) / 12.0, 0.5)
    for i in range(cells):
        slope[i] /= squares
        seam[i] = seam[i] / count + slope[i] * (len(rates) - 1 - middle)


@compiled.borrowing_loop
def fill_rates(log_rates: Floats, rates: Floats) -> None:
    """Write the rates into `rates`, as far as that is long."""
    for i in range(len(rates)):
        rates[i] = compiled.exp(_CERTAIN if log_rates[i] > _CERTAIN else log_rates[i])


@compiled.loop
def _to_probabilities(forces: Floats) -> None:
    for s in range(len(forces)):
        row = forces[s, :-1].reshape(-1)
        for i in range(len(row)):
            row[i] = compiled.dying(row[i])
        forces[s, -1] = 1.0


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
