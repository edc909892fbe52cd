"""Finished work on disk, by the hash of everything that it was made from.

An entry is one file: a checksum, then a step's result or an archive of a folder. It appears by a
rename, so runs share the cache without locks. No fault of the cache stops a run: the work is done
again.
"""

from __future__ import annotations

import hashlib
import io
import json
import os
import re
import shutil
import tempfile
import time
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import platformdirs

from longevity.core.errors import InputError

DEFAULT_GIGABYTES = 2.0
KEPT_DAYS = 90
_OURS = re.compile(r"[\w-]+-[0-9a-f]{64}\.(entry|note)|writing-\w+\.part")
_CHECKSUM_BYTES = 32
_DAY = 86_400


@dataclass(frozen=True)
class Cache:
    """The entries in `folder`. `prune` keeps them within `limit` bytes."""

    folder: Path
    limit: int = int(DEFAULT_GIGABYTES * 1e9)

    @classmethod
    def of_user(cls) -> Cache:
        """The cache that LONGEVITY_CACHE and LONGEVITY_CACHE_GB describe."""
        root = os.environ.get("LONGEVITY_CACHE") or platformdirs.user_cache_dir(
            "longevity-report", appauthor=False
        )
        size = os.environ.get("LONGEVITY_CACHE_GB") or str(DEFAULT_GIGABYTES)
        if not re.fullmatch(r"\d{1,9}(\.\d+)?", size):
            raise InputError(f"LONGEVITY_CACHE_GB is a number of gigabytes, not {size!r}.")
        # A folder of our own within it, since the one named may hold other things.
        return cls(Path(root).expanduser().absolute() / "entries", int(float(size) * 1e9))

    def open(self) -> str | None:
        """Make the folder, for its owner's eyes only. Gives the reason if it cannot be used."""
        try:
            self.folder.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
            self.folder.mkdir(exist_ok=True, mode=0o700)
            if hasattr(os, "getuid") and self.folder.stat().st_uid != os.getuid():
                return "it belongs to another user"
            self.folder.chmod(0o700)
        except OSError as error:
            return error.strerror or str(error)
        return None

    def holds(self, kind: str, key: str) -> bool:
        """Whether there is such an entry, sound or not."""
        return self._path(kind, key, "entry").exists()

    def read(self, kind: str, key: str) -> bytes | None:
        """An entry's content. None if it is absent or damaged."""
        path = self._path(kind, key, "entry")
        try:
            with path.open("rb", buffering=0) as file:
                checksum, content = file.read(_CHECKSUM_BYTES), file.read()
        except OSError:
            return None
        if checksum != _checksum(content, key):
            return None
        for used in (path, path.with_suffix(".note")):
            with suppress(OSError):
                os.utime(used)
        return content

    def write(self, kind: str, key: str, content: bytes) -> None:
        """Store `content` for `read`."""
        with suppress(OSError), self._writing(self._path(kind, key, "entry")) as file:
            file.write(_checksum(content, key))
            file.write(content)

    def restore(self, kind: str, key: str, target: Path) -> bool:
        """Fill the new folder `target` from an entry. False if it is absent or damaged."""
        if (content := self.read(kind, key)) is None:
            return False
        try:
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                archive.extractall(target)
        except (OSError, zipfile.BadZipFile):
            shutil.rmtree(target, ignore_errors=True)
            return False
        return True

    def keep(self, kind: str, key: str, source: Path, note: object = None) -> None:
        """Store the folder `source`, and a `note` that `notes` gives back."""
        with suppress(OSError):
            content = io.BytesIO()
            with zipfile.ZipFile(content, "w", strict_timestamps=False) as archive:
                for path in sorted(source.rglob("*")):
                    archive.write(path, path.relative_to(source))
            self.write(kind, key, content.getvalue())
        if note is not None:
            with suppress(OSError), self._writing(self._path(kind, key, "note")) as file:
                file.write(json.dumps(note).encode())

    def notes(self, kind: str, most: int = 50) -> Iterator[Any]:
        """The notes on entries of one kind, from the most recently used."""
        paths = [path for path, _ in self.files() if path.name.rpartition("-")[0] == kind]
        for path in [path for path in paths if path.suffix == ".note"][:most]:
            with suppress(OSError, ValueError):
                yield json.loads(path.read_bytes())

    def files(self) -> list[tuple[Path, os.stat_result]]:
        """The cache's own files, from the most recently used."""
        found = []
        for path in self.folder.glob("*"):
            if _OURS.fullmatch(path.name):
                with suppress(OSError):
                    found.append((path, path.stat()))
        return sorted(found, key=lambda item: -item[1].st_mtime_ns)

    def prune(self) -> None:
        """Drop what has long been unused, and the least recently used beyond the limit."""
        total, now = 0, time.time()
        for path, status in self.files():
            days = (now - status.st_mtime) / _DAY
            if path.suffix == ".part":
                wanted = days < 1  # Another run may be writing it.
            else:
                wanted = days < KEPT_DAYS and total + status.st_size <= self.limit
            if wanted:
                total += status.st_size
            else:
                with suppress(OSError):
                    path.unlink()

    def clear(self) -> None:
        """Delete the cache's own files, and nothing else."""
        for path, _ in self.files():
            path.unlink(missing_ok=True)

    def _path(self, kind: str, key: str, suffix: str) -> Path:
        return self.folder / f"{kind}-{key}.{suffix}"

    @contextmanager
    def _writing(self, path: Path) -> Iterator[IO[bytes]]:
        handle, name = tempfile.mkstemp(".part", "writing-", self.folder)
        try:
            with os.fdopen(handle, "w+b") as file:
                yield file
            Path(name).replace(path)
        finally:
            Path(name).unlink(missing_ok=True)


def _checksum(content: bytes, key: str) -> bytes:
    """It covers the key too, so that an entry under another's name counts as damaged."""
    hashed = hashlib.sha256(key.encode())
    hashed.update(content)
    return hashed.digest()
