"""`longevity init`."""

from __future__ import annotations

import datetime
from pathlib import Path
from typing import Annotated

import typer

from longevity.core.errors import InputError


def init(
    folder: Annotated[Path, typer.Argument(help="Where the study goes.")],
    thesis: Annotated[
        bool, typer.Option("--thesis", help="Van Wijk's Dutch setting, for your own HMD files.")
    ] = False,
    country: Annotated[
        str | None,
        typer.Option(
            metavar="NL|DK|BE|UK",
            help="That country's usual conventions, and a list of the files to get.",
        ),
    ] = None,
) -> None:
    """Write a commented study file: with the example's inputs, or for a country's own."""
    from longevity.pipeline.starter import files_to_get, write_country_study, write_starter

    if country is None:
        study = write_starter(folder, thesis=thesis)
        dutch = "the Dutch Deaths_1x1.txt and Exposures_1x1.txt of the Human Mortality Database"
        wanted = f"{dutch} beside it" if thesis else "your own inputs in"
        print(f"Wrote {study}. Put {wanted}, then: longevity run {study}")
        return
    if thesis:
        raise InputError("Give --thesis or --country, not both.")
    study = write_country_study(folder, country, datetime.date.today())
    print(f"Wrote {study}. Check its valuation date and conventions.")
    if wanted_files := files_to_get(study):
        print("Put these files beside it:")
        print(*(f"  {name}, from: {source}" for name, source in wanted_files.items()), sep="\n")
    print(f"Then: longevity check {study}")


COMMANDS = (init,)
