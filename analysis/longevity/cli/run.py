"""`longevity run` and `longevity sources`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from longevity.cli.output import Jobs, Overrides, print_notes
from longevity.cli.progress import ProgressLines, tidy_exit
from longevity.core.errors import InputError


def run(
    study: Annotated[
        Path | None, typer.Argument(help="A study file; by default the example.")
    ] = None,
    out: Annotated[Path | None, typer.Option(help="The run's folder.")] = None,
    overrides: Overrides = None,
    quick: Annotated[bool, typer.Option("--quick", help="A draft with few simulations.")] = False,
    engine: Annotated[
        Literal["auto", "quarto", "builtin"], typer.Option(help="What renders the report.")
    ] = "auto",
    jobs: Jobs = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler for the simulations.")
    ] = None,
    only: Annotated[
        list[str] | None, typer.Option(metavar="CHAPTER", help="This chapter and what it needs.")
    ] = None,
    no_cache: Annotated[
        bool, typer.Option("--no-cache", help="Compute everything, and keep nothing for later.")
    ] = False,
    own_sources: Annotated[
        bool,
        typer.Option(
            "--own-sources",
            help="Use the notebooks/ and report/ beside the study file. This runs their code.",
        ),
    ] = False,
) -> None:
    """Build the report."""
    from longevity.pipeline.execution import forking

    forking.warm_up()  # It imports on another core, while this process does and reads the inputs.

    from longevity.pipeline import resources
    from longevity.pipeline.runs.run import run_study
    from longevity.publish.render import REPORTS
    from longevity.study.load import load_study

    if own_sources and study is None:
        raise InputError("--own-sources needs a study file, beside which the copies are.")
    settings = load_study(study or resources.EXAMPLE / "study.yml", overrides or (), quick=quick)
    beside = study if study is None or study.is_dir() else study.parent
    if beside and not own_sources and (beside / "notebooks").is_dir():
        print_notes("Note", ["The notebooks beside the study are used only with --own-sources."])
    with tidy_exit():
        finished = run_study(
            settings,
            out,
            engine=engine,
            jobs=jobs,
            scheduler=scheduler,
            only=only or (),
            cached=not no_cache,
            own_sources=beside if own_sources else None,
            progress=ProgressLines(),
        )
    if finished.replaced:
        print_notes("Note", [f"This run replaces the earlier one in {finished.folder}."])
    print_notes("Left out", (f"{name}. {why}" for name, why in finished.left_out.items()))
    print_notes("Warning", finished.warnings)
    print(*(finished.folder / name for name in REPORTS), sep="\n")


def sources(folder: Annotated[Path, typer.Argument(help="The folder of your study.")]) -> None:
    """Copy the notebooks and the report's sources into a study, to edit them."""
    from longevity.pipeline.starter import write_sources

    write_sources(folder)
    print(
        f"Wrote {folder / 'notebooks'} and {folder / 'report'}. Edit them, "
        f"then: longevity run {folder / 'study.yml'} --own-sources"
    )


COMMANDS = (run, sources)
