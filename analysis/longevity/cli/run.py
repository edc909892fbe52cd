"""`longevity run` and `longevity init`."""

import sys
import time
from pathlib import Path
from typing import Annotated, Literal

import typer

from longevity.cli.output import print_notes


def run(
    study: Annotated[
        Path | None, typer.Argument(help="A study file; by default the example.")
    ] = None,
    out: Annotated[Path | None, typer.Option(help="The run's folder.")] = None,
    overrides: Annotated[
        list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Change one setting.")
    ] = None,
    quick: Annotated[bool, typer.Option("--quick", help="A draft with few simulations.")] = False,
    engine: Annotated[
        Literal["auto", "quarto", "builtin"], typer.Option(help="What renders the report.")
    ] = "auto",
    jobs: Annotated[int | None, typer.Option(min=1, help="Cores to use; by default all.")] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler for the simulations.")
    ] = None,
    only: Annotated[
        list[str] | None, typer.Option(metavar="CHAPTER", help="This chapter and what it needs.")
    ] = None,
) -> None:
    """Build the report."""
    from longevity.pipeline import resources
    from longevity.pipeline.run import run_study
    from longevity.study.load import load_study

    settings = load_study(study or resources.EXAMPLE / "study.yml", overrides or (), quick=quick)
    started: dict[str, float] = {}

    def progress(step: str, done: bool, remark: str) -> None:
        seconds = time.monotonic() - started.setdefault(step, time.monotonic())
        state = f"done in {seconds:.1f} s" if done else "started"
        print(f"{step:<12}{state:<18}{remark}".rstrip(), file=sys.stderr, flush=True)

    finished = run_study(
        settings,
        out,
        engine=engine,
        jobs=jobs,
        scheduler=scheduler,
        only=only or (),
        progress=progress,
    )
    print_notes("Left out", (f"{name}. {why}" for name, why in finished.left_out.items()))
    print_notes("Warning", finished.warnings)
    print(finished.folder / "report.pdf", finished.folder / "report.html", sep="\n")


def init(folder: Annotated[Path, typer.Argument(help="Where the study goes.")]) -> None:
    """Write a commented study file and the example's inputs."""
    from longevity.pipeline.starter import write_starter

    study = write_starter(folder)
    print(f"Wrote {study}. Put your own inputs in, then: longevity run {study}")


COMMANDS = (run, init)
