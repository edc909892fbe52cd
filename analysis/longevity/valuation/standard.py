"""The standard formula: a permanent fall in mortality (Delegated Regulation 2015/35, art. 138)."""

from __future__ import annotations

import datetime
from dataclasses import dataclass

from longevity.core.curve import Curve
from longevity.core.dates import day_in
from longevity.core.errors import InputError
from longevity.core.portfolio import Portfolio, Terms
from longevity.core.shown import Shown
from longevity.core.stress import STANDARD_SHOCK
from longevity.core.table import LifeTable
from longevity.valuation.margin import Regime, RegimeName, regime_on, risk_margin
from longevity.valuation.table_values import RunOff, stress_run_off
from longevity.valuation.timing import dated, warn_of_other_day


@dataclass(frozen=True, eq=False, repr=False)
class StandardFormula(Shown):
    """The best estimate, the SCR, and longevity's contribution to the risk margin.

    `risk_margin` shocks anew at each date of the run-off; `proportional_risk_margin` holds the
    SCR at a fixed share of the best estimate. `notes` says where a table or curve was extended.
    """

    bel: float
    scr: float
    risk_margin: float
    proportional_risk_margin: float
    regime: str
    run_off: RunOff
    notes: tuple[str, ...]

    _shown = ("bel", "scr", "risk_margin", "regime")


def standard_formula(
    portfolio: Portfolio,
    table: LifeTable,
    curve: Curve,
    *,
    year: int | datetime.date | None = None,
    terms: Terms | None = None,
    regime: Regime | RegimeName | None = None,
    shock: float = STANDARD_SHOCK,
) -> StandardFormula:
    """Value `portfolio` in `year`, by default the table's first, or on a date.

    A year means its start, unless `terms.elapsed` says otherwise. The default regime is
    the EU's on that day.
    """
    if year is None:
        if table.period:
            raise InputError("A period table has no first year: give the year of the valuation.")
        year = int(table.years[0])
    year, terms = dated(year, terms)
    warn_of_other_day(portfolio, year, terms)
    regime = regime or regime_on(day_in(year, terms.elapsed))
    run_off = stress_run_off(portfolio, table, table.shocked(shock), curve, year, terms)
    return StandardFormula(
        bel=float(run_off.bel[0]),
        scr=float(run_off.scr[0]),
        risk_margin=risk_margin(run_off.margin_scr, curve, regime),
        proportional_risk_margin=risk_margin(run_off.proportional().margin_scr, curve, regime),
        regime=str(regime),
        run_off=run_off,
        notes=_extensions(table, curve, year, len(run_off.bel), terms),
    )


def _extensions(
    table: LifeTable, curve: Curve, year: int, years: int, terms: Terms
) -> tuple[str, ...]:
    notes = []
    if table.period:
        notes.append("The life table is a period table: it allows for no future improvement.")
    elif table.years[-1] < year - 10:
        notes.append(
            f"The life table ends in {table.years[-1]}, {year - table.years[-1]} years before the "
            "valuation, and later years repeat that year. Check that its columns are not years "
            "of birth."
        )
    elif year + terms.elapsed + years - 2 > table.years[-1]:
        notes.append(f"The life table ends in {table.years[-1]}; later years repeat that year.")
    # A curve of one rate is flat by intent.
    if len(curve.maturities) > 1 and years - 1 > curve.maturities[-1]:
        notes.append(
            f"The curve ends at {curve.maturities[-1]:g} years; its last spot rate holds beyond."
        )
    return tuple(notes)
