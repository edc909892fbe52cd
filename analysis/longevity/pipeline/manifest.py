"""What a run was made from, and what it holds."""

from __future__ import annotations

import hashlib
import json
import platform
from importlib import metadata
from pathlib import Path
from typing import Any

import longevity
from longevity.pipeline import resources

FORMAT = 1
PACKAGES = (
    "matplotlib",
    "numba",
    "numpy",
    "pandas",
    "papermill",
    "pypandoc-binary",
    "scipy",
    "typst",
)


def file_hash(path: Path) -> str:
    """The SHA-256 of a file."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def folder_hashes(folder: Path, pattern: str = "*") -> dict[str, str]:
    """The hash of each file under `folder`, by its relative path."""
    files = {path.relative_to(folder).as_posix(): path for path in folder.rglob(pattern)}
    return {name: file_hash(files[name]) for name in sorted(files) if files[name].is_file()}


def hash_of(value: object) -> str:
    """The SHA-256 of plain data."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


def code_hash() -> str:
    """One hash of the library, the notebooks and the report's sources."""
    return hash_of(
        [
            folder_hashes(resources.LIBRARY, "*.py"),
            folder_hashes(resources.NOTEBOOKS, "*.ipynb"),
            folder_hashes(resources.REPORT),
        ]
    )


def manifest(folder: Path, run_id: str, seed: int, engine: str) -> dict[str, Any]:
    """The manifest of the finished run in `folder`."""
    hashes = folder_hashes(folder)
    return {
        "format": FORMAT,
        "id": run_id,
        "seed": seed,
        "code": {"version": longevity.__version__, "hash": code_hash()},
        "python": platform.python_version(),
        "packages": {name: metadata.version(name) for name in PACKAGES},
        "engine": engine,
        "inputs": {name: value for name, value in hashes.items() if name.startswith("inputs/")},
        "outputs": {
            name: value for name, value in hashes.items() if not name.startswith("inputs/")
        },
    }
