"""One index of the population's mortality, which data and every model's scenarios both have.

Models have different period terms, so factors are not correlated with any of them. The index is
a weighted mean of the log rates instead. Under Lee-Carter it is a linear function of kappa.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from longevity.core.arrays import Floats, Ints, Sex, Span, sex_index, span_slice
from longevity.core.blocks import Block, split
from longevity.core.counts import MortalityCounts
from longevity.projection.scenarios import BLOCK_PATHS, Simulator

_PILOT_PATHS, _PILOT_SEED = 1024, 0
_NO_SPREAD = 1e-7


@dataclass(frozen=True, eq=False)
class Index:
    """The mean of the log rates with `weights` [sex, age], which sum to one."""

    sexes: tuple[Sex, ...]
    ages: Ints
    weights: Floats

    @classmethod
    def of(cls, population: MortalityCounts, ages: Mapping[Sex, Span], years: Span) -> Index:
        """Each sex's `ages`, weighted by the population's deaths in `years`."""
        counts = population.select(years=years)
        deaths = np.where(counts.observed, counts.deaths, 0.0).sum(axis=2)
        weights = np.zeros((len(ages), len(counts.ages)))
        for row, (sex, span) in zip(weights, ages.items(), strict=True):
            chosen = span_slice(counts.ages, span, "ages", "The population data")
            row[chosen] = deaths[sex_index(counts.sexes, sex, "The population data"), chosen]
        return cls(tuple(ages), counts.ages, weights / weights.sum())

    def on(self, sexes: tuple[Sex, ...], ages: Ints) -> Floats:
        """The weights [sex, age] on other axes; ages that those lack drop out."""
        weights = np.zeros((len(sexes), len(ages)))
        for sex, row in zip(self.sexes, self.weights, strict=True):
            if sex in sexes:
                weights[sexes.index(sex)] = np.interp(ages, self.ages, row, left=0.0, right=0.0)
        return weights / (weights.sum() or 1.0)

    def observed_steps(self, population: MortalityCounts, years: Ints) -> Floats:
        """The change into each of `years`, over the cells with deaths in it and the year before.

        It is NaN where the data does not have both years.
        """
        rates = population.rates
        changes = np.diff(np.log(np.where(rates > 0, rates, np.nan)), axis=2, prepend=np.nan)
        changes = changes[:, :, years - population.years[0]]
        weights = self.on(population.sexes, population.ages)[..., None] * np.isfinite(changes)
        total = weights.sum(axis=(0, 1))
        moved = np.nansum(weights * changes, axis=(0, 1))
        return np.asarray(moved / np.where(total > 0, total, np.nan))


@dataclass(frozen=True, eq=False)
class SimulatedIndex:
    """The index in one simulator's scenarios, with the `mean` and `spread` of each year's step.

    The first step is the index itself, since all paths leave from the same past.
    """

    weights: Floats
    mean: Floats
    spread: Floats

    @classmethod
    def of(cls, index: Index, simulator: Simulator, years: int = 130) -> SimulatedIndex:
        """Measure `years` steps on a pilot run with a seed of its own; the last then repeats."""
        weights = index.on(simulator.sexes, simulator.ages)
        levels = [
            np.tensordot(weights, simulator.log_rates(block, years), 2)
            for block in split(_PILOT_PATHS, BLOCK_PATHS, _PILOT_SEED)
        ]
        steps = np.diff(np.concatenate(levels, axis=1), axis=0, prepend=0.0)
        return cls(weights, steps.mean(axis=1), steps.std(axis=1, ddof=1))

    def levels(self, log_rates: Floats) -> Floats:
        """The index [year, path] of `log_rates` [sex, age, year, path]."""
        return np.asarray(np.tensordot(self.weights, log_rates, 2))

    def shocks(self, levels: Floats, block: Block) -> Floats:
        """Each year's step with mean 0 and variance 1; plain noise where the index is certain."""
        years = np.minimum(np.arange(len(levels)), len(self.mean) - 1)
        mean, spread = self.mean[years, None], self.spread[years, None]
        steps = (np.diff(levels, axis=0, prepend=0.0) - mean) / np.maximum(spread, _NO_SPREAD)
        if np.all(spread > _NO_SPREAD):
            return np.asarray(steps)
        noise = block.generator("index").standard_normal(levels.shape)
        return np.asarray(np.where(spread > _NO_SPREAD, steps, noise))
