"""Lee and Carter's model fitted by least squares, as in van Wijk (2012, section 3.3.2)."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from longevity.core import compiled
from longevity.core.arrays import Bools, Floats
from longevity.core.compiled import dot
from longevity.core.counts import MortalityCounts
from longevity.core.errors import ComputationError, InputError
from longevity.models import smoothing as smooth
from longevity.models import year_weights
from longevity.models.family import LEAST_SQUARES
from longevity.models.parameters import Parameters, one_index
from longevity.models.smoothing import Smoothing
from longevity.models.statistics import FitStatistics

DEATHS_IN_EMPTY_CELL = 0.5
"""A cell without deaths has no log rate, so least squares counts this many in it."""
FEWEST_YEARS = 4
_TOLERANCE = 1e-11
_MOST_STEPS = 60


@dataclass(frozen=True, eq=False)
class LeeCarterFit:
    """ln m = a + b kappa for each sex, with b summing to 1 and kappa to 0.

    `b` and `kappa` are those that projections use. `raw_b` and `raw_kappa` are the unsmoothed
    least-squares solution, to which `residuals` and `explained` refer. `penalty` is that of the
    penalised fit for each sex, and 0 otherwise. `weights` are those of the years; it is the
    weighted sum of kappa that is 0.
    """

    counts: MortalityCounts
    log_rates: Floats
    a: Floats
    b: Floats
    kappa: Floats
    raw_b: Floats
    raw_kappa: Floats
    smoothing: Smoothing
    penalty: Floats
    weights: Floats
    model: ClassVar[str] = LEAST_SQUARES

    @property
    def parameters(self) -> Parameters:
        """The terms that projections use, in the general form."""
        return one_index(self.a, self.b, self.kappa)

    @property
    def likelihood_weights(self) -> Floats:
        """`statistics` counts every cell, however the years were weighted."""
        return self.counts.observed.astype(np.float64)

    @property
    def fitted_log_rates(self) -> Floats:
        """The least-squares surface [sex, age, year]."""
        return self.a[:, :, None] + self.raw_b[:, :, None] * self.raw_kappa[:, None, :]

    @property
    def residuals(self) -> Floats:
        """Observed less fitted log rates [sex, age, year]."""
        return self.log_rates - self.fitted_log_rates

    @property
    def explained(self) -> Floats:
        """For each sex, the share of the variance around a that b kappa explains."""
        total = self._squares(self.log_rates - self.a[:, :, None])
        return np.asarray(1.0 - self._squares(self.residuals) / total)

    @property
    def residual_sd(self) -> Floats:
        """For each sex, the standard deviation of the errors, by the thesis's (3.20)."""
        freedom = len(self.counts.ages) * (self.weights.sum() - 1)
        return np.asarray(np.sqrt(self._squares(self.residuals) / freedom))

    @property
    def statistics(self) -> FitStatistics:
        """The Poisson likelihood of the least-squares surface, for all sexes together."""
        sexes, ages, years = self.log_rates.shape
        parameters = sexes * (2 * ages + years - 2)
        cells = self.counts.deaths, self.counts.exposure, self.fitted_log_rates
        deaths, exposure, fitted = (each.ravel() for each in cells)
        return FitStatistics.of("log", deaths, exposure, fitted, parameters)

    @cached_property
    def singular(self) -> tuple[Floats, Floats]:
        """The left singular vectors [sex, age, rank] and values of the weighted, centred rates."""
        centred = weighted(self.log_rates - self.a[:, :, None], self.weights)
        return np.linalg.svd(centred, full_matrices=False)[:2]

    def _squares(self, surface: Floats) -> Floats:
        return np.asarray((surface**2 * self.weights).sum(axis=(1, 2)))


def log_rates_with_rule(counts: MortalityCounts) -> Floats:
    """Log death rates [sex, age, year], with half a death in each cell that has none."""
    if not counts.observed.all():
        raise InputError(
            "Least-squares Lee-Carter needs deaths and exposure in every cell, but these have "
            f"no figure or no exposure: {counts.name_cells(~counts.observed)}. "
            "Choose other ages or years, or a Poisson model."
        )
    deaths = np.where(counts.deaths > 0, counts.deaths, DEATHS_IN_EMPTY_CELL)
    return np.asarray(np.log(deaths / counts.exposure))


def fit_lee_carter(
    counts: MortalityCounts, smoothing: Smoothing | None = None, weights: Floats | None = None
) -> LeeCarterFit:
    """Fit each sex by singular value decomposition, and smooth b. `weights` are by year."""
    smoothing = smoothing or Smoothing()
    if len(counts.years) < FEWEST_YEARS or len(counts.ages) < 3:
        raise InputError(
            f"Lee-Carter needs at least {FEWEST_YEARS} years and 3 ages, but has "
            f"{len(counts.years)} and {len(counts.ages)}."
        )
    log_rates = log_rates_with_rule(counts)
    for sex, deaths in zip(counts.sexes, counts.deaths, strict=True):
        if not deaths.any(axis=1).all():
            age = counts.ages[~deaths.any(axis=1)][0]
            raise InputError(f"No {sex} aged {age} died in any year, so no rate can be fitted.")
    weights = year_weights.checked(weights, counts.years)
    a = np.average(log_rates, axis=2, weights=weights)
    surface = log_rates - a[:, :, None]
    centred = weighted(surface, weights)
    raw_b, raw_kappa = _normalise(centred, np.linalg.svd(centred, full_matrices=False)[2][:, 0])
    penalty = np.zeros(len(a))
    if smoothing.method == "penalised":
        for s in range(len(a)):
            given = smoothing.penalty
            penalty[s] = smooth.choose_penalty(centred[s], raw_kappa[s]) if given is None else given
    smoothed = [
        smoothed_terms(centred[s], raw_b[s], raw_kappa[s], smoothing, penalty[s])
        for s in range(len(a))
    ]
    b, kappa = (np.stack(term) for term in zip(*smoothed, strict=True))
    kappa = index_of_all_years(surface, b if smoothing.moves_index else raw_b, kappa, weights)
    raw_kappa = index_of_all_years(surface, raw_b, raw_kappa, weights)
    return LeeCarterFit(
        counts, log_rates, a, b, kappa, raw_b, raw_kappa, smoothing, penalty, weights
    )


def weighted(values: Floats, weights: Floats) -> Floats:
    """The years of `values` [..., year] that have weight, scaled for plain least squares."""
    if np.all(weights == 1):
        return values
    return np.asarray((values * np.sqrt(weights))[..., weights > 0])


def index_of_all_years(centred: Floats, b: Floats, kappa: Floats, weights: Floats) -> Floats:
    """The index of every year, given the terms that were fitted to `weighted` rates."""
    if np.all(weights == 1):
        return kappa
    return np.asarray((b[..., None, :] @ centred)[..., 0, :] / (b**2).sum(axis=-1, keepdims=True))


def smoothed_terms(
    centred: Floats, b: Floats, kappa: Floats, smoothing: Smoothing, penalty: float
) -> tuple[Floats, Floats]:
    """b and kappa after smoothing, from the least-squares ones."""
    if smoothing.method == "penalised":
        return smooth.penalised(centred, kappa, penalty)
    if smoothing.method == "polynomial":
        return smooth.polynomial(b, smoothing.degree), kappa
    return b, kappa


def refit_surfaces(
    surface: Floats, weights: Floats, start: Floats, smoothing: Smoothing, penalty: float
) -> tuple[Floats, Floats, Floats]:
    """a, b and kappa of the log rates `surface` [replicate, age, year], which is centred in place.

    `start` is a kappa near the answer.
    """
    a = _centre(surface, weights / weights.sum())
    centred = weighted(surface, weights)
    raw_b, kappa = refit_terms(centred, weighted(start, weights))
    b, kappa = smoothed_terms(centred, raw_b, kappa, smoothing, penalty)
    return a, b, index_of_all_years(surface, b if smoothing.moves_index else raw_b, kappa, weights)


def refit_with_year(fit: LeeCarterFit, s: int, observed: Floats) -> tuple[Floats, Floats, Floats]:
    """`refit_surfaces` for the sex at position `s`, with a new year `observed` [replicate, age].

    The new year adds one outer product to the ages' matrix of squares, which all replicates
    otherwise share. So their surfaces are formed only where that does not lead to the answer.
    """
    history, weights = fit.log_rates[s] - fit.a[s, :, None], np.append(fit.weights, 1.0)
    change, share = observed - fit.a[s], 1.0 / weights.sum()
    shapes, values = fit.singular
    b = _leading_shape(shapes[s], values[s] ** 2, change * np.sqrt(1.0 - share))
    if b is not None and not fit.smoothing.moves_index:
        moved = np.vecdot(b, change)[:, None]
        raw_b, kappa = _summing_to_one(b, np.hstack([b @ history, moved]) - share * moved)
        b = smoothed_terms(history, raw_b, kappa, fit.smoothing, 0.0)[0]
        return fit.a[s] + share * change, b, kappa
    surface = np.empty((len(observed), len(history), len(weights)))
    surface[:, :, :-1], surface[:, :, -1] = fit.log_rates[s], observed
    start = np.append(fit.raw_kappa[s], fit.raw_kappa[s, -1])
    return refit_surfaces(surface, weights, start, fit.smoothing, fit.penalty[s])


def _leading_shape(shapes: Floats, squares: Floats, new: Floats) -> Floats | None:
    """The first left singular vector [replicate, age] of a matrix with one `new` column more.

    The largest of its `squares` rises by the root of a concave function (the secular equation),
    which Newton's method reaches from below. It starts as if there were one of the `shapes`.
    """
    along, gaps = new @ shapes, squares[0] - squares
    pulls, excess = squares * along**2, squares[0] - np.vecdot(new, new)[:, None]
    with np.errstate(all="ignore"):
        rise = 2.0 * pulls[:, :1] / (excess + np.sqrt(excess**2 + 4.0 * pulls[:, :1]))
        for _ in range(_MOST_STEPS):
            terms = pulls / (rise + gaps)
            slope = 1.0 + (terms / (rise + gaps)).sum(axis=1, keepdims=True)
            step = (terms.sum(axis=1, keepdims=True) - excess - rise) / slope
            rise += step
            if np.all(np.abs(step) < _TOLERANCE * rise):
                b = new + (squares * along / (rise + gaps)) @ shapes.T
                return np.asarray(b / np.sqrt(np.vecdot(b, b))[:, None])
    return None


def refit_terms(centred: Floats, start: Floats) -> tuple[Floats, Floats]:
    """b and kappa of many surfaces [replicate, age, year], by power iteration from `start`."""
    directions = np.tile(start / np.linalg.norm(start), (len(centred), 1))
    loadings, settled = _iterate(np.ascontiguousarray(centred), directions)
    if not settled.all():
        # Two singular values lie close together, which power iteration is slow to separate.
        slow = centred[~settled]
        directions[~settled] = np.linalg.eigh(slow.transpose(0, 2, 1) @ slow)[1][:, :, -1]
        return _normalise(centred, directions)
    return _summing_to_one(loadings, directions)


@compiled.loop
def _centre(surface: Floats, shares: Floats) -> Floats:
    means = np.empty(surface.shape[:2])
    for n, x in np.ndindex(means.shape):
        means[n, x] = mean = dot(surface[n, x], shares)
        for t in range(len(shares)):
            surface[n, x, t] -= mean
    return means


@compiled.loop
def _iterate(centred: Floats, directions: Floats) -> tuple[Floats, Bools]:
    """Turn `directions` into first right singular vectors. It gives the rates' loadings on them."""
    replicates, ages, years = centred.shape
    loadings, settled = np.empty((replicates, ages)), np.zeros(replicates, np.bool_)
    width = ages + -ages % 8  # The loops run along the ages, in whole vectors.
    by_year, own, moved = np.zeros((years, width)), np.empty(width), np.empty(years)
    for n in range(replicates):
        for x in range(ages):
            for t in range(years):
                by_year[t, x] = centred[n, x, t]
        for _ in range(2 * _MOST_STEPS):
            settled[n] = _turn(by_year, directions[n], own, moved) < _TOLERANCE / 10
            if settled[n]:
                break
        for x in range(ages):
            loadings[n, x] = own[x]
    return loadings, settled


@compiled.borrowing_loop
def _turn(by_year: Floats, direction: Floats, loadings: Floats, moved: Floats) -> float:
    """One step of power iteration, and how far it went."""
    for x in range(len(loadings)):
        loadings[x] = 0.0
    for t in range(len(moved)):
        row, index = by_year[t], direction[t]
        for x in range(len(loadings)):
            loadings[x] += index * row[x]
    for t in range(len(moved)):
        moved[t] = dot(by_year[t], loadings)
    scale, distance = dot(moved, moved) ** -0.5, 0.0
    for t in range(len(moved)):
        distance += (moved[t] * scale - direction[t]) ** 2
        direction[t] = moved[t] * scale
    return float(distance**0.5)


def _normalise(centred: Floats, direction: Floats) -> tuple[Floats, Floats]:
    """b and kappa from the first right singular vector."""
    return _summing_to_one((centred @ direction[..., None])[..., 0], direction)


def _summing_to_one(loadings: Floats, index: Floats) -> tuple[Floats, Floats]:
    total = loadings.sum(axis=-1, keepdims=True)
    if np.any(np.abs(total) < 1e-10):
        raise ComputationError("Lee-Carter is not identified: the rates show no common movement.")
    return loadings / total, index * total
