"""Each year's deaths, summarised as a few smooth age effects and the precision they have.

A penalised Poisson fit gives a surface close to the data. Around it the Poisson likelihood of a
year is nearly that of a normal observation of the age effects, which a Kalman filter can take.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from longevity.core.arrays import Floats, Ints
from longevity.core.counts import MortalityCounts
from longevity.core.errors import ComputationError, InputError

KNOTS = np.array([0.0, 0, 0, 20, 40, 55, 70, 85, 110, 110, 110])
"""Of the quadratic B-splines in age. They are the same whichever ages are fitted."""

CENTRES = (KNOTS[1:-3] + KNOTS[2:-2]) / 2
"""The age that each spline stands for."""

_YEARLY_CHANGE = 0.05
_BEND_AGES, _BENDS = (1, 2, 5, 20, 30), (2.0, 0.3, 0.1, 0.1, 0.01)
_HALF_LIFE, _CORRECTION = 5.0, 0.1
_MOST_STEPS, _SETTLED = 60, 1e-7


def splines(ages: Ints) -> Floats:
    """The value of each spline at `ages` [age, spline].

    The last two B-splines are added into one, so that age effects level off at the last knot.
    """
    held = np.minimum(ages, np.nextafter(KNOTS[-1], 0.0))[:, None]
    values = ((KNOTS[:-1] <= held) & (held < KNOTS[1:])).astype(np.float64)
    for degree in (1, 2):  # The recursion of Cox and de Boor.
        widths = KNOTS[degree:] - KNOTS[:-degree]
        rising = (held - KNOTS[:-degree]) / np.where(widths > 0, widths, np.inf)
        values = (rising * values)[:, :-1] + ((1.0 - rising) * values)[:, 1:]
    return np.column_stack([values[:, :-2], values[:, -2:].sum(axis=1)])


@dataclass(frozen=True, eq=False)
class Surface:
    """ln m = `pattern` [sex, age] + `basis` [age, spline] times `effects` [sex, spline, year].

    `deaths` and `exposure` are those fitted: times the year's weight, and 0 in a missing cell.
    """

    pattern: Floats
    basis: Floats
    effects: Floats
    deaths: Floats
    exposure: Floats

    @property
    def log_rates(self) -> Floats:
        """[sex, age, year]."""
        return np.asarray(self.pattern[:, :, None] + self.basis @ self.effects)

    def observations(self) -> tuple[Floats, Floats]:
        """Designs [year, row, effect] and values [year, row], whose errors are standard normal."""
        expected = self.exposure * np.exp(self.log_rates)
        working = self.deaths + expected * (self.basis @ self.effects - 1.0)
        designs, readers = whitened(self.basis, np.moveaxis(expected, 2, 0))
        by_year = np.moveaxis(working, 2, 0).reshape(len(designs), -1)
        return designs, np.einsum("trc,tc->tr", readers, by_year)

    def recent_pattern(self, ages: Ints) -> Floats:
        """The pattern, corrected by what the splines miss in the latest years with figures."""
        last = np.flatnonzero(self.exposure.any(axis=(0, 1)))[-1]
        recency = 0.5 ** (np.abs(last - np.arange(self.deaths.shape[2])) / _HALF_LIFE)
        expected = (self.exposure * np.exp(self.log_rates)) @ recency
        penalty = _roughness(ages) + np.eye(len(ages)) / _CORRECTION**2
        corrections = [
            np.linalg.solve(np.diag(own) + penalty, deaths - own)
            for deaths, own in zip(self.deaths @ recency, expected, strict=True)
        ]
        return np.asarray(self.pattern + corrections)


def whitened(basis: Floats, expected: Floats) -> tuple[Floats, Floats]:
    """For `expected` deaths [year, sex, age]: a root Z of the information, and the reader R.

    Z'Z is the Poisson information about the effects of all sexes. R [year, row, sex and age]
    takes deaths less those expected to Z times the change in the effects, plus standard errors.
    """
    years, sexes, ages = expected.shape
    values, vectors = np.linalg.eigh(basis.T @ (expected[..., None] * basis))
    roots = np.sqrt(np.where(values > 1e-9, values, 0.0))[..., None]
    inverse = np.divide(1.0, roots, out=np.zeros_like(roots), where=roots > 0)
    rows, apart = vectors.swapaxes(2, 3), np.eye(sexes)
    size = sexes * basis.shape[1]
    designs = np.einsum("tsrk,su->tsruk", roots * rows, apart).reshape(years, size, size)
    readers = np.einsum("tsrx,su->tsrux", inverse * rows @ basis.T, apart)
    return designs, readers.reshape(years, size, sexes * ages)


def fit_surface(counts: MortalityCounts, weights: Floats, basis: Floats) -> Surface:
    """The mode of the penalised Poisson likelihood, with `weights` by year."""
    deaths = np.where(counts.observed, counts.deaths, 0.0) * weights
    exposure = np.where(counts.observed, counts.exposure, 0.0) * weights
    for sex, own in zip(counts.sexes, deaths, strict=True):
        if np.count_nonzero(own.any(axis=1)) < 2:
            raise InputError(f"The years that count have deaths of {sex}s at fewer than two ages.")
    modes = [_mode(*own, counts.ages, basis) for own in zip(deaths, exposure, strict=True)]
    pattern, effects = map(np.stack, zip(*modes, strict=True))
    return Surface(pattern, basis, effects, deaths, exposure)


def _roughness(ages: Ints) -> Floats:
    """The penalty on an age pattern's second differences, which may be large in childhood."""
    bends = np.diff(np.eye(len(ages)), 2, axis=0)
    bends /= np.interp(ages[1:-1], _BEND_AGES, _BENDS)[:, None]
    return np.asarray(bends.T @ bends)


def _mode(deaths: Floats, exposure: Floats, ages: Ints, basis: Floats) -> tuple[Floats, Floats]:
    """Newton's method for one sex. The effects average 0 over the years with figures."""
    from scipy import linalg

    (n, years), size = deaths.shape, basis.shape[1]
    steps, seen = np.diff(np.eye(years), axis=0) / _YEARLY_CHANGE, exposure.any(axis=0)
    in_time = steps.T @ steps + 1e4 * np.outer(seen, seen)
    penalty = linalg.block_diag(_roughness(ages), np.kron(in_time, np.eye(size)))
    known = deaths.any(axis=1)
    crude = np.log(deaths.sum(axis=1)[known] / exposure.sum(axis=1)[known])
    point = np.concatenate([np.interp(ages, ages[known], crude), np.zeros(years * size)])
    by_year = n + np.arange(years * size).reshape(years, size)

    def surface(vector: Floats) -> Floats:
        return np.asarray(vector[:n, None] + basis @ vector[n:].reshape(years, size).T)

    for _ in range(_MOST_STEPS):
        expected = exposure * np.exp(surface(point))
        excess, loaded = deaths - expected, expected.T[:, :, None] * basis
        score = np.concatenate([excess.sum(axis=1), (excess.T @ basis).ravel()]) - penalty @ point
        upper = penalty.copy()
        upper[np.diag_indices(n)] += expected.sum(axis=1)
        upper[by_year[:, :, None], by_year[:, None]] += basis.T @ loaded
        upper[:n, n:] += loaded.swapaxes(0, 1).reshape(n, -1)
        step = linalg.cho_solve(linalg.cho_factor(upper.T, lower=True, overwrite_a=True), score)
        largest = float(np.abs(surface(step)).max())
        point += step / max(largest, 1.0)
        if largest < _SETTLED:
            return point[:n], point[n:].reshape(years, size).T
    raise ComputationError("No smooth surface fits the deaths. Check them against the exposures.")
