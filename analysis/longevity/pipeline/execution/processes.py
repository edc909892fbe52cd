"""A process for each notebook, and what to say when one fails."""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
import threading
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import IO

from longevity.core.errors import ComputationError, InputError
from longevity.pipeline.execution import forking
from longevity.pipeline.workspace import Workspace

# This process only passes messages, so it is spared the garbage collector, the import of
# papermill's optional file systems, and an orderly shutdown.
_START_PAPERMILL = """
import gc, os, sys
gc.disable()
sys.modules["pyarrow"] = None
from longevity.pipeline.execution.kernel import main
status = main(*sys.argv[1:])
sys.stdout.flush()
os._exit(status)
"""


class ChapterFailed(ComputationError):
    """A notebook stopped. `notebook` is as far as it got."""

    def __init__(self, chapter: str, cause: str, notebook: Path) -> None:
        super().__init__(f"The chapter {chapter} failed: {cause}")
        self.notebook = notebook


class _Spawned:
    """A notebook's process where none can be forked. It and its kernel import for themselves."""

    def __init__(
        self,
        arguments: Sequence[Path],
        folder: Path,
        variables: Mapping[str, str],
        outputs: tuple[IO[bytes], IO[bytes]],
    ) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _START_PAPERMILL, *arguments],
            cwd=folder,
            env=variables,
            stdin=subprocess.PIPE,
            stdout=outputs[0],
            stderr=outputs[1],
        )

    def wait(self) -> int:
        return self._process.wait()

    def stop(self) -> None:
        assert self._process.stdin is not None
        self._process.stdin.close()


class Processes:
    """Runs notebooks from several threads, and can stop them all."""

    def __init__(self, variables: dict[str, str]) -> None:
        self._variables = os.environ | variables | forking.AT_START
        self._started: list[_Spawned | forking.Forked] = []
        self._stopped = False
        self._lock = threading.Lock()

    def run(self, source: Path, workspace: Workspace) -> None:
        """Execute the notebook `source`, and wait for it."""
        name = source.stem
        notebook = workspace.chapter(name).resolve() / "notebooks" / source.name
        notebook.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as errors:
            with self._lock:
                if self._stopped:
                    raise ChapterFailed(name, "the run was stopped", notebook)
                start = forking.start if forking.AVAILABLE else _Spawned
                files = source, notebook
                process = start(files, workspace.folder, self._variables, (out, errors))
                self._started.append(process)
            status = process.wait()
            if status == 0 and workspace.record(name).exists():
                return
            out.seek(0)
            errors.seek(0)
            printed, complaint = (file.read().decode(errors="replace") for file in (out, errors))
        try:
            failure = json.loads(printed.splitlines()[-1])
            kind, message = failure["kind"], failure["message"]
        except (IndexError, ValueError, KeyError, TypeError):
            cause = "its notebook never closed it" if status == 0 else complaint[-500:].strip()
            raise ChapterFailed(name, cause or "its process was killed", notebook) from None
        if kind == InputError.__name__:
            raise InputError(f"In the chapter {name}: {message}")
        causes = {
            "DeadKernelError": "its kernel died, perhaps for lack of memory.",
            ComputationError.__name__: message,
        }
        raise ChapterFailed(name, causes.get(kind, f"{kind}: {message}"), notebook)

    def stop(self) -> None:
        """End every process with its kernel, and start no more."""
        with self._lock:
            self._stopped = True
            for process in self._started:
                process.stop()
