"""The unsystematic stress by formula (sections 5, 6 and 6.1)."""

from __future__ import annotations

import math
from dataclasses import dataclass
from statistics import NormalDist
from typing import Literal, TypeAlias

import numpy as np

from longevity.core.arrays import SEXES, Floats
from longevity.core.errors import InputError
from longevity.core.portfolio import Portfolio
from longevity.core.quantiles import CONFIDENCE
from longevity.danish.benchmark import Benchmark
from longevity.danish.company import WINDOW, Company

Formula: TypeAlias = Literal["expected", "observed", "conditional", "conditional-constant"]

SIZES = (5, 50, 500, 5000, 50_000)
ALPHAS = (0.6, 0.7, 0.8, 0.9, 1.1, 1.2, 1.3, 1.4)
"""The expected deaths, and the levels against the benchmark, of the paper's tables."""


@dataclass(frozen=True)
class Rule:
    """The confidence level, the years in a full window, and the largest stress."""

    confidence: float = CONFIDENCE
    window: int = WINDOW
    cap: float = 1.0

    @property
    def deviations(self) -> float:
        """The normal quantile, which the paper rounds to 2.6 at 99.5%."""
        return 2.6 if self.confidence == CONFIDENCE else NormalDist().inv_cdf(self.confidence)

    def deviation(self, deaths: float, years: int | None = None) -> float:
        """The standard deviation (22) of next year's estimate over today's, 1 / sqrt(5 deaths).

        With fewer `years` than a full window, next year's is one longer and drops nothing.
        """
        if deaths < 0:
            raise InputError(f"A number of deaths cannot be negative, but it is {deaths}.")
        years = years or self.window
        return math.sqrt(years / deaths) / min(years + 1, self.window) if deaths else math.inf

    def stress(self, deaths: float, years: int | None = None) -> float:
        """The stress (23) for the expected deaths of the window, or (26) for the observed.

        >>> round(Rule().stress(500), 4)
        0.052
        """
        return min(self.deviations * self.deviation(deaths, years), self.cap)


@dataclass(frozen=True)
class Ratio:
    """Next year's estimate of the company's level over today's, and the stress (27) it gives."""

    mean: float
    deviation: float
    stress: float
    capped: bool

    @classmethod
    def of(cls, mean: float, deviation: float, rule: Rule) -> Ratio:
        """The stress lies between nothing and the cap."""
        fall = 1.0 - mean + rule.deviations * deviation
        return cls(mean, deviation, min(max(fall, 0.0), rule.cap), fall > rule.cap)


def formulas(company: Company, rule: Rule) -> dict[Formula, Ratio]:
    """The stress by each formula. Those that divide by the observed deaths need some."""
    died, due = company.deaths.sum(axis=(0, 1)), company.expected.sum(axis=(0, 1))
    deaths, expected, years = float(died.sum()), float(due.sum()), len(died)
    found: dict[Formula, Ratio] = {"expected": Ratio.of(1.0, rule.deviation(expected, years), rule)}
    if deaths > 0:
        new, staying = float(company.expected_next.sum()), float(died[company.staying].sum())
        moved = float(due[company.staying].sum()) + new
        found["observed"] = Ratio.of(1.0, rule.deviation(deaths, years), rule)
        found["conditional"] = Ratio.of(
            (expected * staying / deaths + new) / moved,  # (28)
            math.sqrt(new * expected / deaths) / moved,  # (29)
            rule,
        )
        mean = (years * staying / deaths + 1.0) / min(years + 1, rule.window)  # (30)
        found["conditional-constant"] = Ratio.of(mean, rule.deviation(deaths, years), rule)
    return found


def expected_from_lives(portfolio: Portfolio, benchmark: Benchmark, window: int) -> float | None:
    """H for a company without experience, as if its lives had been there all through a window."""
    if portfolio.lives is None:
        return None
    ages = benchmark.table_ages
    years = benchmark.year - np.arange(window)
    rates: Floats = benchmark.centred(ages, years).sum(axis=2)
    total = 0.0
    for sex, row in zip(benchmark.sexes, rates, strict=True):
        own = (portfolio.sex == SEXES.index(sex)) & (portfolio.age >= ages[0])
        total += float(np.nansum(portfolio.lives[own] * row[portfolio.age[own] - ages[0]]))
    return total or None


@dataclass(frozen=True)
class Unsystematic:
    """The stress that enters the capital, and the deaths over `years` that it rests on."""

    source: Literal["experience", "lives"]
    formula: Formula
    expected: float
    years: int
    ratio: Ratio


def unsystematic_stress(
    company: Company | None,
    portfolio: Portfolio | None,
    benchmark: Benchmark,
    rule: Rule,
    formula: Formula = "expected",
) -> Unsystematic | None:
    """By `formula` where it applies, else by expected deaths; None if nothing gives the size."""
    if company is not None:
        found = formulas(company, rule)
        used = formula if formula in found else "expected"
        size = float(company.expected.sum())
        return Unsystematic("experience", used, size, len(company.years), found[used])
    expected = expected_from_lives(portfolio, benchmark, rule.window) if portfolio else None
    if expected is None:
        return None
    ratio = Ratio.of(1.0, rule.deviation(expected), rule)
    return Unsystematic("lives", "expected", expected, rule.window, ratio)


def chance_estimate_is_worse(alpha: float, expected: float) -> float:
    """The chance that the estimate lies strictly further from `alpha` than 1 does (table 6)."""
    from scipy.special import pdtr, pdtrc

    mean, reach = alpha * expected, abs(1.0 - alpha) * expected
    # Rounding first keeps a count that lies exactly as far away out of both tails.
    below, above = math.ceil(round(mean - reach, 9)) - 1, math.floor(round(mean + reach, 9))
    return float((pdtr(below, mean) if below >= 0 else 0.0) + pdtrc(above, mean))
