"""`longevity fit`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Literal

import typer

from longevity.cli.output import AsJson, print_json, print_notes, print_pairs
from longevity.core.errors import InputError


def fit(
    sex: Annotated[Literal["male", "female"], typer.Option()],
    model: Annotated[str, typer.Option(metavar="NAME")] = "lee-carter",
    data: Annotated[Path | None, typer.Option(help="Deaths and exposures in one table.")] = None,
    deaths: Annotated[Path | None, typer.Option(help="Deaths, with --exposures.")] = None,
    exposures: Annotated[Path | None, typer.Option(help="Exposures, with --deaths.")] = None,
    ages: Annotated[str | None, typer.Option(metavar="FIRST-LAST")] = None,
    years: Annotated[str | None, typer.Option(metavar="FIRST-LAST")] = None,
    as_json: AsJson = False,
) -> None:
    """Fit one mortality model."""
    from longevity.models import fitting
    from longevity.readers.mortality import read_population

    counts = read_population(data, deaths=deaths, exposures=exposures).select(
        ages=_span(ages, "--ages"), years=_span(years, "--years"), sex=sex
    )
    statistics = fitting.fit(model, counts).statistics
    if (empty := counts.deaths == 0).any():
        print_notes("Note", [f"Half a death is counted in: {counts.name_cells(empty)}."])
    figures = asdict(statistics) | {"bic": statistics.bic}
    if as_json:
        print_json(figures)
    else:
        print_pairs(figures.items())


def _span(text: str | None, option: str) -> tuple[int, int] | None:
    if text is None:
        return None
    first, _, last = text.partition("-")
    if not (first.strip().isdecimal() and last.strip().isdecimal()):
        raise InputError(f"{option} takes the first and the last, such as 55-89, not {text!r}.")
    return int(first), int(last)


COMMANDS = (fit,)
