"""Calling pandoc and Quarto."""

from __future__ import annotations

import os
import shutil
import subprocess
from collections.abc import Mapping
from importlib.util import find_spec
from pathlib import Path

from longevity.core.errors import ComputationError


def pandoc() -> str:
    """The packaged pandoc, not whichever the system has: its output must suit our Typst."""
    spec = find_spec("pypandoc")
    files = Path(spec.origin).parent / "files" if spec and spec.origin else None
    if packaged := files and shutil.which("pandoc", path=files):
        return packaged
    import pypandoc

    return str(pypandoc.get_pandoc_path())


def call(
    command: list[str], folder: Path, variables: Mapping[str, str] | None = None, given: bytes = b""
) -> bytes:
    """What `command` prints when it is run in `folder`, with more environment `variables`."""
    program = Path(command[0]).stem
    try:
        process = subprocess.run(
            command,
            cwd=folder,
            env={**os.environ, **(variables or {})},
            input=given,
            capture_output=True,
            check=False,
        )
    except OSError as error:
        raise ComputationError(f"{program} could not be started: {error}") from None
    if process.returncode:
        complaint = process.stderr.decode(errors="replace")[-2000:]
        raise ComputationError(f"{program} failed:\n{complaint}")
    return process.stdout


def pandoc_default(name: str) -> bytes:
    """One of the data files that the packaged pandoc carries."""
    return call([pandoc(), f"--print-default-data-file={name}"], Path(__file__).parent)
