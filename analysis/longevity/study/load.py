"""From `study.yml` and `--set` to checked settings."""

from __future__ import annotations

import io
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from ruamel.yaml import YAML
from ruamel.yaml.error import YAMLError

from longevity.core.errors import InputError
from longevity.study.schema import Study


def load_study(path: Path, overrides: Sequence[str] = (), *, quick: bool = False) -> Study:
    """Read and check a study. Each override is `KEY=VALUE`, with dots between nested keys."""
    try:
        settings = YAML(typ="safe", pure=True).load(path.read_text(encoding="utf-8-sig"))
    except (OSError, ValueError, YAMLError) as error:
        raise InputError(f"{path} cannot be read as a study: {error}") from None
    if not isinstance(settings, dict):
        raise InputError(f"{path} holds no settings.")
    for override in overrides:
        _override(settings, override)
    try:
        study = Study.model_validate(settings, context={"folder": path.resolve().parent})
    except ValidationError as error:
        problems = (f"{'.'.join(map(str, e['loc']))}: {e['msg']}" for e in error.errors())
        raise InputError(f"{path.name}: " + "\n".join(problems)) from None
    if quick or study.draft:
        return study.drafted().model_copy(update={"draft": True})
    return study


def to_yaml(settings: dict[str, Any]) -> str:
    """Plain settings as the text of a study file."""
    yaml, text = YAML(typ="rt", pure=True), io.StringIO()
    yaml.dump(settings, text)
    return text.getvalue()


def _override(settings: dict[str, Any], override: str) -> None:
    key, equals, text = override.partition("=")
    if not equals:
        raise InputError(f"--set takes KEY=VALUE, not {override!r}.")
    *parents, last = key.split(".")
    value = YAML(typ="safe", pure=True).load(text)
    if parents == ["inputs"] and isinstance(value, str):
        value = str(Path(text).resolve())
        if last in ("deaths", "exposures"):
            settings["inputs"].pop("population", None)
    for parent in parents:
        inner = settings.get(parent) or {}
        settings[parent] = inner = {"path": inner} if isinstance(inner, str) else inner
        settings = inner
    settings[last] = value
