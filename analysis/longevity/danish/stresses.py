"""The stresses as life tables, and the capital and life expectancy that they cost (section 2.1)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from longevity.core.arrays import Floats
from longevity.core.curve import Curve
from longevity.core.portfolio import Portfolio, Terms
from longevity.core.reuse import cached
from longevity.core.shown import Shown
from longevity.core.stress import STANDARD_SHOCK, NamedStress
from longevity.core.table import LifeTable
from longevity.danish.benchmark import Benchmark
from longevity.danish.calibration import PUBLISHED, Calibration, calibrate
from longevity.danish.company import Company
from longevity.danish.construction import Construction
from longevity.danish.national import NationalModel
from longevity.danish.unsystematic import Rule, Unsystematic
from longevity.danish.updates import Gains, SectorRates, simulate_gains
from longevity.valuation.margin import Regime, RegimeName, risk_margin
from longevity.valuation.table_values import stress_run_off

OWN, PAPER, STANDARD = "danish-own", "danish-published", "danish-standard"


def expectancy_gains(
    benchmark: Benchmark, level: Floats | float, trend: Floats | float = 0.0, poisson: float = 0.0
) -> Floats:
    """What the whole stress (4) adds to cohort life expectancy [sex, age] on the benchmark."""
    stressed = benchmark.stressed(level, trend).stressed(poisson)
    return stressed.expectancies() - benchmark.expectancies()


def named_stresses(
    benchmark: Benchmark,
    company: Company | None,
    calibration: Calibration,
    poisson: float,
    year: int,
    *,
    unisex: bool = True,
    shock: float = STANDARD_SHOCK,
) -> tuple[NamedStress, ...]:
    """The study's own stress, the paper's, and the standard shock, on the model mortality.

    The first two include the unsystematic stress `poisson`, as in (4).
    """
    factors = np.ones((1, 1)) if company is None else company.factors(benchmark.table_ages)
    basis = "Danish benchmark" if np.all(factors == 1.0) else "Danish model mortality"
    table = benchmark.table(year, factors)

    def stressed(level: Floats | float, trend: Floats | float) -> LifeTable:
        return benchmark.stressed(level, trend).table(year, (1.0 - poisson) * factors)

    level, trend = calibration.unisex if unisex else calibration.stress.T
    further = stressed(level + calibration.overall_error, trend)
    paper = f"Danish stress, published {PUBLISHED:.0%}/{PUBLISHED:.0%}"
    return (
        NamedStress(
            OWN, "Danish stress, own calibration", basis, table, stressed(level, trend), further
        ),
        NamedStress(PAPER, paper, basis, table, stressed(PUBLISHED, PUBLISHED)),
        NamedStress(
            STANDARD, f"Standard {100 * shock:g}% shock", basis, table, table.shocked(shock)
        ),
    )


@dataclass(frozen=True, eq=False)
class Derivation:
    """Every step to the stress at the start of `year`. `benchmark` has any published tables."""

    year: int
    built: Construction
    benchmark: Benchmark
    company: Company | None
    national: NationalModel
    gains: Gains
    calibration: Calibration
    rule: Rule
    by_size: Unsystematic | None
    unisex: bool

    def under(self, rates: SectorRates) -> Derivation:
        """The same steps and seed, with the sector's next year drawn from other `rates`."""
        own = self.gains
        gains = cached(
            simulate_gains,
            self.built,
            self.national,
            confidence=own.confidence,
            sector_rates=rates,
            updates=own.updates,
            seed=own.seed,
        )
        fitted = cached(calibrate, self.built.benchmark, gains, self.calibration.ages)
        return replace(self, gains=gains, calibration=fitted)

    def stresses(self, shock: float = STANDARD_SHOCK) -> tuple[NamedStress, ...]:
        """The `named_stresses`."""
        poisson = self.by_size.ratio.stress if self.by_size else 0.0
        parts = (self.benchmark, self.company, self.calibration, poisson, self.year)
        return named_stresses(*parts, unisex=self.unisex, shock=shock)


@dataclass(frozen=True, repr=False)
class StressCost(Shown):
    """The capital that a stress needs; `error` is its Monte Carlo error, if it was simulated."""

    key: str
    name: str
    best_estimate: str
    bel: float
    scr: float
    error: float | None
    risk_margin: float

    _shown = ("bel", "scr", "error", "risk_margin")


def stress_costs(
    stresses: Sequence[NamedStress],
    portfolio: Portfolio,
    curve: Curve,
    year: int,
    terms: Terms,
    regime: Regime | RegimeName | None,
) -> list[StressCost]:
    """Value `portfolio` under each stress. For the margin, the stress starts anew at each date.

    Without a `regime` only today is valued, and the margin is NaN.
    """
    costs, dates = [], None if regime else 1
    for each in stresses:
        run_off = stress_run_off(
            portfolio,
            each.table,
            each.stressed,
            curve,
            year,
            terms,
            dates=dates,
            restart=bool(regime),
        )
        scr, error = float(run_off.scr[0]), None
        if each.perturbed is not None:
            moved = stress_run_off(
                portfolio, each.table, each.perturbed, curve, year, terms, dates=1
            )
            error = abs(float(moved.scr[0]) - scr)
        margin = risk_margin(run_off.margin_scr, curve, regime) if regime else np.nan
        costs.append(
            StressCost(
                each.key, each.name, each.best_estimate, float(run_off.bel[0]), scr, error, margin
            )
        )
    return costs
