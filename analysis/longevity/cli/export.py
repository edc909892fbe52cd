"""`longevity export`."""

from pathlib import Path
from typing import Annotated

import typer

from longevity.cli.output import print_notes


def export(
    run: Annotated[Path, typer.Argument(help="A run's folder.")],
    folder: Annotated[Path, typer.Argument(help="A new or empty folder for the project.")],
) -> None:
    """Write a run's report as a Quarto project, to edit and render without this package."""
    from longevity.pipeline.runs.export import export_run

    print_notes("Note", export_run(run, folder))
    print(f"Wrote a Quarto project in {folder}. There, run `quarto render` or `quarto preview`.")


COMMANDS = (export,)
