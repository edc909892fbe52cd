"""What changed from one run to another."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from ruamel.yaml import YAML
from ruamel.yaml.error import YAMLError

from longevity.pipeline import manifest
from longevity.pipeline.hashes import folder_hashes, hash_of
from longevity.pipeline.headline import STANDARD, keys_of, measure_of
from longevity.study.schema import Study

_FOLDERS = ("review.previous_run", "review.validation_data")


@dataclass(frozen=True)
class Change:
    """Something that differs. None stands on the side that lacks it."""

    name: str
    old: Any
    new: Any

    @property
    def difference(self) -> float | None:
        """New less old, if both are numbers."""
        numbers = all(type(value) in (int, float) for value in (self.old, self.new))
        return self.new - self.old if numbers else None

    @property
    def relative(self) -> float | None:
        """The difference as a share of the old value, unless that was zero."""
        return self.difference / abs(self.old) if self.difference is not None and self.old else None


@dataclass(frozen=True)
class Diff:
    """The changes between two runs. An input's values are its `file` and `sha256`."""

    inputs: list[Change]
    settings: list[Change]
    results: list[Change]


def diff_runs(first: Path, second: Path) -> Diff:
    """Inputs count by their content, whatever their names. The largest change comes first."""
    for run in (first, second):
        manifest.read(run)
    (old_files, old), (new_files, new) = _study(first), _study(second)
    inputs = [
        change
        for change in _changes(old_files, new_files)
        if not (change.old and change.new and change.old["sha256"] == change.new["sha256"])
    ]
    results = _changes(manifest.results(first), manifest.results(second))
    return Diff(inputs, sorted(_changes(old, new), key=_rank), sorted(results, key=_rank))


def headline(first: Path, second: Path) -> dict[str, list[Change]]:
    """The BEL, SCR and risk margin of both runs, changed or not, by the key of their measure.

    The measure that the later run reports comes first, then the earlier run's, then the standard
    formula. A run that lacks the chapter on capital has None.
    """
    old, new = manifest.results(first), manifest.results(second)
    return {
        measure: [Change(key, old.get(key), new.get(key)) for key in keys_of(measure)]
        for measure in (measure_of(new), measure_of(old), STANDARD)
        if any(keys_of(measure)[1] in results for results in (old, new))
    }


def software_changes(first: Path, second: Path) -> list[Change]:
    """The differences in code, packages, Python, platform and engine."""

    def software(content: Mapping[str, Any]) -> dict[str, Any]:
        code = content["code"]
        named = {name: content[name] for name in ("python", "platform", "engine")}
        named["code"] = f"{code.get('version')} ({str(code.get('hash'))[:12]})"
        named["own sources"] = ", ".join(content.get("own_sources") or ()) or None
        return named | dict(content["packages"])

    return _changes(software(manifest.read(first)), software(manifest.read(second)))


def _changes(old: Mapping[str, Any], new: Mapping[str, Any]) -> list[Change]:
    every = (Change(name, old.get(name), new.get(name)) for name in sorted({*old, *new}))
    return [change for change in every if change.old != change.new]


def _rank(change: Change) -> tuple[int, float]:
    """Numbers by their relative change; then other values; then what only one run has."""
    if change.difference is not None:
        return 0, -math.inf if change.relative is None else -abs(change.relative)
    return (2 if change.old is None or change.new is None else 1), 0.0


def _study(run: Path) -> tuple[dict[str, dict[str, str]], dict[str, Any]]:
    """A run's files and other settings, by dotted key."""
    try:
        written = YAML(typ="safe", pure=True).load((run / "study.yml").read_text(encoding="utf-8"))
    except (ValueError, YAMLError):
        written = None
    if not isinstance(written, dict):
        raise manifest.Damaged(f"{run / 'study.yml'} is damaged.")
    settings, files = _implied(written) | dict(_flat(written, "")), {}
    hashes = {f"inputs/{name}": value for name, value in folder_hashes(run / "inputs").items()}
    for key, name in list(settings.items()):
        if isinstance(name, str) and (key in _FOLDERS or key.endswith(".path")):
            within = {n: value for n, value in hashes.items() if n.startswith(f"{name}/")}
            content = hashes.get(name) or hash_of(within)
            files[key.removesuffix(".path")] = {"file": settings.pop(key), "sha256": content}
    return files, settings


def _implied(written: dict[str, Any]) -> dict[str, Any]:
    """The settings with those that the run's release lacked, at the defaults of its format."""
    try:
        return dict(_flat(Study.model_validate(written).model_dump(mode="json"), ""))
    except ValidationError:
        return {}


def _flat(value: Any, key: str) -> Iterator[tuple[str, Any]]:
    if isinstance(value, list) and any(isinstance(item, dict) for item in value):
        value = dict(enumerate(value))
    if isinstance(value, dict):
        for name, inner in value.items():
            yield from _flat(inner, f"{key}.{name}" if key else str(name))
    else:
        yield key, value.isoformat() if hasattr(value, "isoformat") else value
