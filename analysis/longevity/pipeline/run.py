"""From a study to a finished run."""

from __future__ import annotations

import re
import shutil
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from longevity.core.errors import InputError
from longevity.pipeline import manifest, resources, workers
from longevity.pipeline.declaration import plan
from longevity.pipeline.document import assemble
from longevity.pipeline.execution import ChapterFailed, Progress, execute, silent
from longevity.pipeline.record import Record
from longevity.pipeline.workspace import Workspace, write_json, write_text
from longevity.publish.engines import EngineName, choose_engine
from longevity.publish.render import render
from longevity.study.inputs import read_inputs
from longevity.study.load import to_yaml
from longevity.study.schema import Study


@dataclass(frozen=True)
class Run:
    """A finished run."""

    folder: Path
    id: str
    engine: str
    warnings: tuple[str, ...]
    left_out: dict[str, str]


def run_study(
    study: Study,
    out: Path | None = None,
    *,
    engine: EngineName = "auto",
    jobs: int | None = None,
    scheduler: str | None = None,
    only: Sequence[str] = (),
    progress: Progress = silent,
) -> Run:
    """Build the run beside `out`, and move it there once it is whole."""
    renderer = choose_engine(engine)
    inputs = read_inputs(study)
    chapters = plan(study, inputs.values, only)
    settings, files = _portable(study)
    hashes = {name: manifest.file_hash(path) for name, path in files.items()}
    run_id = manifest.hash_of([settings, hashes, manifest.code_hash(), list(only)])[:12]
    out = out or Path("runs") / f"{re.sub(r'[^A-Za-z0-9.]+', '-', study.version)}-{run_id}"
    if out.exists() and not (out.is_dir() and not any(out.iterdir())):
        raise InputError(f"{out} is not an empty folder. Choose another --out.")
    out.parent.mkdir(parents=True, exist_ok=True)

    with tempfile.TemporaryDirectory(prefix=".unfinished-", dir=out.parent) as temporary:
        workspace, folder = Workspace(Path(temporary) / "work"), Path(temporary) / "run"
        workspace.prepare(study, inputs)
        try:
            execute(
                chapters.chapters,
                workspace,
                jobs=jobs or workers.cores(),
                scheduler=scheduler,
                progress=progress,
            )
        except ChapterFailed as failure:
            if failure.notebook.exists():
                kept = out.with_name(f"{out.name}.failed-{failure.notebook.name}")
                shutil.copyfile(failure.notebook, kept)
                failure.add_note(f"Its notebook is kept as {kept}.")
            raise
        records = [Record.read(workspace.record(chapter.name)) for chapter in chapters.chapters]
        _collect(records, workspace, folder)
        write_text(folder / "study.yml", to_yaml(settings))
        for name, path in files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, folder / name)

        progress("report", False, renderer.name)
        document = assemble(study, run_id, inputs, chapters, records)
        render(document, resources.REPORT, folder, Path(temporary) / "report", renderer)
        progress("report", True, renderer.name)
        write_json(
            folder / "manifest.json", manifest.manifest(folder, run_id, study.seed, renderer.name)
        )
        if out.exists():
            out.rmdir()
        folder.rename(out)
    return Run(out, run_id, renderer.name, document.warnings, chapters.left_out)


def _portable(study: Study) -> tuple[dict[str, Any], dict[str, Path]]:
    """The settings with every file under `inputs/`, and the files by that name."""
    settings, files = study.model_dump(mode="json"), dict[str, Path]()
    for number, (keys, located) in enumerate(study.files().items()):
        assert located.path is not None
        name = f"inputs/{located.path.name}"
        if files.setdefault(name, located.path) != located.path:
            name = f"inputs/{number}/{located.path.name}"
            files[name] = located.path
        place: Any = settings
        for key in keys:
            place = place[key]
        place["path"] = name
    return settings, files


def _collect(records: Sequence[Record], workspace: Workspace, folder: Path) -> None:
    for record in records:
        for part in ("tables", "figures", "notebooks"):
            if (made := workspace.chapter(record.chapter) / part).exists():
                shutil.copytree(made, folder / part, dirs_exist_ok=True)
    results = {
        f"{record.chapter}.{name}": result["value"]
        for record in records
        for name, result in record.results.items()
    }
    write_json(
        folder / "results.json",
        {"format": manifest.FORMAT, "results": dict(sorted(results.items()))},
    )
