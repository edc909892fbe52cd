"""A private copy of a study's files. It is what a run hashes, reads and keeps."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from longevity.core.errors import InputError
from longevity.pipeline.sources import copy_files
from longevity.study.inputs import Inputs, read_inputs
from longevity.study.schema import Study


@dataclass(frozen=True)
class Snapshot:
    """A study whose paths are all `inputs/...`, those files' hashes, and what they hold."""

    study: Study
    hashes: dict[str, str]
    inputs: Inputs


def take(study: Study, folder: Path) -> Snapshot:
    """Copy the study's files to `folder`/inputs, and read the copies."""
    settings, files = _portable(study)
    try:
        hashes = copy_files(files, folder)
        inputs = read_steadily(Study.model_validate(settings, context={"folder": folder}))
    except (InputError, OSError):
        read_inputs(study)  # The same complaint, but about the user's own files.
        raise
    return Snapshot(Study.model_validate(settings), hashes, inputs)


def read_steadily(study: Study) -> Inputs:
    """Read the inputs on one thread: a fitted curve's last digits would depend on the cores."""
    with threadpool_limits(1):
        return read_inputs(study)


def _portable(study: Study) -> tuple[dict[str, Any], dict[str, Path]]:
    """The settings with every file under `inputs/`, and the files by that name."""
    settings, names = study.model_dump(mode="json"), dict[Path, str]()
    for number, (keys, located) in enumerate(study.files().items()):
        assert located.path is not None
        name = f"inputs/{located.path.name}"
        # A run may be opened on a system that ignores case.
        if name.casefold() in map(str.casefold, names.values()):
            name = f"inputs/{number}/{located.path.name}"
        place: Any = settings
        for key in keys:
            place = place[key]
        place["path"] = names.setdefault(located.path.resolve(), name)
    return settings, {name: path for path, name in names.items()}
