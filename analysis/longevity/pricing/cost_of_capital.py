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
from longevity.core.errors import InputError

Price: TypeAlias = Literal["best_estimate", "eiopa", "time_consistent"]
PRICES: tuple[Price, ...] = get_args(Price)

FEWEST_PATHS = 20
_FEW = 64
"""So many of the highest values are found faster by one pass than by partitioning."""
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
        return cls(functions, mixing[:, 0])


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
    for year in reversed(range(terms[-1])):
        running = slice(np.searchsorted(terms, year, side="right"), None)
        before = alive[:, year - 1] if year else np.ones((classes, paths))
        later = values[:, :, running] * (alive[:, year] / before)[:, None]
        basis = bases[year]
        # Weighting by the share alive keeps the mean value over all paths exactly as it is.
        weighted = basis.functions * before[:, None]
        solver = (np.linalg.inv(weighted @ basis.functions.T) @ weighted).transpose(0, 2, 1)
        expected = later @ solver @ basis.functions
        later -= expected
        fitted = np.abs(later) @ solver
        least = _LEAST_SCALE * fitted @ basis.functions.mean(axis=1) + 1e-300
        scale = np.maximum(fitted @ basis.functions, least[..., None])
        later /= scale
        multiple = _upper_quantile(later, confidence)
        central = np.maximum(fitted[0] @ basis.at_mean, least[0])
        at_risk[:, running] += before.mean(axis=1)[:, None] * central * multiple[0]
        expected[1] += cost_of_capital * multiple[1][..., None] * scale[1]
        values[:, :, running] = expected
    best = alive[:, terms - 1].mean(axis=2)
    return np.stack([best, values[0, :, :, 0] + cost_of_capital * at_risk, values[1, :, :, 0]])


def _orthonormal(rows: Floats) -> tuple[Floats, Floats]:
    """Orthonormal rows that span `rows`, largest first, and the matrix that makes them."""
    variances, axes = np.linalg.eigh(rows @ rows.T / rows.shape[1])
    keep = np.flatnonzero(variances > 1e-9 * variances.max(initial=0.0))[::-1]
    mixing = (axes[:, keep] / np.sqrt(variances[keep])).T
    return mixing, mixing @ rows


def _upper_quantile(draws: Floats, level: float) -> Floats:
    """The quantile along the last axis.

    The k-th smallest of n draws has on average k / (n + 1) below it. Placing it there keeps a
    small sample's quantile from falling short, and the shortfall would add up over the years.
    """
    size = draws.shape[-1]
    position = min(level * (size + 1) - 1, size - 1)
    below = min(int(position), size - 2)
    rows, count = np.ascontiguousarray(draws).reshape(-1, size), size - below
    few = count <= _FEW
    highest = _highest(rows, count) if few else np.partition(rows, [below, below + 1])[:, below:]
    lower, upper = highest[:, :2].T.reshape(2, *draws.shape[:-1])
    return np.asarray(lower + (position - below) * (upper - lower))


@compiled.loop
def _highest(rows: Floats, count: int) -> Floats:
    """The `count` highest values of each row, in rising order."""
    highest = np.full((len(rows), count), -np.inf)
    for row in range(len(rows)):
        kept, least = highest[row], -np.inf
        for value in rows[row]:
            if value > least:
                place = 0
                while place + 1 < count and kept[place + 1] < value:
                    kept[place] = kept[place + 1]
                    place += 1
                kept[place] = value
                least = kept[0]
    return highest
