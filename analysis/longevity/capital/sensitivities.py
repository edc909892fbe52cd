"""How the best estimate and the capital move when one assumption changes.

A case on other mortality is compared with the study's own on the same random numbers, so that
little of the difference is noise.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from longevity.capital.one_year import learnt, one_year_scenarios
from longevity.capital.run_off_model import run_off_scenarios
from longevity.capital.sensitivity_cases import Case
from longevity.capital.simulated import Request, Scenarios, simulated_capital
from longevity.core.arrays import Floats
from longevity.core.curve import Curve
from longevity.core.errors import LongevityError
from longevity.core.portfolio import Portfolio, Terms
from longevity.core.quantiles import Estimate, UpperTail, error_of_sum, mean
from longevity.core.table import LifeTable
from longevity.projection.next_year import OneYear
from longevity.projection.scenarios import Projection
from longevity.valuation.margin import Regime, RegimeName
from longevity.valuation.standard import StandardFormula, standard_formula


@dataclass(frozen=True)
class Sensitivity:
    """Relative changes. `scr` and `risk_margin` are the standard formula's."""

    assumption: str
    name: str
    bel: Estimate
    scr: float
    risk_margin: float
    run_off_scr: Estimate | None = None
    one_year_scr: Estimate | None = None


@dataclass(frozen=True, eq=False)
class _Losses:
    """Each path's loss on one curve."""

    run_off: Floats
    one_year: Floats | None


@dataclass(frozen=True, eq=False)
class CaseValuer:
    """The portfolio and the rules by which every case is valued.

    With the study's `refits` and `seed`, the cases get a one-year value-at-risk too.
    """

    portfolio: Portfolio
    year: int
    terms: Terms
    regime: Regime | RegimeName
    shock: float
    confidence: float
    refits: OneYear | None = None
    seed: int = 0

    def standard(self, table: LifeTable, curve: Curve) -> StandardFormula:
        """The standard formula."""
        return standard_formula(
            self.portfolio,
            table,
            curve,
            year=self.year,
            terms=self.terms,
            regime=self.regime,
            shock=self.shock,
        )

    def losses(self, projection: Projection, case: Case | None, *curves: Curve) -> list[_Losses]:
        """The losses on the scenarios of a `case`'s `projection`, or the study's, by curve."""
        run_off = self._today(run_off_scenarios(projection, self.year, projection.paths), curves)
        if self.refits is None:
            return [_Losses(each, None) for each in run_off]
        refits, paths = self.refits, min(self.refits.paths, projection.paths)
        if case and case.windows:
            refits = learnt(case.windows, self.year, paths, self.seed)
        revised = one_year_scenarios(refits, projection, self.year, self.seed, self.terms.elapsed)
        revised = replace(revised, projection=replace(revised.projection, paths=paths))
        return list(map(_Losses, run_off, self._today(revised, curves)))

    def _today(self, scenarios: Scenarios, curves: Sequence[Curve]) -> list[Floats]:
        requests = [Request([self.portfolio], curve, dates=1) for curve in curves]
        return [each.losses for each in simulated_capital(scenarios, requests, self.terms)]


def sensitivities(
    cases: Sequence[Case],
    valuation: CaseValuer,
    table: LifeTable,
    curve: Curve,
    projection: Projection | None,
) -> tuple[list[Sensitivity], list[str]]:
    """The effect of each case, and why any is missing.

    Other curves are valued on `table`, and other tables set against it. Other projections are
    compared with `projection`, which has as many scenarios as they have.
    """
    base, level = valuation.standard(table, curve), valuation.confidence
    found = {
        case: _change(case, base, valuation.standard(case.table or table, case.curve or curve))
        for case in cases
        if case.curve or case.table
    }
    if projection is None:
        return list(found.values()), []

    curves = {case: case.curve for case in cases if case.curve}
    own, *on_curves = valuation.losses(projection, None, curve, *curves.values())
    for case, losses in zip(curves, on_curves, strict=True):
        found[case] = _with_quantiles(found[case], own, losses, level)
    base, missing = valuation.standard(projection.best_estimate, curve), []
    for case in cases:
        if case.projection is None:
            continue
        try:
            (losses,) = valuation.losses(case.projection, case, curve)
            after = valuation.standard(case.projection.best_estimate, curve)
        except LongevityError as error:
            missing.append(left_out(case.name, error))
            continue
        # A best estimate that is not stated is the mean of the paths' values.
        noise = mean(losses.run_off - own.run_off * after.bel / base.bel).error / base.bel
        change = _change(case, base, after, 0.0 if case.projection.stated else noise)
        found[case] = _with_quantiles(change, own, losses, level)
    return list(found.values()), missing


def left_out(name: str, error: LongevityError) -> str:
    """Why the case `name` has no figures."""
    return f"The sensitivity “{name}” is left out. {error}"


def _change(
    case: Case, before: StandardFormula, after: StandardFormula, error: float = 0.0
) -> Sensitivity:
    def relative(old: float, new: float) -> float:
        return new / old - 1.0 if old else np.nan

    return Sensitivity(
        case.assumption,
        case.name,
        Estimate(relative(before.bel, after.bel), error),
        relative(before.scr, after.scr),
        relative(before.risk_margin, after.risk_margin),
    )


def _with_quantiles(
    change: Sensitivity, before: _Losses, after: _Losses, level: float
) -> Sensitivity:
    return replace(
        change,
        run_off_scr=_quantile_change(before.run_off, after.run_off, level),
        one_year_scr=_quantile_change(before.one_year, after.one_year, level),
    )


def _quantile_change(before: Floats | None, after: Floats | None, level: float) -> Estimate | None:
    """The error allows for the paths that the two quantiles share."""
    if before is None or after is None:
        return None
    tail = UpperTail(len(before), level)
    tail.add(np.stack([before, after]))
    old, new = tail.quantiles()[0].tolist()
    if old <= 0:
        return None
    error = error_of_sum(np.array([-new / old, 1.0]) / old, *tail.exceedances(), len(before))
    return Estimate(new / old - 1.0, error)
