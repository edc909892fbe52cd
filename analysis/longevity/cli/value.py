"""`longevity value`."""

from __future__ import annotations

import datetime
import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from longevity.cli.adjustments import BaseYear, FactorFile, ImprovementFiles, adjusted, apart
from longevity.cli.curve import Adjusted, CurveName
from longevity.cli.output import AsJson, print_json, print_notes, print_pairs
from longevity.cli.reading import reading
from longevity.core.dates import valuation_year
from longevity.core.errors import InputError

if TYPE_CHECKING:
    from longevity.study.settings.valuation import ValuationSettings


def value(
    portfolio: Annotated[Path, typer.Option(help="The pensions to value.")],
    curve: Annotated[Path, typer.Option(help="The discount curve.")],
    year: Annotated[
        int | None, typer.Option(min=1800, max=2500, help="Value at this year's start.")
    ] = None,
    date: Annotated[
        str | None,
        typer.Option(metavar="YYYY-MM-DD", help="Value on this day, in place of --year."),
    ] = None,
    table: Annotated[
        list[Path] | None,
        typer.Option(help="The best-estimate life table; twice for a file for each sex."),
    ] = None,
    male_table: Annotated[
        Path | None, typer.Option(help="The men's table, if the file does not say its sex.")
    ] = None,
    female_table: Annotated[
        Path | None, typer.Option(help="The women's table, if the file does not say its sex.")
    ] = None,
    regime: Annotated[
        Literal["eu-2016", "eu-2027", "uk"] | None,
        typer.Option(help="The risk margin's rules; by default the EU's on the valuation date."),
    ] = None,
    improvements: ImprovementFiles = None,
    base_year: BaseYear = None,
    factors: FactorFile = None,
    curve_name: CurveName = None,
    volatility_adjustment: Adjusted = False,
    options: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="KEY=VALUE",
            help="As in a study: a valuation setting such as valuation.frequency=12, or how to "
            "read a file, such as curve.unit=percent.",
        ),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Apply the standard formula to a given life table.

    Pensions are yearly, in arrears and at whole ages, unless the file or --set says otherwise.
    """
    from concurrent.futures import ThreadPoolExecutor
    from dataclasses import replace

    from longevity.readers.kinds.curves import read_curve
    from longevity.readers.kinds.mortality import read_table
    from longevity.readers.kinds.portfolio import read_portfolio
    from longevity.study.curves import date_warning

    day = _day(year, date)
    changes = [each for each in options or [] if re.match(r"\s*valuation\s*[.=]", each)]
    settings = _settings([*changes, *([f"valuation.regime={regime}"] if regime else [])]).on(day)
    tables, (adjusting, options) = table or [], apart(options)
    if not (tables or male_table or female_table):
        raise InputError("Give --table, or --male-table and --female-table.")
    paths = {"table": tables[0] if tables else None, "male_table": male_table}
    paths |= {"female_table": female_table, "portfolio": portfolio, "curve": curve}
    with (
        reading(paths, [each for each in options if each not in changes]) as files,
        ThreadPoolExecutor(1) as meanwhile,
    ):
        mortality = read_table(
            *(replace(files["table"], path=path) for path in tables),
            male=files.get("male_table"),
            female=files.get("female_table"),
            valuation=None if improvements else day,
        )
        meanwhile.submit(_start_compiler)
        policies = read_portfolio(files["portfolio"], day)
        discount = read_curve(
            files["curve"], name=curve_name, volatility_adjustment=volatility_adjustment
        )

    from longevity.valuation.cash_flows import age_bias
    from longevity.valuation.description import age_warning
    from longevity.valuation.standard import standard_formula

    mortality = adjusted(mortality, improvements, base_year, factors, adjusting)
    terms, first, rules = settings.terms(), valuation_year(day), settings.rules_on(day)
    result = standard_formula(
        policies, mortality, discount, year=first, terms=terms, regime=rules, shock=settings.shock
    )
    bias = age_bias(policies, mortality, discount, first, terms)
    warnings = [date_warning(discount, day), age_warning(policies, terms, bias)]
    print_notes("Note", result.notes)
    print_notes("Warning", filter(None, warnings))
    if as_json:
        figures = {"bel": result.bel, "scr": result.scr, "risk_margin": result.risk_margin}
        print_json(figures | {"regime": result.regime})
    else:
        print_pairs(
            [
                ("Best estimate", f"{result.bel:,.2f}"),
                ("SCR", f"{result.scr:,.2f}"),
                (f"Risk margin ({result.regime})", f"{result.risk_margin:,.2f}"),
            ]
        )


def _start_compiler() -> None:
    """Numba takes a second to start, which another core can spend while the policies are read."""
    import numpy as np

    from longevity.core import compiled

    compiled.exps(np.zeros(1))


def _day(year: int | None, date: str | None) -> datetime.date:
    if year is not None and date is None:
        return datetime.date(year, 1, 1)
    if year is not None or date is None:
        raise InputError("Give either --year or --date.")
    try:
        day = datetime.date.fromisoformat(date)
    except ValueError:
        raise InputError(f"--date takes a date such as 2026-03-31, not {date!r}.") from None
    if not 1800 <= day.year <= 2500:
        raise InputError(f"--date must lie in the years 1800-2500, but is {day}.")
    return day


def _settings(changes: list[str]) -> ValuationSettings:
    """The defaults of format 1, with `changes`."""
    from longevity.study.formats import for_format
    from longevity.study.overrides import apply_overrides
    from longevity.study.settings.valuation import ValuationOnly

    given: dict[str, Any] = {}
    apply_overrides(given, changes, ValuationOnly)
    settings = for_format(ValuationOnly, 1, given).valuation
    if "confidence" in settings.model_fields_set:
        raise InputError("valuation.confidence is for simulations; `value` applies a fixed shock.")
    return settings


COMMANDS = (value,)
