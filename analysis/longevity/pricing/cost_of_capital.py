"""Cost-of-capital prices of survivor bonds, by least-squares Monte Carlo.

A bond pays the share of a cohort that is alive at its maturity. Its value in any year is the
share alive by then times a function of that year's state, which a regression across the paths
gives. Going back a year at a time (Salahnejhad and Lyu 2018):

- EIOPA's price (8) adds the cost of each year's value-at-risk of the best estimate, measured
  at the mean state;
- the time-consistent price (9, 10) adds the cost of the value-at-risk of the price itself, on
  every path.

A year's value-at-risk is a scale, which a second regression gives for each state, times one
quantile of the scaled residuals of all paths.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

import numpy as np

from longevity.core import compiled
from longevity.core.arrays import Floats
from longevity.core.compiled import dot
from longevity.core.errors import InputError

Price: TypeAlias = Literal["best_estimate", "eiopa", "time_consistent"]
PRICES: tuple[Price, ...] = get_args(Price)

FEWEST_PATHS = 20
_STRETCH = 32
_LEAST_SCALE = 0.2
"""A fitted scale is kept above this share of its mean, which only stray paths reach."""


@dataclass(frozen=True, eq=False)
class StateBasis:
    """Orthonormal functions [function, path] of one year's state, and their values at its mean.

    They are a constant, the state's principal components, and the square of the first.
    """

    functions: Floats
    at_mean: Floats

    @classmethod
    def of(cls, state: Floats) -> StateBasis:
        """The basis of `state` [variable, path]; variables that add nothing are dropped."""
        centred = state - state.mean(axis=1, keepdims=True)
        spread = centred.std(axis=1)
        varying = spread > 1e-9 * (1.0 + np.abs(state).mean(axis=1))
        _, components = _orthonormal(centred[varying] / spread[varying, None])
        terms = np.vstack([np.ones(state.shape[1]), components, components[:1] ** 2])
        mixing, functions = _orthonormal(terms)
        return cls(functions, mixing[:, 0].copy())


def yearly_bases(states: Floats) -> list[StateBasis]:
    """A basis for the start of each year, from the `states` [variable, year, path] at its end."""
    if states.shape[2] < FEWEST_PATHS:
        raise InputError(f"The regressions need {FEWEST_PATHS} paths, not {states.shape[2]}.")
    today = StateBasis.of(states[:0, 0])
    return [today, *(StateBasis.of(states[:, year]) for year in range(states.shape[1] - 1))]


def forward_prices(
    alive: Floats,
    bases: Sequence[StateBasis],
    maturities: Sequence[int],
    *,
    cost_of_capital: float,
    confidence: float,
) -> Floats:
    """Undiscounted prices [price, class, maturity], in the order of `PRICES`.

    `alive` [class, year, path] is the share alive at the end of each year.
    """
    terms = np.asarray(maturities)
    if not terms.size or terms[0] < 1 or terms[-1] > alive.shape[1] or any(np.diff(terms) < 1):
        raise InputError(f"Maturities must rise, and lie between 1 and {alive.shape[1]} years.")
    classes, _, paths = alive.shape
    # Values for each survivor: the conditional expectation, then the time-consistent price.
    values = np.ones((2, classes, len(terms), paths))
    at_risk = np.zeros((classes, len(terms)))
    # The k-th smallest of n draws has on average k / (n + 1) below it. Placing it there keeps a
    # small sample's quantile from falling short, and the shortfall would add up over the years.
    position = float(min(confidence * (paths + 1) - 1, paths - 1))
    by_year = np.ones((terms[-1] + 1, classes, paths))
    by_year[1:] = alive.swapaxes(0, 1)[: terms[-1]]
    first_running = np.searchsorted(terms, np.arange(terms[-1]), side="right").tolist()
    for year in reversed(range(terms[-1])):
        basis, rule = bases[year], (float(cost_of_capital), position)
        shares, regression = (by_year[year], by_year[year + 1]), (basis.functions, basis.at_mean)
        _year_back(shares, regression, rule, first_running[year], values, at_risk)
    best = alive[:, terms - 1].mean(axis=2)
    return np.stack([best, values[0, :, :, 0] + cost_of_capital * at_risk, values[1, :, :, 0]])


def _orthonormal(rows: Floats) -> tuple[Floats, Floats]:
    """Orthonormal rows that span `rows`, largest first, and the matrix that makes them."""
    variances, axes = np.linalg.eigh(rows @ rows.T / rows.shape[1])
    keep = np.flatnonzero(variances > 1e-9 * variances.max(initial=0.0))[::-1]
    mixing = (axes[:, keep] / np.sqrt(variances[keep])).T
    return mixing, mixing @ rows


@compiled.loop
def _year_back(
    alive: tuple[Floats, Floats],
    basis: tuple[Floats, Floats],
    rule: tuple[float, float],
    first: int,
    values: Floats,
    at_risk: Floats,
) -> None:
    """Take `values` from a year's end to its start, for the maturities from the `first` on.

    `alive` [class, path] are the shares at both. `rule` is the cost of capital and the quantile's
    position. The year's value-at-risk at the mean state is added to `at_risk`.
    """
    (before, after), (functions, at_mean), (cost, position) = alive, basis, rule
    size, paths = functions.shape
    even, surviving = np.full(paths, 1.0 / paths), np.empty(paths)
    later, scale, fitted, means = np.empty(paths), np.empty(paths), np.empty(size), np.empty(size)
    highest = np.empty(paths - min(int(position), paths - 2))
    for k in range(size):
        means[k] = dot(functions[k], even)
    for c in range(len(before)):
        solver, share = _solver(functions, before[c]), dot(before[c], even)
        for i in range(paths):
            surviving[i] = after[c, i] / before[c, i]
        for price in range(2):
            for term in range(first, values.shape[2]):
                value = values[price, c, term]
                for i in range(paths):
                    later[i] = value[i] * surviving[i]
                _regress(solver, functions, later, fitted, value)
                for i in range(paths):
                    later[i] -= value[i]
                    scale[i] = abs(later[i])
                _regress(solver, functions, scale, fitted, scale)
                least = _LEAST_SCALE * dot(fitted, means) + 1e-300
                for i in range(paths):
                    scale[i] = max(scale[i], least)
                    later[i] /= scale[i]
                multiple = _order_statistic(later, position, highest)
                if price == 0:
                    at_risk[c, term] += share * max(dot(fitted, at_mean), least) * multiple
                else:
                    for i in range(paths):
                        value[i] += cost * multiple * scale[i]


@compiled.loop
def _solver(functions: Floats, weights: Floats) -> Floats:
    """The matrix that gives the coefficients of a regression on `functions`, by Gauss and Jordan.

    Weighting by the share alive keeps the mean value over all paths exactly as it is.
    """
    solver, (size, paths) = np.empty(functions.shape), functions.shape
    for k in range(size):
        for i in range(paths):
            solver[k, i] = functions[k, i] * weights[i]
    for k in range(size):
        row, scale = solver[k], 1.0 / dot(solver[k], functions[k])
        for i in range(paths):
            row[i] *= scale
        for other in range(size):
            if other != k:
                changed, share = solver[other], dot(solver[other], functions[k])
                for i in range(paths):
                    changed[i] -= share * row[i]
    return solver


@compiled.borrowing_loop
def _regress(
    solver: Floats, functions: Floats, values: Floats, coefficients: Floats, fitted: Floats
) -> None:
    """Fill `coefficients`, and then the `fitted` values, which may take the place of `values`."""
    for k in range(len(functions)):
        coefficients[k] = dot(solver[k], values)
    for i in range(len(fitted)):
        fitted[i] = 0.0
    for k in range(len(functions)):
        function, coefficient = functions[k], coefficients[k]
        for i in range(len(fitted)):
            fitted[i] += coefficient * function[i]


@compiled.borrowing_loop
def _order_statistic(draws: Floats, position: float, heap: Floats) -> float:
    """The draw at `position` in rising order, interpolated. `heap` has room for those above."""
    count = len(heap)
    for place in range(count):
        heap[place] = -np.inf
    for start in range(0, len(draws), _STRETCH):
        stretch, least, higher = draws[start : start + _STRETCH], heap[0], False
        for i in range(len(stretch)):
            higher |= stretch[i] > least
        for i in range(len(stretch) * higher):
            if stretch[i] > heap[0]:
                place = 0
                while 2 * place + 1 < count:
                    left, right = 2 * place + 1, min(2 * place + 2, count - 1)
                    child = right if heap[right] < heap[left] else left
                    if heap[child] >= stretch[i]:
                        break
                    heap[place] = heap[child]
                    place = child
                heap[place] = stretch[i]
    lower, upper = heap[0], min(heap[1], heap[min(2, count - 1)])
    return float(lower + (position - (len(draws) - count)) * (upper - lower))
