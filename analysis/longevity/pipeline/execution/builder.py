"""Building chapters side by side, each from the cache or as soon as those it needs are done."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from graphlib import TopologicalSorter
from typing import TypeAlias

from longevity.chapters.chapter import Chapter
from longevity.exhibits.formats import listing
from longevity.pipeline import environment
from longevity.pipeline.cache import keys
from longevity.pipeline.cache.disk import Cache
from longevity.pipeline.cache.library import Library
from longevity.pipeline.cache.memo import Memo
from longevity.pipeline.execution import workers
from longevity.pipeline.execution.processes import Processes
from longevity.pipeline.hashes import hash_of
from longevity.pipeline.sources import Sources
from longevity.pipeline.workspace import Workspace

Progress: TypeAlias = Callable[[str, str, str], None]
"""Told a step's name; `started`, `done` or `cached`; and a remark."""

_EFFORT = {"models": 12, "capital": 6, "population": 2, "prices": 2, "danish": 2}
"""The chapters that take longer than the others, by how many times as long."""


def silent(step: str, state: str, remark: str) -> None:
    """Progress that nobody sees."""


def _ahead(name: str, chapters: Mapping[str, Chapter]) -> tuple[int, str]:
    """The longest chain of work that starts with a chapter. The longest of all goes first."""
    after = (_ahead(other, chapters)[0] for other, each in chapters.items() if name in each.needs)
    return _EFFORT.get(name, 1) + max(after, default=0), name


@dataclass(frozen=True)
class Builder:
    """The code, the cache and the workers of one run."""

    sources: Sources
    library: Library
    cache: Cache | None
    jobs: int
    scheduler: str | None = None
    progress: Progress = silent

    def build(self, chapters: Sequence[Chapter], workspace: Workspace) -> None:
        """Build `chapters`, at most `jobs` at a time. The first failure stops the others."""
        named = {chapter.name: chapter for chapter in chapters}
        waiting = TopologicalSorter({c.name: [n for n in c.needs if n in named] for c in chapters})
        waiting.prepare()
        processes = Processes(workers.environment(self.jobs, self.scheduler))
        running: set[Future[str]] = set()
        pool = ThreadPoolExecutor(self.jobs)
        ready: list[str] = []
        try:
            while waiting.is_active():
                ready = sorted([*ready, *waiting.get_ready()], key=lambda n: _ahead(n, named))
                while ready and len(running) < self.jobs:
                    running.add(pool.submit(self._one, named[ready.pop()], workspace, processes))
                finished, running = wait(running, return_when=FIRST_COMPLETED)
                waiting.done(*(future.result() for future in finished))
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
            processes.stop()
            pool.shutdown()

    def _one(self, chapter: Chapter, workspace: Workspace, processes: Processes) -> str:
        name, notebook = chapter.name, self.sources.notebook(chapter.name)
        # An edited notebook can read anything, so no key could cover it.
        edited = self.sources.is_edited(notebook)
        if self.cache is None or edited:
            self.progress(name, "started", "your own notebook" if edited else "without the cache")
            processes.run(notebook, workspace)
            self.progress(name, "done", "")
            return name

        made_from = keys.ingredients(chapter, workspace, notebook, self.library)
        key = hash_of(made_from)
        if self.cache.restore(name, key, workspace.chapter(name)):
            self.progress(name, "cached", "")
            return name
        damaged = self.cache.holds(name, key)
        why = "its entry was damaged" if damaged else keys.why(made_from, self.cache.notes(name))
        self.progress(name, "started", why)
        memo = Memo(str(self.cache.folder), self.library, environment.versions())
        memo.write(workspace.memo(name))
        processes.run(notebook, workspace)
        if self.library.is_current(made_from["code"].keys() & self.library.hashes):
            self.cache.keep(name, key, workspace.chapter(name), made_from)
        log = workspace.reused(name)
        reused = dict.fromkeys(log.read_text(encoding="utf-8").splitlines() if log.exists() else ())
        self.progress(name, "done", f"reused {listing(reused)}" if reused else "")
        return name
