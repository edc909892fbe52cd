"""From `study.yml` and `--set` to checked settings."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from longevity.core.errors import InputError
from longevity.readers.account import InputProblems
from longevity.study.explanations import explain
from longevity.study.formats import LATEST
from longevity.study.overrides import apply_overrides
from longevity.study.schema import Study
from longevity.study.yaml_text import read_yaml

_STAND_IN_DATE = "2099-12-31"


@dataclass(frozen=True)
class Loaded:
    """The settings that are sound, and what is wrong with the others.

    Unless `dated`, the valuation date is a stand-in.
    """

    study: Study | None
    problems: tuple[str, ...]
    dated: bool = True


def load_study(
    path: str | os.PathLike[str], overrides: Sequence[str] = (), *, quick: bool = False
) -> Study:
    """Read and check a study. Each override is `KEY=VALUE`, with dots between nested keys."""
    loaded = salvage_study(Path(path), overrides)
    if loaded.problems or loaded.study is None:
        raise InputProblems(*loaded.problems)
    if quick or loaded.study.draft:
        return loaded.study.drafted().model_copy(update={"draft": True})
    return loaded.study


def study_file(path: Path) -> Path:
    """The study that a file or its folder stands for."""
    return path / "study.yml" if os.path.isdir(path) else path  # noqa: PTH112 - never raises


def salvage_study(path: Path, overrides: Sequence[str] = ()) -> Loaded:
    """Read a study and drop its wrong settings, so that its files can still be checked."""
    path = study_file(path)
    settings = read_yaml(path)
    if not isinstance(settings, dict):
        raise InputError(
            f"{path.name} holds no settings. A study has lines such as `valuation_date: "
            "2024-12-31`; `longevity init` writes one."
        )
    apply_overrides(settings, overrides, Study)
    _require_known_format(settings, path.name)
    problems, dated = list[str](), True
    for attempt in range(8):
        try:
            study = Study.model_validate(settings, context={"folder": path.absolute().parent})
            return Loaded(study, tuple(problems), dated)
        except ValidationError as error:
            wrong = error.errors()
        if attempt == 0:
            problems = [f"{path.name}: {explain(details, Study)}" for details in wrong]
        for details in wrong:
            _drop(settings, details["loc"])
        dated = dated and "valuation_date" in settings
        settings = {"valuation_date": _STAND_IN_DATE, "inputs": {}} | settings
    return Loaded(None, tuple(problems))


def _require_known_format(settings: dict[str, Any], name: str) -> None:
    given = settings.get("format")
    if isinstance(given, str) and given.isdecimal() and len(given) < 9:
        given = settings["format"] = int(given)
    if isinstance(given, int | float) and given > LATEST:
        raise InputError(
            f"{name} has format {given}, so it was written by a newer release of longevity-report. "
            f"This one reads formats up to {LATEST}: install a newer one."
        )


def _drop(settings: dict[str, Any], keys: Sequence[str | int]) -> None:
    """Remove the innermost named setting on the way along `keys`."""
    for key, following in zip(keys, [*keys[1:], None], strict=False):
        nested = settings.get(str(key))
        if not (isinstance(nested, dict) and following in nested):
            settings.pop(str(key), None)
            return
        settings = nested
