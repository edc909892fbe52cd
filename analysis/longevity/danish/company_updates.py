"""The unsystematic risk by simulation: next year's test, on simulated deaths (section 6.2)."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np

from longevity.core import blocks, quantiles
from longevity.core.arrays import Bools, Floats
from longevity.core.curve import Curve
from longevity.core.portfolio import Portfolio, Terms
from longevity.core.quantiles import Estimate
from longevity.core.reuse import cached
from longevity.danish.benchmark import Benchmark
from longevity.danish.company import Company
from longevity.danish.regression import KNOTS, factors, regress
from longevity.valuation.scenario_values import Liabilities

_BLOCK = 500
_VALUED = 1024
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
class Retests:
    """Next year's model mortality on each path. It depends on no portfolio and no curve.

    `beta` [sex, 3, path] are the coefficients, `falls` those in the deaths that the model expects,
    and `switched` says whether the tests chose another model for any sex.
    """

    beta: Floats
    falls: Floats
    switched: Bools


def retest(company: Company, *, tested: bool, updates: int, seed: int) -> Retests:
    """Simulate a year of the company's deaths `updates` times, and repeat the procedure."""
    parts = blocks.map_blocks(
        partial(_retest, company, tested), blocks.split(updates, _BLOCK, seed)
    )
    return Retests(*(np.concatenate(each, axis=-1) for each in zip(*parts, strict=True)))


def _retest(company: Company, tested: bool, block: blocks.Block) -> tuple[Floats, Floats, Bools]:
    today = company.factors(company.ages, tested=tested)
    means, found, switched = today * company.expected_next, [], np.zeros(block.size, np.bool_)
    for sex, name in enumerate(company.sexes):
        new = block.generator(name).poisson(means[sex], (block.size, len(company.ages))).T
        deaths = company.deaths[sex, :, company.staying].sum(axis=1, keepdims=True) + new
        expected = company.expected[sex, :, company.staying].sum(axis=1)
        fits = regress(company.ages, deaths, expected + company.expected_next[sex], tested=tested)
        beta = fits.beta[3]
        if tested:
            chosen = fits.chosen(company.significance)
            beta = fits.of_models(chosen)
            switched |= chosen != company.regressions[sex].chosen(company.significance)
        found.append(beta * deaths[company.ages < KNOTS[-1]].any(axis=0))
    beta, weights = np.stack(found), company.expected.sum(axis=2)
    then = np.einsum("sx,sxp->p", weights, factors(company.ages, beta))
    return beta, 1.0 - then / (weights * today).sum(), switched


@dataclass(frozen=True, eq=False)
class OnBenchmark:
    """`liabilities` on multiples of a benchmark's `rates` [sex, age, year]."""

    liabilities: Liabilities
    rates: Floats

    def scaled(self, scales: Floats) -> Floats:
        """The values [path], with the rates times `scales` [sex, age, path]."""
        return np.asarray(self.liabilities.scaled_values(scales[:, :, None], self.rates, 0)[0])

    def modelled(self, beta: Floats, block: blocks.Block) -> Floats:
        """The values of a block of paths, whose coefficients are among `beta` [sex, 3, path]."""
        own = beta[..., block.start : block.start + block.size]
        return self.scaled(factors(self.liabilities.ages, own))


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
    years = year + np.arange(liabilities.years)
    on = OnBenchmark(liabilities, benchmark.centred(benchmark.table_ages, years))
    new = cached(retest, company, tested=tested, updates=updates, seed=seed)
    parts = blocks.map_blocks(partial(on.modelled, new.beta), blocks.split(updates, _VALUED, seed))
    values = np.concatenate(list(parts))
    value = float(on.scaled(today[..., None])[0])
    ladder = on.scaled(today[..., None] * (1.0 - _FALLS))
    uniform = np.asarray(np.interp(values, ladder, _FALLS))
    return SimulatedRisk(
        tested,
        value,
        quantiles.quantile(values - value, confidence),
        quantiles.quantile(uniform, confidence) if np.all(np.diff(ladder) > 0) else None,
        quantiles.quantile(new.falls, confidence),
        float(new.switched.mean()),
    )


def exposed_lives(company: Company) -> Portfolio:
    """In place of a portfolio: a pension of 1 for each life exposed in the last year."""
    sex, row = np.nonzero(company.last_exposure)
    ages = np.minimum(company.ages[row], 119)
    return Portfolio.of(np.array(company.sexes)[sex], ages, company.last_exposure[sex, row])
