"""A run's report as a Quarto project of its own."""

from __future__ import annotations

import datetime
import shutil
import tempfile
from pathlib import Path

from ruamel.yaml import YAML

from longevity.core.errors import InputError
from longevity.pipeline import manifest
from longevity.pipeline.hashes import file_hash
from longevity.pipeline.sources import copy_files, released_files
from longevity.pipeline.strays import is_stray
from longevity.publish.recovery import recover
from longevity.publish.standalone import make_standalone


def export_run(run: Path, folder: Path) -> list[str]:
    """Write the project into `folder`, which must be new or empty. Gives notes for the user."""
    content = manifest.read(run)
    _check_place(run, folder)
    hashes = content["inputs"] | content["outputs"]
    kept = {
        Path(name).name: name for name in content["outputs"] if name.rpartition("/")[0] == "text"
    }
    drawings = {
        f"figures/{Path(name).name}": name
        for name in content["outputs"]
        if name.startswith("figures/") and name.endswith(".svg")
    }
    for name in ("study.yml", *(kept.values() or ["report.html"]), *drawings.values()):
        _untouched(run, name, hashes)
    settings = YAML(typ="safe").load(run / "study.yml")
    taken = {name: run / source for name, source in (kept | drawings).items()}
    if kept and (logo := settings["report"]["logo"]):
        taken[f"logo{Path(logo['path']).suffix.lower()}"] = _untouched(run, logo["path"], hashes)
    ours = {
        name.removeprefix("report/"): path
        for name, path in released_files().items()
        if name.startswith(("report/theme/", "report/_quarto.yml", "report/references.bib"))
    }
    notes = []
    with tempfile.TemporaryDirectory(prefix="longevity-") as temporary:
        project = Path(temporary) / "project"
        copy_files(ours | taken, project)
        if not kept:
            date = datetime.date.fromisoformat(str(settings["valuation_date"]))
            recover(run / "report.html", date, project)
            notes.append(
                "The run kept no text, so it was taken from report.html. Citations and the list "
                "of references are plain text."
            )
        make_standalone(project)
        _check_place(run, folder)
        folder.mkdir(parents=True, exist_ok=True)
        for path in project.iterdir():
            shutil.move(path, folder / path.name)
    edited = content.get("own_sources") or ()
    if others := [
        n for n in edited if n.startswith("report/") and not n.endswith((".qmd", ".bib"))
    ]:
        notes.append(
            f"The project has this release's theme. The run's own {', '.join(others)} "
            f"can be taken over from {run / 'sources'}."
        )
    return notes


def _untouched(run: Path, name: str, hashes: dict[str, str]) -> Path:
    if not (run / name).is_file() or file_hash(run / name) != hashes.get(name):
        raise InputError(
            f"{run / name} is missing, or has changed since the run, so the project would not "
            "be that run's report. Export an untouched copy."
        )
    return run / name


def _check_place(run: Path, folder: Path) -> None:
    if folder.resolve().is_relative_to(run.resolve()):
        raise InputError(
            f"{folder} is in the run, which must stay as it is. Choose another folder."
        )
    if folder.exists() and not (
        folder.is_dir() and all(is_stray(p.name) for p in folder.iterdir())
    ):
        raise InputError(
            f"{folder} is not an empty folder. Nothing was overwritten. Choose a new folder."
        )
