"""`longevity verify`."""

from pathlib import Path
from typing import Annotated

import typer

from longevity.cli.diff import print_changes
from longevity.cli.output import Jobs
from longevity.cli.progress import ProgressLines, tidy_exit
from longevity.core.errors import ComputationError, InputError


def verify(
    run: Annotated[Path, typer.Argument(help="The run's folder.")],
    recompute: Annotated[
        bool, typer.Option("--recompute", help="Also build it again, and compare the numbers.")
    ] = False,
    tolerance: Annotated[
        float, typer.Option(min=0, max=1, help="The relative difference that a number may show.")
    ] = 1e-6,
    own_sources: Annotated[
        bool, typer.Option("--own-sources", help="Allow the run's edited notebooks to be run.")
    ] = False,
    jobs: Jobs = None,
) -> None:
    """Check a run's files against its manifest; with --recompute, its numbers too."""
    from longevity.pipeline import manifest

    if own_sources and not recompute:
        raise InputError("--own-sources has an effect only with --recompute.")
    try:
        content, found = manifest.read(run), manifest.differences(run)
    except manifest.Damaged as error:
        raise ComputationError(str(error)) from None
    for difference in found:
        print(f"{difference.change:<8} {difference.file}")
    if found:
        unchecked = " It was not recomputed." if recompute else ""
        raise ComputationError(f"{run} is not as its manifest lists it.{unchecked}")
    files = len(content["inputs"]) + len(content["outputs"])
    print(f"Run {content['id']}: all {files} files are as its manifest lists them.")
    if edited := content.get("own_sources"):
        print(f"It was made with edited sources: {', '.join(edited)}.")
    if recompute:
        _recompute(run, tolerance, own_sources, jobs)


def _recompute(run: Path, tolerance: float, own_sources: bool, jobs: int | None) -> None:
    from longevity.pipeline.runs.verify import recompute

    with tidy_exit():
        outcome = recompute(
            run, tolerance, own_sources=own_sources, jobs=jobs, progress=ProgressLines()
        )
    print_changes("Software, then and now", outcome.software)
    if outcome.added:
        print(
            f"Results that the run does not have, and that today's code adds: {len(outcome.added)}"
        )
    if outcome.differences:
        print_changes("As filed and as recomputed", outcome.differences)
        raise ComputationError(
            f"The run does not come back within the relative tolerance of {tolerance:g}."
        )
    print(f"All {outcome.compared} results come back within a relative tolerance of {tolerance:g}.")
    if outcome.identical:
        print("The reports and the workbook are the same to the byte.")
    else:
        print("The reports and the workbook were not confirmed: their bytes differ.")


COMMANDS = (verify,)
