"""What a run was made from, and what it holds."""

from __future__ import annotations

import json
import platform
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from longevity.core.errors import InputError
from longevity.core.version import __version__
from longevity.pipeline import environment
from longevity.pipeline.hashes import file_hash, folder_hashes, hash_of
from longevity.pipeline.strays import is_stray
from longevity.pipeline.workspace import json_text, write_json

FORMAT = 1
"""Of `manifest.json` and `results.json`. It numbers their layout, whatever the study's format."""
NAME = "manifest.json"
_SHAPE = {
    "id": str,
    "seed": int,
    "only": list,
    "code": dict,
    "python": str,
    "platform": str,
    "packages": dict,
    "engine": str,
    "inputs": dict,
    "outputs": dict,
}


class Damaged(InputError):
    """A run's manifest or results are there, but cannot be read."""


@dataclass(frozen=True)
class Difference:
    """A file of a run that was `changed`, `removed` or `added`."""

    file: str
    change: str


def write(
    folder: Path,
    *,
    run_id: str,
    seed: int,
    only: Sequence[str],
    code: str,
    own_sources: Sequence[str] | None,
    engine: str,
) -> None:
    """Write the manifest of the run in `folder`, which is otherwise whole."""
    hashes = {
        name: value
        for name, value in folder_hashes(folder).items()
        if name.startswith("inputs/") or not is_stray(name)
    }
    inputs = {name: value for name, value in hashes.items() if name.startswith("inputs/")}
    content = {
        "format": FORMAT,
        "id": run_id,
        "seed": seed,
        "only": only,
        "code": {"version": __version__, "hash": code},
        "own_sources": own_sources,
        "python": platform.python_version(),
        "platform": environment.machine(),
        "packages": environment.packages(),
        "engine": engine,
        "inputs": inputs,
        "outputs": {name: value for name, value in hashes.items() if name not in inputs},
    }
    write_json(folder / NAME, _with_checksum(content))


def read(folder: Path) -> dict[str, Any]:
    """The manifest of the run in `folder`."""
    return _read(folder, NAME, _SHAPE)


def results(folder: Path) -> dict[str, float | str]:
    """The results of the run in `folder`."""
    return dict(_read(folder, "results.json", {"results": dict})["results"])


def differences(folder: Path) -> list[Difference]:
    """Every way in which `folder` is not what its manifest lists. Stray files do not count."""
    content = read(folder)
    listed = content["inputs"] | content["outputs"]
    present = {
        path.relative_to(folder).as_posix(): path
        for path in folder.rglob("*")
        if path.is_symlink() or not path.is_dir() or not any(path.iterdir())
    }
    found = []
    if present.pop(NAME).read_bytes() != json_text(_with_checksum(content)).encode(
        errors="replace"
    ):
        found.append(Difference(NAME, "changed"))
    for name in sorted({*listed, *present}):
        if name not in present:
            found.append(Difference(name, "removed"))
        elif name not in listed:
            if not is_stray(name) and not any(other.startswith(f"{name}/") for other in listed):
                found.append(Difference(name, "added"))
        elif not present[name].is_file() or file_hash(present[name]) != listed[name]:
            found.append(Difference(name, "changed"))
    return found


def _with_checksum(content: dict[str, Any]) -> dict[str, Any]:
    """The manifest with a hash of its other entries, which shows an edit but is no signature."""
    rest = {key: value for key, value in content.items() if key != "checksum"}
    return rest | {"checksum": hash_of(rest)}


def _read(folder: Path, name: str, shape: dict[str, type]) -> dict[str, Any]:
    path = folder / name
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder. Give the folder of a run.")
    if not path.is_file():
        raise InputError(f"{folder} is not a finished run: it has no {name}.")

    def refuse(constant: str) -> None:
        raise ValueError(constant)

    try:
        content = json.loads(path.read_bytes(), parse_constant=refuse)
    except ValueError:
        content = None
    number = content.get("format") if isinstance(content, dict) else None
    if isinstance(number, int) and number > FORMAT:
        raise InputError(
            f"{path} has format {number}, so a newer release wrote it. This one "
            f"({__version__}) reads format {FORMAT}. Please upgrade."
        )
    if number != FORMAT or not all(isinstance(content.get(k), t) for k, t in shape.items()):
        raise Damaged(f"{path} is damaged, or is not a run's.")
    return dict(content)
