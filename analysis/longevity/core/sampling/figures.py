"""Quantiles and means of weighted paths, with errors that carry over to sums and ratios."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from longevity.core.arrays import Floats, Ints
from longevity.core.blocks import PARAMETERS, START_YEAR, alternatives
from longevity.core.errors import InputError
from longevity.core.quantiles import Estimate
from longevity.core.sampling.tilt import PAIRS, Tilted

_SLOTS = 256
"""Independent effects are added up in so many slots, so their size is not that of the sample."""
_FOLDS = 4
_PATHS, _TABLE, _SETS = 0, 1, slice(2, 2 + _FOLDS)
_TAILS = 0.06
_WIDTH = 0.5
"""A quantile's slope is taken between chances of the tail that lie this far apart in their log."""


@dataclass(frozen=True, eq=False)
class Figures:
    """Simulated `values` [...], and the `effects` [..., source, slot] of chance on them.

    The sources are the paths, the best estimate's own paths, and the sets of parameters as each
    fold of the paths sees them. Effects are linear in the figures, so any sum has its true error.
    """

    values: Floats
    effects: Floats

    @classmethod
    def exact(cls, values: Floats) -> Figures:
        """Figures without error."""
        return cls(values, np.zeros((*np.shape(values), 2 + _FOLDS, _SLOTS)))

    @property
    def errors(self) -> Floats:
        """The standard errors."""
        return np.asarray(np.sqrt(self.variances.sum(axis=0)))

    @property
    def variances(self) -> Floats:
        """The part [source, ...] of each source. What different folds agree on is the sets'."""
        squares, sets = (self.effects**2).sum(axis=-1), self.effects[..., _SETS, :].sum(axis=-2)
        shared = ((sets**2).sum(axis=-1) - squares[..., _SETS].sum(axis=-1)) * _FOLDS / (_FOLDS - 1)
        return np.stack([squares[..., _PATHS], squares[..., _TABLE], np.maximum(shared, 0.0)])

    @property
    def estimate(self) -> Estimate:
        """A single figure with its error."""
        return Estimate(float(self.values), float(self.errors))

    def __getitem__(self, index: int | slice) -> Figures:
        return Figures(np.asarray(self.values[index]), self.effects[index])

    def __add__(self, other: Figures) -> Figures:
        return Figures(self.values + other.values, self.effects + other.effects)

    def __sub__(self, other: Figures) -> Figures:
        return self + other.times(-1.0)

    def times(self, factors: Floats | float) -> Figures:
        """Each figure times its factor."""
        by = np.asarray(factors)
        return Figures(self.values * by, self.effects * by[..., None, None])

    def mixed(self, weights: Floats) -> Figures:
        """Sums along the first axis, with `weights` [..., figure]."""
        return Figures(
            np.tensordot(weights, self.values, 1), np.tensordot(weights, self.effects, 1)
        )

    def errors_only(self) -> Figures:
        """Zeros, with these errors."""
        return Figures(np.zeros_like(self.values), self.effects)

    def at_least_zero(self) -> Figures:
        """Negative values become 0."""
        return Figures(np.maximum(self.values, 0.0), self.effects)


@dataclass(frozen=True, eq=False)
class Sample:
    """Each path's weight, the `row` of the tilt that it took, and its `scores` [direction, path].

    Paths come in pairs. A path lies in a `stratum`, which stands for all its lots but that of its
    parameters. If those are a finite sample, `sets` [3, path] has the path's start year, its set,
    and the number of sets that a start year has; else zeros.
    """

    weights: Floats
    row: Ints
    scores: Floats
    stratum: Ints
    sets: Ints

    @classmethod
    def of(cls, block: Tilted) -> Sample:
        """That of one block."""
        scores, zeros = block.scores(), np.zeros(block.size, np.int64)
        stratum, sets = zeros, np.stack([zeros] * 3)
        for lot, places in zip(block.lots, block.places(), strict=True):
            chosen = alternatives(lot.chances, places)
            if lot.name == PARAMETERS:
                sets[1], sets[2] = chosen, len(lot.chances)
            else:
                stratum = stratum * len(lot.chances) + chosen
            if lot.name == START_YEAR:
                sets[0] = chosen
        return cls(block.weights(scores), block.row, scores, stratum, sets)

    @classmethod
    def joined(cls, blocks: Sequence[Sample]) -> Sample:
        """The paths of all `blocks`, in order."""
        names = (each.name for each in fields(cls))
        return cls(*(np.concatenate([getattr(b, name) for b in blocks], -1) for name in names))

    @property
    def paths(self) -> int:
        """Their number."""
        return len(self.weights)

    def first(self, paths: int) -> Sample:
        """That of the first `paths`."""
        return Sample(*(getattr(self, each.name)[..., :paths] for each in fields(self)))

    @cached_property
    def calibrated(self) -> Floats:
        """The weights, bent as little as gives the first scores their mean 0 and variance 1.

        This serves the body of a distribution, where few paths lie.
        """
        weights = self.weights / self.weights.mean()
        powers = self.scores[0] ** np.arange(3)[:, None]
        for _ in range(5 if self.scores[0].any() and self.paths >= 2 * PAIRS else 0):
            gap = self.paths * np.array([1.0, 0.0, 1.0]) - powers @ weights
            step = np.linalg.solve(powers * weights @ powers.T, gap) @ powers
            weights = weights * np.exp(step / max(np.abs(step).max(), 1.0))
        return np.asarray(weights / weights.mean())

    def percentiles(
        self, values: Floats, levels: Sequence[float] | Floats, like: float = 1.0
    ) -> Floats:
        """Quantiles of `values` [..., path]. In the tails, and from `like` up, as by `quantile`."""
        levels = np.asarray(levels)
        tails = 1.0 - levels
        high, body = (_beyond(values, each, tails) for each in (self.weights, self.calibrated))
        low = -_beyond(-values, self.weights, levels)
        found = np.select([levels >= min(like, 1.0 - _TAILS), levels < _TAILS], [high, low], body)
        return np.asarray(np.sort(found)[np.argsort(np.argsort(-tails))])

    def standard_deviation(self, values: Floats) -> float:
        """That of `values` [..., path]."""
        weights = np.broadcast_to(self.calibrated, values.shape)
        deviations = values - np.average(values, weights=weights)
        return float(np.sqrt(np.average(deviations**2, weights=weights)))

    def quantile(self, values: Floats, level: float) -> Figures:
        """The `level` quantile of `values` [path], or of several draws [draw, path] on each."""
        if not 0 < level < 1:
            raise InputError(f"A confidence level lies between 0 and 1, not at {level}.")
        tail, values = 1.0 - level, np.atleast_2d(values)
        chances = tail * np.exp([-_WIDTH, 0.0, _WIDTH])
        above, value, below = _beyond(values, self.weights, chances)
        step = (above - below) / (2.0 * _WIDTH) / tail
        effect = step * self.weights * (values > value).mean(axis=0) / self.paths
        return self._figure(value, effect, effect)

    def around_quantile(self, values: Floats, level: float) -> Figures:
        """The mean of the quantiles near `level`: for a ratio of two, which no one path decides."""
        tails = (1.0 - level) * np.exp(np.linspace(-_WIDTH, _WIDTH, 21))
        found = _beyond(values, self.weights, tails)
        steps = (found[0] - found[-1]) / (2.0 * _WIDTH) / tails
        effect = self.weights * ((values[:, None] > found) @ steps) / len(tails) / self.paths
        return self._figure(found.mean(), effect, effect)

    def mean(self, values: Floats) -> Figures:
        """The mean of `values` [path] on the unshifted paths, whose pairs cancel what is linear."""
        plain = self.row == 0
        weights = plain / plain.sum() if plain.sum() > 2 else self.weights / self.weights.sum()
        value = weights @ values
        return self._figure(value, weights * (values - value), self._unexplained(values))

    def table_noise(self, values: Floats, paths: int) -> Figures:
        """Zero, with the error of a mean of `values` over so many other `paths`, in pairs.

        Those rest on the same sets of parameters. Their strata take turns, which adds no error.
        With 0 paths the mean is exact.
        """
        effects = self._figure(0.0, np.zeros(self.paths), self._unexplained(values)).effects
        pairs = np.flatnonzero(self.row[: 2 * (self.paths // 2) : 2] == 0)
        means = (values[2 * pairs] + values[2 * pairs + 1]) / 2.0
        noise = _centred(means, self.stratum[2 * pairs])
        if np.count_nonzero(noise) < len(pairs) / 2:
            noise = _centred(means, 0 * pairs)
        if paths and noise.any():
            noise /= np.sqrt(np.count_nonzero(noise) * paths / 2.0)
            effects[_TABLE] = np.bincount(np.arange(len(pairs)) % _SLOTS, noise, _SLOTS)
        return Figures(np.zeros(()), effects)

    def _unexplained(self, values: Floats) -> Floats:
        """Each path's effect on the mean, less what its normal draws and stratum explain."""
        if not self.sets[2].any():
            return np.zeros(self.paths)
        design = np.vstack(
            [np.ones(self.paths), self.scores, self.stratum == np.unique(self.stratum)[1:16, None]]
        ).T
        rest = values - design @ np.linalg.lstsq(design, values, rcond=1e-6)[0]
        return np.asarray(
            self.weights * (rest - np.average(rest, weights=self.weights)) / self.paths
        )

    def _figure(self, value: float, effect: Floats, on_sets: Floats) -> Figures:
        effects, pair = np.zeros((2 + _FOLDS, _SLOTS)), np.arange(self.paths) // 2
        by_pair = _centred(np.asarray(np.bincount(pair, effect), np.float64), self.row[::2])
        effects[_PATHS] = np.bincount(np.arange(len(by_pair)) % _SLOTS, by_pair, _SLOTS)
        if each := int(self.sets[2, 0]):
            years, fold = int(self.sets[0].max()) + 1, pair * _FOLDS // (pair[-1] + 1)
            cell = (fold * years + self.sets[0]) * each + self.sets[1]
            sums = np.bincount(cell, on_sets, _FOLDS * years * each).reshape(_FOLDS, years, each)
            sums = (sums - sums.mean(axis=2, keepdims=True)) * np.sqrt(each / (each - 1))
            slot = np.arange(years * each) % _SLOTS
            effects[_SETS] = [np.bincount(slot, own.ravel(), _SLOTS) for own in sums]
        return Figures(np.asarray(value), effects)


def _centred(values: Floats, group: Ints) -> Floats:
    """`values` less the mean of their group, scaled so that their squares keep their mean."""
    sizes = np.bincount(group)[group]
    deviations = values - np.bincount(group, values)[group] / sizes
    return np.asarray(deviations * np.sqrt(sizes / np.maximum(sizes - 1, 1)))


def _beyond(values: Floats, weights: Floats, chances: Floats) -> Floats:
    """The values that are exceeded with these `chances`; each counts half at its own place."""
    order = np.argsort(-values, axis=None, kind="stable")
    shares = weights[order % len(weights)] / values.size
    return np.asarray(np.interp(chances, np.cumsum(shares) - shares / 2.0, values.ravel()[order]))
