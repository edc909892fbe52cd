"""The example's own words, left standing in a study whose files have been replaced."""

from __future__ import annotations

import filecmp
from contextlib import suppress
from pathlib import Path

from longevity.pipeline import resources
from longevity.study.load import load_study
from longevity.study.schema import Study
from longevity.study.settings.files import InputFile
from longevity.study.settings.report import PASSAGES


def leftovers(study: Study) -> list[str]:
    """A warning for each setting that would have the report describe the example's data."""
    example = load_study(resources.EXAMPLE / "study.yml")
    theirs = {file.source for file in _inputs(example).values()} - {None}
    own = {key: file for key, file in _inputs(study).items() if file.path and _is_own(file.path)}
    warnings = [
        f"{key} is not the example's file, but the report will give it the example's source: "
        f"{file.source!r}. Rewrite {key}.source"
        + (f", and remove {key}.synthetic if the data is real." if file.synthetic else ".")
        for key, file in own.items()
        if file.source in theirs
    ]
    texts = {"title": (study.title, example.title)} | {
        f"report.{name}": (getattr(study.report, name), getattr(example.report, name))
        for name in ("firm", *PASSAGES)
    }
    if own.keys() & {"inputs.population", "inputs.deaths", "inputs.portfolio"}:
        warnings += [
            f"{key} is still the example's, and describes other data than the study's. Rewrite it."
            for key, (text, original) in texts.items()
            if text and text == original
        ]
    return warnings


def _inputs(study: Study) -> dict[str, InputFile]:
    files = study.files().items()
    return {".".join(map(str, keys)): file for keys, file in files if isinstance(file, InputFile)}


def _is_own(path: Path) -> bool:
    with suppress(OSError):
        shipped = resources.EXAMPLE.rglob("*.csv")
        return not any(filecmp.cmp(path, file, shallow=False) for file in shipped)
    return False
