"""A private copy of a study's files. It is what a run hashes, reads and keeps."""

from __future__ import annotations

import tempfile
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from longevity.core.errors import InputError
from longevity.pipeline.execution.own_texts import own_texts
from longevity.pipeline.execution.previous_run import PREVIOUS, VALIDATION, Previous, take_previous
from longevity.pipeline.execution.printable import check_logo, check_words
from longevity.pipeline.sources import copy_files
from longevity.readers.account import problems_of
from longevity.study.inputs import Inputs, read_inputs
from longevity.study.schema import Study


@dataclass(frozen=True)
class Snapshot:
    """A study whose paths are all `inputs/...`, those files' hashes, and what they hold.

    `settings` is the study as plain data, with forward slashes in its paths on every system.
    `passages` are the firm's own texts, as the report includes them.
    """

    study: Study
    hashes: dict[str, str]
    inputs: Inputs
    previous: Previous | None
    settings: dict[str, Any] = field(default_factory=dict)
    passages: dict[str, str] = field(default_factory=dict)


def take(study: Study, folder: Path) -> Snapshot:
    """Copy the study's files to `folder`/inputs, and read the copies."""
    settings, files = _portable(study)
    check_logo(study)
    check_words(study)
    # On one thread, or the last digits of a fitted curve would depend on the number of cores.
    with threadpool_limits(1):
        try:
            hashes = copy_files(files, folder)
            copied = Study.model_validate(settings, context={"folder": folder})
            inputs, passages = read_inputs(copied), own_texts(copied.report)
        except (InputError, OSError):
            read_inputs(study)  # The same complaint, but about the user's own files.
            raise
        previous, values = None, dict(inputs.values)
        if run := study.review.previous_run:
            previous, copies = take_previous(run, folder / PREVIOUS, study.currency)
            hashes |= {f"{PREVIOUS}/{name}": value for name, value in copies.items()}
            settings["review"]["previous_run"], values["previous_run"] = PREVIOUS, previous.run
    if data := study.review.validation_data:
        copies = copy_files(_validation_files(data), folder / VALIDATION)
        hashes |= {f"{VALIDATION}/{name}": value for name, value in copies.items()}
        settings["review"]["validation_data"], values["validation_data"] = VALIDATION, copies
    portable = Study.model_validate(settings)
    return Snapshot(portable, hashes, replace(inputs, values=values), previous, settings, passages)


def beyond_tables(study: Study) -> tuple[dict[str, object], list[str]]:
    """The inputs other than tables that `take` would give, and all that it would refuse in them."""
    values, problems = dict[str, object](), list[str]()
    with tempfile.TemporaryDirectory(prefix="longevity-") as scratch:
        readers: dict[str, Callable[[], object]] = {
            "logo": lambda: check_logo(study),
            "words": lambda: check_words(study),
        }
        if run := study.review.previous_run:
            copy = Path(scratch)
            readers["previous_run"] = lambda: take_previous(run, copy, study.currency)[0].run
        if data := study.review.validation_data:
            readers["validation_data"] = lambda: _validation_files(data)
        for name, read in readers.items():
            try:
                values[name] = read()
            except InputError as error:
                problems += problems_of(error)
    return values, problems


def _validation_files(folder: Path) -> dict[str, Path]:
    from longevity.replication.catalogue import data_files

    if not folder.is_dir():
        raise InputError(f"review.validation_data: there is no folder {folder}.")
    if not (names := data_files(folder)):
        raise InputError(
            f"review.validation_data: {folder} holds none of the files that the published figures "
            "need. `longevity replicate` lists them."
        )
    return {name: folder / name for name in names}


def _portable(study: Study) -> tuple[dict[str, Any], dict[str, Path]]:
    """The settings with every file under `inputs/`, and the files by that name."""
    settings, names = study.model_dump(mode="json"), dict[Path, str]()
    for number, (keys, located) in enumerate(study.files().items()):
        assert located.path is not None
        name = f"inputs/{located.path.name}"
        # A run may be opened on a system that ignores case.
        if name.casefold() in map(str.casefold, (PREVIOUS, VALIDATION, *names.values())):
            name = f"inputs/{number}/{located.path.name}"
        place: Any = settings
        for key in keys:
            place = place[key]
        place["path"] = names.setdefault(located.path.resolve(), name)
    return settings, {name: path for path, name in names.items()}
