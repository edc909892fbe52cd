"""Made-up populations and companies for the Danish benchmark."""

from functools import cache

import numpy as np

import longevity
from longevity.core.arrays import SEXES
from longevity.core.counts import MortalityCounts
from longevity.danish.benchmark import Benchmark
from longevity.danish.construction import build_benchmark
from longevity.danish.national import fit_national
from longevity.danish.regression import factors
from tests.support.needs import RELEASE, ROOT

AGES = np.arange(111)


def force(ages):
    """A logistic force of mortality [sex, age]."""
    return 1 / (1 + np.exp(-0.11 * (ages - np.array([[101.0], [104.0]]))))


BENCHMARK = Benchmark(SEXES, AGES, 2012, force(AGES), np.tile(0.03 * (1 - AGES / 115), (2, 1)))


def company_counts(lives, beta=(0, 0, 0), *, ages=(25, 99), years=(2008, 2012), seed=None):
    """`lives` at age 60, and fewer to both sides; without a seed, deaths are as expected."""
    x, t = np.arange(ages[0], ages[1] + 1), np.arange(years[0], years[1] + 1)
    rates = BENCHMARK.centred(x, t) * factors(x, np.array(beta, dtype=float))[:, None]
    exposure = np.ones_like(rates) * lives * np.exp(-0.5 * ((x[:, None] - 60) / 13) ** 2)
    deaths = rates * exposure
    if seed is not None:
        deaths = np.random.default_rng(seed).poisson(deaths).astype(float)
    return MortalityCounts(SEXES, x, t, deaths, exposure)


@cache
def example(name):
    """The nation, or the sector of release 0.1, which runs to 2012 as the nation does."""
    folder = RELEASE if name == "sector" else ROOT / "data"
    return longevity.read_population(folder / f"{name}.csv")


@cache
def example_basis():
    """The example's construction and national model."""
    national, years = example("population"), (1983, 2012)
    built = build_benchmark(
        national, example("sector"), trend_years=years, level_years=(2008, 2012)
    )
    return built, fit_national(national, years)
