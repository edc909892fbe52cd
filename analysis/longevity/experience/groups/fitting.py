"""The whole model by class: regression, factors, process and bootstrap."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from longevity.core import seeds
from longevity.core.arrays import Floats, Sex, Span, runs, span_slice
from longevity.core.blocks import Block, map_blocks, split
from longevity.core.counts import MortalityCounts
from longevity.core.errors import ComputationError, InputError
from longevity.core.panel import Panel
from longevity.experience.groups import cells, factors
from longevity.experience.groups.cells import ClassCounts
from longevity.experience.groups.factors import Trends, with_whole
from longevity.experience.groups.logistic import AgeSlope, Logits, fit_logits
from longevity.experience.groups.paths import ClassProcess, ClassProjection
from longevity.experience.groups.resampling import Cells, Histories, Resampler
from longevity.experience.population_index import Index, SimulatedIndex
from longevity.experience.selection import wearing_off
from longevity.projection.scenarios import Projection

USUAL_AGES = (30, 89)
"""Outside these ages, the log odds of dying are far from a straight line."""
_FEWEST_WINDOWS, _FEWEST_AGES = 4, 5
_BLOCK_REPLICATES = 20


@dataclass(frozen=True)
class Design:
    """What to fit. Without `ages` or `years`, all usual ones that the population shares."""

    ages: Span | None = None
    years: Span | None = None
    age_slope: AgeSlope = "shared"
    window: int = 3
    closing_age: int = 100


@dataclass(frozen=True, eq=False)
class ClassFit:
    """One sex's classes. Class axes of factors end with one more row: the whole portfolio.

    `effects` [set, class] are the mean log odds against the first class and `factors` is
    [set, class, window]; set 0 is the estimate, and the others are its bootstrap replicates.
    `yearly` [class, year] are the factors without a window. `population` [age, year] holds the
    population's rates. `people` is None for grouped counts.
    """

    counts: ClassCounts
    people: int | None
    population: Floats
    logits: Logits
    effects: Floats
    factors: Floats
    yearly: Floats
    process: ClassProcess
    index: Index

    @property
    def window(self) -> int:
        """The number of years in a window."""
        return len(self.counts.years) - int(self.factors.shape[2]) + 1

    @property
    def exposure(self) -> Floats:
        """Person-years [class, age, year], without a row for the whole."""
        return self.counts.lives - self.counts.deaths / 2

    @property
    def expected(self) -> Floats:
        """The deaths [class, age, year] that the population's rates would give."""
        return with_whole(self.exposure * self.population)

    @property
    def ratios(self) -> Floats:
        """The mean factor's death rates [class, age] over the population's."""
        left = wearing_off(self.counts.ages, self.process.span)
        return np.asarray(np.exp(np.outer(self.process.mean[0], left)))

    @property
    def trends(self) -> Trends:
        """Whether a class improves at another pace than the population."""
        return Trends.of(self.yearly)

    @property
    def differences(self) -> Trends:
        """Whether a class improves at another pace than the classes' mean, which has no row.

        The mean has fixed weights: the whole portfolio's factor also moves with its mix of classes.
        """
        classes, deaths = self.yearly[:-1], self.counts.deaths.sum(axis=(1, 2))
        return Trends.of(classes - np.average(classes, axis=0, weights=deaths))

    def project(self, population: Projection) -> ClassProjection:
        """The classes on the paths of `population`."""
        counts, index = self.counts, SimulatedIndex.of(self.index, population.simulator)
        lives = counts.lives[..., -self.window :].mean(axis=2)
        return ClassProjection(
            population, counts.sex, counts.names, self.process, index, counts.ages, lives
        )


@dataclass(frozen=True, eq=False)
class Groups:
    """The fit of each sex that has one, and why any other sex in the data has none."""

    sexes: dict[Sex, ClassFit]
    not_fitted: dict[Sex, str]


def fit_groups(
    data: Panel | Mapping[str, MortalityCounts],
    population: MortalityCounts,
    design: Design,
    *,
    bootstraps: int,
    seed: int,
) -> Groups:
    """Fit each sex of a panel, or of counts by class, against `population`."""
    fits: dict[Sex, ClassFit] = {}
    not_fitted: dict[Sex, str] = {}
    for sex, (own_ages, own_years) in cells.coverage(data).items():
        try:
            national = population.select(sex=sex)
            ages, years = _spans(own_ages, own_years, national, design)
            source: Resampler
            if isinstance(data, Panel):
                counts, rows = cells.from_panel(data, sex, ages, years)
                source = Histories.of(counts, rows)
            else:
                counts = cells.from_counts(data, sex, ages, years)
                source = Cells(counts)
            fits[sex] = _fit(counts, source, national, design, bootstraps, seeds.derive(seed, sex))
        except (InputError, ComputationError) as error:
            not_fitted[sex] = str(error)
    return Groups(fits, not_fitted)


def _spans(ages: Span, years: Span, national: MortalityCounts, design: Design) -> tuple[Span, Span]:
    """The ages and years to fit, among those that the classes and the population share."""
    shared_ages = np.intersect1d(np.arange(ages[0], ages[1] + 1), national.ages)
    shared_years = np.intersect1d(np.arange(years[0], years[1] + 1), national.years)
    if design.ages is None:
        last = min(USUAL_AGES[1], design.closing_age - 1)
        shared_ages = shared_ages[(shared_ages >= USUAL_AGES[0]) & (shared_ages <= last)]
    spans = []
    for what, shared, wanted, fewest in (
        ("ages", shared_ages, design.ages, _FEWEST_AGES),
        ("years", shared_years, design.years, _FEWEST_WINDOWS),
    ):
        if shared.size:
            shared = shared[span_slice(shared, wanted, what, "The data by class and population")]
        if shared.size < fewest:
            raise InputError(
                f"The fit needs {fewest} {what} that the classes share with the population "
                f"before the valuation, but has {shared.size}. Check groups.{what}."
            )
        spans.append((int(shared[0]), int(shared[-1])))
    if spans[0][1] >= design.closing_age:
        raise InputError(f"groups.ages must end below the closing age {design.closing_age}.")
    return spans[0], spans[1]


def _fit(
    counts: ClassCounts,
    source: Resampler,
    national: MortalityCounts,
    design: Design,
    bootstraps: int,
    seed: int,
) -> ClassFit:
    ages, years = ((int(axis[0]), int(axis[-1])) for axis in (counts.ages, counts.years))
    own = national.select(ages=ages, years=years)
    if not own.observed.all():
        raise InputError(f"The population data lacks {own.name_cells(~own.observed)}.")
    lacking = np.any((counts.lives * own.rates).sum(axis=1) == 0, axis=0)
    if lacking.any():
        missing = runs(counts.years[lacking].tolist())
        raise InputError(f"The population has no deaths at a class's ages in {missing}.")
    span, window = (ages[0], design.closing_age), design.window
    window = min(window, len(counts.years) - _FEWEST_WINDOWS + 1)
    pivot = float(np.rint(np.average(counts.ages, weights=counts.deaths.sum(axis=(0, 2)))))
    model = _Model(counts, own.rates[0], wearing_off(counts.ages, span), pivot, design.age_slope)
    logits, windowed = model.estimate(counts.lives, counts.deaths, window)
    parts = [(logits.effects.mean(axis=-1)[None], windowed[None])]
    if bootstraps:
        blocks = split(bootstraps, _BLOCK_REPLICATES, seed)
        parts += map_blocks(partial(_replicate, model, source, window), blocks)
    effects, every = (np.concatenate(part) for part in zip(*parts, strict=True))
    index = Index.of(national, {counts.sex: ages}, years)
    return ClassFit(
        counts,
        int(source.people.sum()) if isinstance(source, Histories) else None,
        model.population,
        logits,
        effects,
        every,
        model.estimate(counts.lives, counts.deaths, 1)[1],
        factors.fit_class_process(every, index.observed_steps(national, counts.years), span),
        index,
    )


@dataclass(frozen=True, eq=False)
class _Model:
    """What the estimate and its replicates share."""

    counts: ClassCounts
    population: Floats
    left: Floats
    pivot: float
    age_slope: AgeSlope

    def estimate(self, lives: Floats, deaths: Floats, window: int) -> tuple[Logits, Floats]:
        logits = fit_logits(lives, deaths, self.counts.ages, self.pivot, self.age_slope)
        exposure = lives - deaths / 2
        fitted, expected = (
            with_whole(exposure * rates)
            for rates in (logits.rates(self.counts.ages), self.population)
        )
        return logits, factors.window_factors(fitted, expected, self.left, window)


def _replicate(
    model: _Model, source: Resampler, window: int, block: Block
) -> tuple[Floats, Floats]:
    lives, deaths = source.resample(block)
    # A year in which a tiny class was not drawn at all keeps its observed counts.
    absent = lives.sum(axis=2, keepdims=True) == 0
    lives, deaths = lives + absent * model.counts.lives, deaths + absent * model.counts.deaths
    logits, windowed = model.estimate(lives, deaths, window)
    return logits.effects.mean(axis=-1), windowed
