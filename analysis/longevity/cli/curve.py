"""`longevity curve`."""

from pathlib import Path
from typing import Annotated

import typer

from longevity.cli.output import AsJson, print_json, print_pairs
from longevity.cli.reading import ReadingOptions, reading

CurveName = Annotated[
    str | None, typer.Option("--curve-name", help="The column of EIOPA's workbook, such as Euro.")
]
Adjusted = Annotated[
    bool, typer.Option("--volatility-adjustment", help="Take EIOPA's curve with the adjustment.")
]


def curve(
    file: Annotated[Path, typer.Argument(help="A table of rates, or EIOPA's workbook.")],
    curve_name: CurveName = None,
    volatility_adjustment: Adjusted = False,
    options: ReadingOptions = None,
    as_json: AsJson = False,
) -> None:
    """Show a curve as it was read."""
    from longevity.readers.kinds.curves import read_curve

    with reading({"curve": file}, options) as files:
        read = read_curve(
            files["curve"], name=curve_name, volatility_adjustment=volatility_adjustment
        )
    # Rates are kept as discount factors; rounding undoes the last digit lost on the way back.
    rates = (read.rates.round(14) + 0.0).tolist()
    maturities = [int(term) if term % 1 == 0 else term for term in read.maturities.tolist()]
    about = {"name": read.name or file.name, "date": read.date and read.date.isoformat()}
    if as_json:
        columns = {"maturity": maturities, "rate": rates, "discount_factor": read.factors.tolist()}
        print_json(columns | about | {"parameters": read.parameters})
        return
    print_pairs(
        (key, value) for key, value in (about | read.parameters).items() if value is not None
    )
    print("\nmaturity      rate  discount factor")
    for term, rate, factor in zip(maturities, rates, read.factors, strict=True):
        print(f"{term:>8g}  {rate:>8.4%}  {factor:>15.6f}")


COMMANDS = (curve,)
