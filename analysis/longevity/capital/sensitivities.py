"""How the best estimate and the capital move when one assumption changes.

A case on other mortality is compared with the study's own on the same random numbers, so that
little of the difference is noise.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from longevity.capital.run_off_model import run_off_scenarios
from longevity.capital.sensitivity_cases import Case
from longevity.core import compiled
from longevity.core.arrays import Floats
from longevity.core.blocks import Block
from longevity.core.curve import Curve
from longevity.core.errors import LongevityError
from longevity.core.portfolio import Portfolio, Terms
from longevity.core.quantiles import Estimate, UpperTail, error_of_sum, mean
from longevity.core.table import LifeTable
from longevity.projection.mean_table import Totals
from longevity.projection.scenarios import Projection
from longevity.valuation.margin import Regime, RegimeName
from longevity.valuation.scenario_values import Liabilities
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


@dataclass(frozen=True, eq=False)
class CaseValuer:
    """The portfolio and the rules by which every case is valued."""

    portfolio: Portfolio
    year: int
    terms: Terms
    regime: Regime | RegimeName
    shock: float
    confidence: float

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


def sensitivities(
    cases: Sequence[Case],
    valuation: CaseValuer,
    table: LifeTable,
    curve: Curve,
    projection: Projection | None,
    paths: int,
) -> tuple[list[Sensitivity], list[str]]:
    """The effect of each case, and why any is missing.

    Other curves are valued on `table`. Other mortality is compared with `projection`.
    """
    curves = {case: case.curve for case in cases if case.curve}
    base = valuation.standard(table, curve)
    found = [_change(case, base, valuation.standard(table, each)) for case, each in curves.items()]
    if projection is None:
        return found, []

    portfolios, year, level = [valuation.portfolio], valuation.year, valuation.confidence
    dues = [
        Liabilities.of(portfolios, projection.best_estimate, each, year, valuation.terms)
        for each in (curve, *curves.values())
    ]
    centre, best = run_off_scenarios(projection, year, paths).anchors(dues[0].years)
    simulate = partial(_mean_and_losses, scale=best / centre, paths=paths)
    mean_table, (own, *on_curves) = simulate(projection, dues)
    found = [
        replace(change, run_off_scr=_quantile_change(own, losses, level))
        for change, losses in zip(found, on_curves, strict=True)
    ]
    base, missing = valuation.standard(mean_table, curve), []
    for case in cases:
        if case.projection is None:
            continue
        try:
            mean_table, (losses,) = simulate(case.projection, dues[:1])
        except LongevityError as error:
            missing.append(f"The sensitivity “{case.name}” is left out. {error}")
            continue
        after = valuation.standard(mean_table, curve)
        # A path's pull on the mean table moves the best estimate about as its own value does.
        noise = mean(losses - own * after.bel / base.bel).error / base.bel
        change = _change(case, base, after, noise)
        found.append(replace(change, run_off_scr=_quantile_change(own, losses, level)))
    return found, missing


def _mean_and_losses(
    projection: Projection, dues: Sequence[Liabilities], *, scale: Floats, paths: int
) -> tuple[LifeTable, Floats]:
    """In one pass: the mean table, and each path's value less that on the mean, [curve, path].

    `scale` carries the paths from the end of the data to the valuation date.
    """
    total, values = None, []
    for part, block in projection.map(partial(_total_and_values, dues, scale), paths=paths):
        total = total + part if total else part
        values.append(block)
    assert total is not None
    _, on_mean = _total_and_values(dues, scale, total.best_q[..., None])
    return projection.table(total.best_q), np.concatenate(values, axis=1) - on_mean


def _total_and_values(
    dues: Sequence[Liabilities], scale: Floats, q: Floats, block: Block | None = None
) -> tuple[Totals, Floats]:
    forces = compiled.forces(q)
    return Totals.of(q), np.concatenate([due.scaled_values(forces, scale, 0) for due in dues])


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


def _quantile_change(before: Floats, after: Floats, level: float) -> Estimate | None:
    """The error allows for the paths that the two quantiles share."""
    tail = UpperTail(len(before), level)
    tail.add(np.stack([before, after]))
    old, new = tail.quantiles()[0].tolist()
    if old <= 0:
        return None
    error = error_of_sum(np.array([-new / old, 1.0]) / old, *tail.exceedances(), len(before))
    return Estimate(new / old - 1.0, error)
