"""SHA-256 hashes of files, folders and plain data."""

from __future__ import annotations

import hashlib
import json
from pathlib import Path


def file_hash(path: Path) -> str:
    """The hash of a file."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def folder_hashes(folder: Path, pattern: str = "*") -> dict[str, str]:
    """The hash of each file under `folder`, by its relative path."""
    files = {path.relative_to(folder).as_posix(): path for path in folder.rglob(pattern)}
    return {name: file_hash(files[name]) for name in sorted(files) if files[name].is_file()}


def hash_of(value: object) -> str:
    """The hash of plain data."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()
