"""Olivieri's example: one cohort of annuitants, by size, valuation time and experience."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from longevity.core.arrays import LAST_AGE, Floats, Ints, Sex, sex_index
from longevity.core.curve import Curve
from longevity.core.errors import InputError
from longevity.core.portfolio import Portfolio, Terms
from longevity.core.quantiles import CONFIDENCE
from longevity.core.table import LifeTable
from longevity.learning.beta_binomial import BetaLaw
from longevity.learning.lives import Lives
from longevity.learning.poisson_gamma import GammaLaw, Prediction, learn, poisson_prediction
from longevity.learning.random_deaths import Deaths
from longevity.learning.solvency_rule import margin_for
from longevity.valuation.margin import Regime, RegimeName
from longevity.valuation.standard import standard_formula


@dataclass(frozen=True, eq=False)
class Cohort:
    """People aged `age` at the start of `year`, each paid 1 at the end of every year."""

    sex: Sex
    age: int
    year: int
    table: LifeTable

    def __post_init__(self) -> None:
        if not len(q := self.q) or q[0] <= 0:
            raise InputError(
                f"A cohort aged {self.age} needs a death probability above 0 and below 1. "
                "Choose another learning.age."
            )

    @property
    def q(self) -> Floats:
        """The death probability in each year, up to the one in which all are sure to die."""
        table, row = self.table, self.table.row(self.age)
        steps = np.arange(max(min(int(table.ages[-1]), LAST_AGE) - self.age, 0))
        sex = sex_index(table.sexes, self.sex, "The life table")
        q = table.window(self.year, len(steps))[sex, row + steps, steps]
        return np.asarray(q[np.cumsum(q >= 1) == 0])

    def annuities(self, time: int, lives: float) -> Portfolio:
        """The pensions of `lives` survivors after `time` years."""
        return Portfolio.of(self.sex, self.age + time, lives, retirement_age=0, lives=lives)

    def experience(
        self, size: int, factor: float, prior: GammaLaw
    ) -> tuple[Floats, list[GammaLaw]]:
        """Survivors and the law of Z at each time, if deaths are `factor` times those expected."""
        q = self.q
        alive = np.cumprod(np.r_[size, 1.0 - np.minimum(factor * q, 1.0)], dtype=np.float64)
        return alive, learn(prior, -np.diff(alive), alive[:-1] * q)

    def predictions(self, size: int, law: GammaLaw) -> dict[str, Prediction]:
        """The first year's deaths under each model, all with the same mean."""
        q = float(self.q[0])
        found = {
            "Poisson": poisson_prediction(size * q * law.mean),
            "Poisson-Gamma": law.predict(size * q),
        }
        if q * law.mean * (1.0 + law.alpha) < law.alpha:
            found["Beta-Binomial"] = BetaLaw.like(law, q).predict(size)
        return found


@dataclass(frozen=True, eq=False)
class CohortCapital:
    """Capital as a share of the best estimate. Experience is as the table, or as the shock.

    `standard` [time] is the standard formula's SCR plus its risk margin. `rule` and `error` are
    rule R1's margin, and `updated` is `standard` under the updated shock: all [experience, size,
    time], and NaN where no one is left. `shocks` [experience, size, year] has every year's shock.
    """

    cohort: Cohort
    sizes: Ints
    times: Ints
    standard: Floats
    updated: Floats
    rule: Floats
    error: Floats
    shocks: Floats
    paths: int


def cohort_capital(
    cohort: Cohort,
    curve: Curve,
    prior: GammaLaw,
    *,
    sizes: Sequence[int],
    times: Sequence[int],
    paths: int,
    seed: int,
    horizon: int | None = None,
    confidence: float = CONFIDENCE,
    regime: Regime | RegimeName = "eu-2016",
    deaths: Deaths = "poisson",
) -> CohortCapital:
    """Rule R1 and the standard formula at time 0 and at those `times` that the cohort can reach.

    The standard formula's shock is the prior's. `horizon` is by default the whole run-off.
    All cases share their random numbers, so that their differences are not lost in noise.
    """
    sizes, times = sorted(set(sizes)), sorted({0, *(t for t in times if t < len(cohort.q))})
    if not sizes or sizes[0] < 1 or times[0] < 0:
        raise InputError("A cohort needs one life at least, and no time can be negative.")
    curves = [_seen_after(curve, time) for time in times]

    @cache
    def formula(k: int, shock: float) -> float:
        pension, year = cohort.annuities(times[k], 1.0), cohort.year + times[k]
        result = standard_formula(
            pension, cohort.table, curves[k], year=year, regime=regime, shock=shock
        )
        return (result.scr + result.risk_margin) / result.bel

    singles = [
        Lives.of(cohort.annuities(time, 1.0), cohort.table, seen, cohort.year + time, Terms())
        for time, seen in zip(times, curves, strict=True)
    ]
    updated, rule, error = np.full((3, 2, len(sizes), len(times)), np.nan)
    shocks = np.empty((2, len(sizes), len(cohort.q) + 1))
    for e, n in np.ndindex(2, len(sizes)):
        alive, laws = cohort.experience(sizes[n], (1.0, prior.mean)[e], prior)
        shocks[e, n] = [law.shock for law in laws]
        for k, time in enumerate(times):
            if not (count := round(alive[time])):
                continue
            updated[e, n, k] = formula(k, laws[time].shock)
            if e and not time:  # There is no experience yet, so the two cases are one.
                rule[e, n, k], error[e, n, k] = rule[0, n, k], error[0, n, k]
                continue
            lives = replace(singles[k], count=np.array([count]))
            margin = margin_for(
                lives,
                laws[time],
                horizon,
                paths=paths,
                seed=seed,
                confidence=confidence,
                deaths=deaths,
            )
            rule[e, n, k], error[e, n, k] = margin.value / lives.bel, margin.error / lives.bel
    standard = np.array([formula(k, prior.shock) for k in range(len(times))])
    return CohortCapital(
        cohort, np.array(sizes), np.array(times), standard, updated, rule, error, shocks, paths
    )


def _seen_after(curve: Curve, years: int) -> Curve:
    """The curve that today's forward rates imply after `years`."""
    terms = np.arange(1.0, LAST_AGE + 2)
    basic = None if curve.basic is None else _seen_after(curve.basic, years)
    return Curve(terms, curve.discount(years + terms) / curve.discount(years), basic=basic)
