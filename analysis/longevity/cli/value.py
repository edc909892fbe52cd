"""`longevity value`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from longevity.cli.curve import Adjusted, CurveName
from longevity.cli.output import AsJson, print_json, print_notes, print_pairs
from longevity.cli.reading import ReadingOptions, reading
from longevity.core.errors import InputError


def value(
    portfolio: Annotated[Path, typer.Option(help="The pensions to value.")],
    curve: Annotated[Path, typer.Option(help="The discount curve.")],
    year: Annotated[int, typer.Option(min=1800, max=2500, help="Value at this year's start.")],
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
        typer.Option(help="The risk margin's rules; by default the EU's on 1 January."),
    ] = None,
    curve_name: CurveName = None,
    volatility_adjustment: Adjusted = False,
    options: ReadingOptions = None,
    as_json: AsJson = False,
) -> None:
    """Apply the standard formula to a given life table."""
    import datetime
    from dataclasses import replace

    from longevity.readers.kinds.curves import read_curve
    from longevity.readers.kinds.mortality import read_table
    from longevity.readers.kinds.portfolio import read_portfolio
    from longevity.study.curves import date_warning
    from longevity.valuation.standard import standard_formula

    tables = table or []
    if not (tables or male_table or female_table):
        raise InputError("Give --table, or --male-table and --female-table.")
    paths = {"table": tables[0] if tables else None, "male_table": male_table}
    paths |= {"female_table": female_table, "portfolio": portfolio, "curve": curve}
    with reading(paths, options) as files:
        mortality = read_table(
            *(replace(files["table"], path=path) for path in tables),
            male=files.get("male_table"),
            female=files.get("female_table"),
        )
        policies = read_portfolio(files["portfolio"], year)
        discount = read_curve(
            files["curve"], name=curve_name, volatility_adjustment=volatility_adjustment
        )
    result = standard_formula(policies, mortality, discount, year=year, regime=regime)
    print_notes("Note", result.notes)
    print_notes("Warning", filter(None, [date_warning(discount, datetime.date(year, 1, 1))]))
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


COMMANDS = (value,)
