"""`longevity value`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from longevity.cli.curve import Adjusted, CurveName
from longevity.cli.output import AsJson, print_json, print_notes, print_pairs


def value(
    table: Annotated[Path, typer.Option(help="The best-estimate life table.")],
    portfolio: Annotated[Path, typer.Option(help="The pensions to value.")],
    curve: Annotated[Path, typer.Option(help="The discount curve.")],
    year: Annotated[int, typer.Option(min=1800, max=2500, help="Value at this year's start.")],
    regime: Annotated[
        Literal["eu-2016", "eu-2027", "uk"] | None,
        typer.Option(help="The risk margin's rules; by default the EU's on 1 January."),
    ] = None,
    curve_name: CurveName = None,
    volatility_adjustment: Adjusted = False,
    as_json: AsJson = False,
) -> None:
    """Apply the standard formula to a given life table."""
    import datetime

    from longevity.capital.standard import standard_formula
    from longevity.readers.curves import read_curve
    from longevity.readers.mortality import read_table
    from longevity.readers.portfolio import read_portfolio
    from longevity.study.curves import date_warning

    discount = read_curve(curve, name=curve_name, volatility_adjustment=volatility_adjustment)
    result = standard_formula(
        read_portfolio(portfolio), read_table(table), discount, year=year, regime=regime
    )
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
