"""A made-up population with known rates, and experience built on it."""

from functools import cache

import numpy as np

from longevity.core.counts import Experience, MortalityCounts
from longevity.experience.groups.paths import ClassProcess, ClassProjection
from longevity.experience.population_index import Index, SimulatedIndex
from longevity.experience.selection import Innovations
from longevity.models.lee_carter import fit_lee_carter
from longevity.projection.family.lee_carter_paths import fitted_paths
from longevity.projection.scenarios import Projection

AGES, YEARS = np.arange(30, 99), np.arange(1981, 2021)


@cache
def population():
    """Gompertz rates that fall in a random walk, the same at every age, without sampling noise."""
    kappa = np.cumsum(np.random.default_rng(1).normal(-0.015, 0.02, len(YEARS)))
    rates = np.exp(np.array([-9.6, -10.1])[:, None, None] + 0.09 * AGES[:, None] + kappa)
    exposure = np.full(rates.shape, 1e5)
    return MortalityCounts(("male", "female"), AGES, YEARS, rates * exposure, exposure)


def projection(paths=256):
    return Projection(fitted_paths(fit_lee_carter(population())), 3, paths, 95)


def counts(rates, size=1e4, rng=None):
    """`size` person-years a cell at `rates` [sex, age, year]; Poisson deaths if `rng` is given."""
    exposure = np.broadcast_to(size, rates.shape).astype(float)
    deaths = rates * exposure if rng is None else rng.poisson(rates * exposure).astype(float)
    return MortalityCounts(("male", "female"), AGES, YEARS, deaths, exposure)


def experience(rates, size=1e4, rng=None):
    return Experience(counts(rates, size, rng))


def scaled(factors):
    """The rates whose death probabilities are `factors` times the population's."""
    return -np.log1p(factors * np.expm1(-population().rates))


def equal_classes(population, sex, factors, *, volatility=0.0, closing_age=100):
    """Classes of equal size with given mean factors, and independent innovations."""
    ages, size = population.simulator.ages, len(factors)
    mixing = np.vstack([np.eye(size), np.full(size, 1.0 / size)])
    scale = np.column_stack([volatility * mixing, np.zeros(size + 1)])
    process = ClassProcess(
        (int(ages[0]), closing_age),
        (mixing @ list(factors.values()))[None],
        Innovations(np.zeros((1, size + 1)), scale[None]),
    )
    index = Index((sex,), ages, np.full((1, len(ages)), 1.0 / len(ages)))
    simulated = SimulatedIndex.of(index, population.simulator)
    lives = np.ones((size, len(ages)))
    return ClassProjection(population, sex, tuple(factors), process, simulated, ages, lives)
