"""The unsystematic risk by simulation: next year's test, on simulated deaths (section 6.2)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from longevity.core import blocks, quantiles
from longevity.core.arrays import Floats
from longevity.core.curve import Curve
from longevity.core.portfolio import Portfolio, Terms
from longevity.core.quantiles import Estimate
from longevity.danish.benchmark import Benchmark
from longevity.danish.company import Company
from longevity.danish.regression import KNOTS, factors, regress
from longevity.valuation.scenario_values import Liabilities

_BLOCK = 500
_VALUED_TOGETHER = 32
_FALLS = np.r_[np.linspace(-1.0, -0.12, 12), np.linspace(-0.1, 0.1, 21), np.linspace(0.12, 1, 45)]


@dataclass(frozen=True)
class SimulatedRisk:
    """The quantiles of next year's model mortality, with or without the tests.

    `loss` is the rise of today's `value`, and `stress` the uniform fall in mortality that costs
    as much; it is None if the value does not rise steadily as mortality falls, as with partners'
    pensions alone. `deaths_stress` is the fall in the deaths that the model expects, which the
    formulas describe. `switched` is the share of updates in which the tests choose another model.
    """

    tested: bool
    value: float
    loss: Estimate
    stress: Estimate | None
    deaths_stress: Estimate
    switched: float


@dataclass(frozen=True, eq=False)
class Retest:
    """Simulates a year of the company's deaths, repeats the procedure, and values the result."""

    company: Company
    benchmark: Benchmark
    year: int
    liabilities: Liabilities
    tested: bool

    def coefficients(self, block: blocks.Block) -> tuple[Floats, Floats]:
        """The new coefficients [sex, 3, path], and whether any sex changed model [path]."""
        company, found, switched = self.company, [], np.zeros(block.size)
        means = company.factors(company.ages, tested=self.tested) * company.expected_next
        for sex, name in enumerate(company.sexes):
            new = block.generator(name).poisson(means[sex], (block.size, len(company.ages))).T
            deaths = company.deaths[sex, :, company.staying].sum(axis=1, keepdims=True) + new
            expected = company.expected[sex, :, company.staying].sum(axis=1)
            fits = regress(company.ages, deaths, expected + company.expected_next[sex])
            beta = fits.beta[3]
            if self.tested:
                chosen = fits.chosen(company.significance)
                beta = fits.of_models(chosen)
                switched[chosen != company.regressions[sex].chosen(company.significance)] = 1.0
            found.append(beta * deaths[company.ages < KNOTS[-1]].any(axis=0))
        return np.stack(found), switched

    def values(self, scales: Floats) -> Floats:
        """The liabilities [path], with the benchmark's rates times `scales` [sex, age, path]."""
        years = self.year + np.arange(self.liabilities.years)
        rates = self.benchmark.centred(self.benchmark.table_ages, years)
        values = []
        for start in range(0, scales.shape[2], _VALUED_TOGETHER):
            part = np.ascontiguousarray(scales[:, :, None, start : start + _VALUED_TOGETHER])
            forces = np.repeat(part, len(years), axis=2)
            values.append(self.liabilities.scaled_values(forces, rates, 0)[0])
        return np.concatenate(values)

    def outcomes(self, block: blocks.Block) -> Floats:
        """For each path: the value, the fall in expected deaths, and whether the model changed."""
        company = self.company
        beta, switched = self.coefficients(block)
        weights = company.expected.sum(axis=2)
        now = (weights * company.factors(company.ages, tested=self.tested)).sum()
        then = np.einsum("sx,sxp->p", weights, factors(company.ages, beta))
        value = self.values(factors(self.benchmark.table_ages, beta))
        return np.stack([value, 1.0 - then / now, switched])


def simulate_company(
    company: Company,
    benchmark: Benchmark,
    portfolio: Portfolio,
    curve: Curve,
    year: int,
    terms: Terms,
    *,
    tested: bool,
    updates: int,
    confidence: float,
    seed: int,
) -> SimulatedRisk:
    """Without the tests, today's model mortality is the full model too."""
    today = company.factors(benchmark.table_ages, tested=tested)
    liabilities = Liabilities.of([portfolio], benchmark.table(year, today), curve, year, terms)
    retest = Retest(company, benchmark, year, liabilities, tested)
    parts = blocks.map_blocks(retest.outcomes, blocks.split(updates, _BLOCK, seed))
    values, falls, switched = np.concatenate(list(parts), axis=1)
    value = float(retest.values(today[..., None])[0])
    ladder = retest.values(today[..., None] * (1.0 - _FALLS))
    uniform = np.asarray(np.interp(values, ladder, _FALLS))
    return SimulatedRisk(
        tested,
        value,
        quantiles.quantile(values - value, confidence),
        quantiles.quantile(uniform, confidence) if np.all(np.diff(ladder) > 0) else None,
        quantiles.quantile(falls, confidence),
        float(switched.mean()),
    )


def exposed_lives(company: Company) -> Portfolio:
    """In place of a portfolio: a pension of 1 for each life exposed in the last year."""
    sex, row = np.nonzero(company.last_exposure)
    ages = np.minimum(company.ages[row], 119)
    return Portfolio.of(np.array(company.sexes)[sex], ages, company.last_exposure[sex, row])
