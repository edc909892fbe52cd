"""Running chapters side by side, each as soon as those it needs are done."""

from __future__ import annotations

import json
import os
import subprocess
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from graphlib import TopologicalSorter
from pathlib import Path
from typing import TypeAlias

from longevity.core.errors import ComputationError, InputError
from longevity.pipeline import resources, workers
from longevity.pipeline.declaration import Chapter
from longevity.pipeline.workspace import Workspace

Progress: TypeAlias = Callable[[str, bool, str], None]
"""Told a step's name, whether it is done, and a remark."""


class ChapterFailed(ComputationError):
    """A notebook stopped. `notebook` is as far as it got."""

    def __init__(self, chapter: str, cause: str, notebook: Path) -> None:
        super().__init__(f"The chapter {chapter} failed: {cause}")
        self.notebook = notebook


def silent(step: str, done: bool, remark: str) -> None:
    """Progress that nobody sees."""


def execute(
    chapters: Sequence[Chapter],
    workspace: Workspace,
    *,
    jobs: int,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> None:
    """Run `chapters`, at most `jobs` at a time."""
    names = {chapter.name for chapter in chapters}
    waiting = TopologicalSorter({c.name: [n for n in c.needs if n in names] for c in chapters})
    waiting.prepare()
    environment = os.environ | workers.environment(jobs, scheduler)

    def work(name: str) -> str:
        progress(name, False, "")
        _run_notebook(name, workspace, environment)
        progress(name, True, "")
        return name

    running: set[Future[str]] = set()
    pool = ThreadPoolExecutor(jobs)
    try:
        while waiting.is_active():
            running |= {pool.submit(work, name) for name in waiting.get_ready()}
            finished, running = wait(running, return_when=FIRST_COMPLETED)
            waiting.done(*(future.result() for future in finished))
    finally:
        pool.shutdown(cancel_futures=True)


def _run_notebook(name: str, workspace: Workspace, environment: dict[str, str]) -> None:
    notebook = workspace.chapter(name).resolve() / "notebooks" / f"{name}.ipynb"
    notebook.parent.mkdir(parents=True, exist_ok=True)
    source = resources.NOTEBOOKS / notebook.name
    process = subprocess.run(
        [sys.executable, "-m", "longevity.pipeline.kernel", str(source), str(notebook)],
        cwd=workspace.folder,
        env=environment,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        check=False,
    )
    if process.returncode == 0 and workspace.record(name).exists():
        return
    try:
        failure = json.loads(process.stdout.splitlines()[-1])
        kind, message = failure["kind"], failure["message"]
    except (IndexError, ValueError, KeyError, TypeError):
        unfinished = process.returncode == 0
        cause = "its notebook never closed it" if unfinished else process.stderr[-500:].strip()
        raise ChapterFailed(name, cause or "its process was killed", notebook) from None
    if kind == InputError.__name__:
        raise InputError(f"In the chapter {name}: {message}")
    causes = {"DeadKernelError": "its kernel died.", ComputationError.__name__: message}
    raise ChapterFailed(name, causes.get(kind, f"{kind}: {message}"), notebook)
