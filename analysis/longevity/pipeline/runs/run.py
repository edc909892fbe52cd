"""From a study to a finished run."""

from __future__ import annotations

import re
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path

from longevity.chapters.plan import plan
from longevity.core.errors import InputError
from longevity.exhibits.formats import listing
from longevity.pipeline import environment, manifest
from longevity.pipeline.cache.disk import Cache
from longevity.pipeline.cache.library import Library
from longevity.pipeline.execution import forking, snapshot, workers
from longevity.pipeline.execution.builder import Builder, Progress, silent
from longevity.pipeline.execution.order import build_chapters
from longevity.pipeline.execution.processes import ChapterFailed
from longevity.pipeline.hashes import hash_of
from longevity.pipeline.leftovers import leftovers
from longevity.pipeline.record import Record
from longevity.pipeline.runs import outputs, placing
from longevity.pipeline.runs.document import assemble
from longevity.pipeline.sources import Sources, copy_files
from longevity.pipeline.space import naming_full_disk
from longevity.pipeline.workspace import Workspace, write_text
from longevity.publish.engines import EngineName, choose_engines
from longevity.publish.render import REPORTS
from longevity.study.inputs import Inputs
from longevity.study.schema import Study
from longevity.study.yaml_text import to_yaml

RUNS = Path("runs")


@dataclass(frozen=True)
class Run:
    """A finished run. `replaced` is whether an earlier run stood in its folder."""

    folder: Path
    id: str
    engine: str
    warnings: tuple[str, ...]
    left_out: dict[str, str]
    replaced: bool


def run_study(
    study: Study,
    out: Path | None = None,
    *,
    engine: EngineName = "auto",
    jobs: int | None = None,
    scheduler: str | None = None,
    only: Sequence[str] = (),
    cached: bool = True,
    own_sources: Path | None = None,
    progress: Progress = silent,
) -> Run:
    """Build the run beside `out`, and move it there once it is whole.

    `own_sources` is a folder with a reviewer's `notebooks/` or `report/`, whose code is run.
    """
    if out:
        if (previous := study.review.previous_run) and out.resolve().is_relative_to(
            previous.resolve()
        ):
            raise InputError(f"{out} is the study's previous run, or in it. Choose another --out.")
        placing.check_place(out)
    forking.warm_up()
    if scheduler:
        workers.check_scheduler(scheduler)
    engines, only = choose_engines(engine), sorted(set(only))
    parent = out.resolve().parent if out else RUNS
    with (
        placing.building_site(parent) as site,
        naming_full_disk([parent]),
        _cache(cached, progress) as cache,
    ):
        workspace, folder = Workspace(site / "work"), site / "run"
        taken = snapshot.take(study, workspace.folder)
        borrowed = leftovers(study)
        chapters = plan(taken.study, taken.inputs.values, only)
        sources, library = Sources.gather(site / "sources", own_sources), Library.read()
        settings = to_yaml(taken.settings)
        code = hash_of([library.hashes, sources.hashes])
        run_id = hash_of([settings, taken.hashes, code, only])[:12]
        if out is None:
            label = re.sub(r"[^A-Za-z0-9.]+", "-", study.version).strip("-.") or "run"
            out = RUNS / f"{label}-{run_id}"
            placing.check_place(out)

        environment.packages()  # Now, or each of the first chapters would look them up.
        builder = Builder(sources, library, cache, jobs or workers.cores(), scheduler, progress)
        with _keeping_failed_notebook(out):
            build_chapters(chapters.chapters, taken, workspace, builder, site / "walk")

        records = [Record.read(workspace.record(chapter.name)) for chapter in chapters.chapters]
        outputs.collect(records, workspace, folder)
        write_text(folder / "study.yml", settings)
        edited = {name: sources.folder / name for name in sources.edited or ()}
        copy_files(edited, folder / "sources")
        with _keeping_results(folder, out):
            inputs = _noting(taken.inputs, sources)
            document = assemble(taken.study, run_id, inputs, chapters, records, taken.passages)
            used, setbacks = outputs.write_report(
                document, records, workspace, folder, engines, builder
            )
            manifest.write(
                folder,
                run_id=run_id,
                seed=study.seed,
                only=only,
                code=code,
                own_sources=sources.edited,
                engine=used,
            )
        replaced = placing.move_in(folder, out, site)
    warnings = (*document.warnings, *document.unprinted_warnings, *borrowed, *setbacks)
    return Run(out, run_id, used, warnings, chapters.left_out, replaced)


@contextmanager
def _cache(wanted: bool, progress: Progress) -> Iterator[Cache | None]:
    """The user's cache if it is wanted and can be used; pruned afterwards."""
    cache = Cache.of_user() if wanted else None
    if cache and (obstacle := cache.open()):
        progress("cache", "unusable", f"{cache.folder}: {obstacle}")
        cache = None
    try:
        yield cache
    finally:
        if cache:
            cache.prune()


@contextmanager
def _keeping_failed_notebook(out: Path) -> Iterator[None]:
    try:
        yield
    except ChapterFailed as failure:
        with suppress(OSError):  # It may never have started, or the disk may be full.
            kept = out.resolve().with_name(f"{out.resolve().name}.failed-{failure.notebook.name}")
            shutil.copyfile(failure.notebook, kept)
            failure.add_note(f"Its notebook is kept as {kept}.")
        raise


@contextmanager
def _keeping_results(folder: Path, out: Path) -> Iterator[None]:
    try:
        yield
    except Exception as failure:
        with suppress(OSError):
            for name in (*REPORTS, manifest.NAME):
                (folder / name).unlink(missing_ok=True)
            kept = placing.keep_beside(folder, out, "unrendered")
            failure.add_note(f"The results, tables, figures and notebooks are kept in {kept}.")
        raise


def _noting(inputs: Inputs, sources: Sources) -> Inputs:
    """The inputs with a warning for the report if its sources are not the release's."""
    if not sources.edited:
        return inputs
    warning = f"This report was made with edited sources: {listing(sources.edited)}."
    return replace(inputs, warnings=(*inputs.warnings, warning))
