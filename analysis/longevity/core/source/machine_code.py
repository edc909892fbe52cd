"""Compiled loops on disk, by the hash of all the source that each can reach.

Numba's own cache watches only the file that a loop is in, so it would serve old arithmetic after
a change to a function or a constant elsewhere. No fault here stops a run: the loop is compiled.
"""

import hashlib
import os
import pickle
import re
import sys
import time
import uuid
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
import platformdirs
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

from longevity import core
from longevity.core.source.imports import files_reached

KEPT_DAYS = 30
MOST_FILES = 1000
_OURS = re.compile(r"[0-9a-f]{64}\.(loop|\w+\.part)")
_CHECKSUM_BYTES = 32
_COMPILER_OPTIONS = ("BOUNDSCHECK", "OPT", "LOOP_VECTORIZE", "SLP_VECTORIZE", "DEBUGINFO_DEFAULT")


class Stored:
    """What a Numba dispatcher asks of its cache. Each signature has a file of its own."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    @property
    def cache_path(self) -> Path | None:
        """The folder, for the dispatcher's statistics."""
        return folder()

    def load_overload(self, signature: Any, context: Any) -> Any:
        """The compiled function, or None if it is absent or damaged."""
        context.refresh()
        with suppress(OSError):
            if path := self._path(signature, context.codegen()):
                content = path.read_bytes()
                checksum, payload = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
                if checksum == _checksum(path, payload):
                    os.utime(path)
                    return CompileResult._rebuild(context, *pickle.loads(payload))
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        """Keep a compiled function, unless it holds addresses of this process."""
        with suppress(OSError):
            path = self._path(signature, result.codegen)
            if path and not result.library.has_dynamic_globals:
                payload = dumps(result._reduce())
                part = path.with_suffix(f".{uuid.uuid4().hex[:8]}.part")
                part.write_bytes(_checksum(path, payload) + payload)
                part.replace(path)
                prune(path.parent)

    def flush(self) -> None:
        """Nothing: an entry never goes out of date, it only goes out of use."""

    def _path(self, signature: Any, codegen: Any) -> Path | None:
        function = self._function
        source = None if function.__closure__ else _source_hash(function.__module__)
        if source is None or (place := folder()) is None:
            return None
        key = (
            (source, function.__module__, function.__qualname__, function.__code__.co_firstlineno),
            (str(signature), codegen.magic_tuple()),
            (sys.version, numba.__version__, llvmlite.__version__, np.__version__),
            [str(getattr(numba.config, option, None)) for option in _COMPILER_OPTIONS],
        )
        return place / f"{hashlib.sha256(repr(key).encode()).hexdigest()}.loop"


def folder() -> Path | None:
    """The first place that this user alone can write to, if there is one."""
    own = platformdirs.user_cache_dir("longevity-report", appauthor=False)
    for root in filter(None, (os.getenv("NUMBA_CACHE_DIR"), own, os.getenv("LONGEVITY_CACHE"))):
        with suppress(OSError):
            place = Path(root).expanduser().absolute() / "compiled"
            place.mkdir(parents=True, exist_ok=True, mode=0o700)
            status = place.stat()
            private = not hasattr(os, "getuid") or (
                status.st_uid == os.getuid() and not status.st_mode & 0o022
            )
            if private and os.access(place, os.W_OK):
                return place
    return None


def prune(place: Path, most: int = MOST_FILES) -> None:
    """Drop the loops that have long been unused, and the least recently used beyond `most`."""
    used = {}
    for path in place.iterdir():
        if _OURS.fullmatch(path.name):
            with suppress(OSError):
                used[path] = path.stat().st_mtime
    oldest = time.time() - KEPT_DAYS * 86_400
    for rank, path in enumerate(sorted(used, key=used.__getitem__, reverse=True)):
        if rank >= most or used[path] < oldest:
            with suppress(OSError):
                path.unlink()


def _source_hash(module: str) -> str | None:
    """None if a file has changed while this process ran, which may hold either version of it."""
    try:
        files = files_reached(module)
    except SyntaxError:
        return None
    hashed = hashlib.sha256()
    for name, path in files.items():
        hashed.update(name.encode() + hashlib.sha256(path.read_bytes()).digest())
        status, now = path.stat(), time.time()
        if any(core.IMPORTED_AT < moment <= now for moment in (status.st_mtime, status.st_ctime)):
            return None
    return hashed.hexdigest() if module in files else None


def _checksum(path: Path, payload: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + payload).digest()
