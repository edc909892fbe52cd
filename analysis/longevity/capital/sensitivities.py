"""How the best estimate and the capital move when one assumption changes.

A case on other mortality is compared with the study's own on the same random numbers, so that
little of the difference is noise.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from longevity.capital.one_year import learnt, one_year_scenarios
from longevity.capital.run_off_model import run_off_scenarios
from longevity.capital.scenarios import Scenarios
from longevity.capital.sensitivity_cases import Case
from longevity.capital.simulated import SimulatedCapital
from longevity.capital.today import on_curves
from longevity.core.blocks import map_steps
from longevity.core.curve import Curve
from longevity.core.errors import LongevityError
from longevity.core.portfolio import Portfolio, Terms
from longevity.core.quantiles import Estimate
from longevity.core.reuse import cached
from longevity.core.sampling.tilt import Tilt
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
class _Capitals:
    """Both simulated figures on one curve."""

    run_off: SimulatedCapital
    one_year: SimulatedCapital | None


@dataclass(frozen=True, eq=False)
class CaseValuer:
    """The portfolio and the rules by which every case is valued.

    Each has so many `paths`, under the `tilt` of the study's run-off. With the study's `refits` and
    `seed`, the cases get a one-year value-at-risk too.
    """

    portfolio: Portfolio
    year: int
    terms: Terms
    regime: Regime | RegimeName
    shock: float
    confidence: float
    paths: int
    tilt: Tilt = field(default_factory=Tilt)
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

    def capitals(
        self, projection: Projection, case: Case | None, *curves: Curve
    ) -> list[_Capitals]:
        """The capital on the scenarios of a `case`'s `projection`, or the study's, by curve."""
        scenarios = run_off_scenarios(projection, self.year, self.paths, self.tilt)
        run_off = self._today(scenarios, curves)
        if (refits := self.refits) is None:
            return [_Capitals(each, None) for each in run_off]
        if case and case.windows:
            paths = min(refits.paths, self.paths)
            refits = learnt(case.windows, projection, self.year, paths, self.seed, refits.tilt)
        revised = one_year_scenarios(refits, projection, self.year, self.terms.elapsed)
        return list(map(_Capitals, run_off, self._today(revised.first(self.paths), curves)))

    def _today(self, scenarios: Scenarios, curves: Sequence[Curve]) -> list[SimulatedCapital]:
        return on_curves(scenarios, self.portfolio, curves, self.terms, self.confidence)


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

    curves, projection = {case: case.curve for case in cases if case.curve}, _known(projection)
    own, *shifted_curves = valuation.capitals(projection, None, curve, *curves.values())
    for case, capitals in zip(curves, shifted_curves, strict=True):
        found[case] = _with_quantiles(found[case], own, capitals, level)
    base = valuation.standard(projection.best_estimate, curve)

    def changed(case: Case) -> Sensitivity | str:
        assert case.projection
        try:
            other = _known(case.projection)
            (capitals,) = valuation.capitals(other, case, curve)
            after = valuation.standard(other.best_estimate, curve)
        except LongevityError as error:
            return left_out(case.name, error)
        noise = capitals.run_off.origin - own.run_off.origin.times(after.bel / base.bel)
        error_of_bel = 0.0 if case.projection.stated else float(noise.errors) / base.bel
        return _with_quantiles(_change(case, base, after, error_of_bel), own, capitals, level)

    others = map_steps(changed, [case for case in cases if case.projection])
    moved = [each for each in others if isinstance(each, Sensitivity)]
    return [*found.values(), *moved], [each for each in others if isinstance(each, str)]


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


def _known(projection: Projection) -> Projection:
    """With its best estimate, which no curve or portfolio changes."""
    if projection.stated:
        return projection
    return projection.with_mean(cached(_best_estimate, projection))


def _best_estimate(projection: Projection) -> LifeTable:
    return projection.best_estimate


def _with_quantiles(
    change: Sensitivity, before: _Capitals, after: _Capitals, level: float
) -> Sensitivity:
    return replace(
        change,
        run_off_scr=_quantile_change(before.run_off, after.run_off, level),
        one_year_scr=_quantile_change(before.one_year, after.one_year, level),
    )


def _quantile_change(
    before: SimulatedCapital | None, after: SimulatedCapital | None, level: float
) -> Estimate | None:
    """The error allows for the draws that the two quantiles share."""
    if before is None or after is None:
        return None
    old, new = (c.sample.around_quantile(c.losses, level) - c.origin for c in (before, after))
    if old.values <= 0:
        return None
    ratio = float(new.values / old.values)
    return Estimate(ratio - 1.0, float((new - old.times(ratio)).errors / old.values))
