"""Where a notebook's simulation blocks run: on local threads or on a Dask cluster."""

from __future__ import annotations

import os
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from typing import TypeVar

from longevity.core.blocks import Block, Workers
from longevity.pipeline.execution.cluster import Cluster

Item = TypeVar("Item")
Result = TypeVar("Result")

_JOBS, _SCHEDULER = "LONGEVITY_JOBS", "LONGEVITY_SCHEDULER"


class Threads:
    """Blocks on `jobs` threads. Few results wait at a time, so memory stays flat."""

    def __init__(self, jobs: int) -> None:
        self._jobs = jobs
        self._state = threading.local()
        self._pool = ThreadPoolExecutor(
            jobs, initializer=setattr, initargs=(self._state, "busy", 1)
        )

    def map(self, work: Callable[[Block], Result], blocks: Sequence[Block]) -> Iterator[Result]:
        """The result of `work` on each block, in order."""
        if getattr(self._state, "busy", False):
            # A block that simulates blocks of its own would otherwise wait for itself.
            yield from map(work, blocks)
            return
        running: deque[Future[Result]] = deque()
        for block in blocks:
            running.append(self._pool.submit(work, block))
            if len(running) > 2 * self._jobs:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()

    def steps(self, work: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
        """The result of `work` on each item. Too few to fill the threads share their blocks out."""
        if getattr(self._state, "busy", False) or len(items) < 2:
            return list(map(work, items))
        if len(items) >= self._jobs:
            return list(self._pool.map(work, items))
        with ThreadPoolExecutor(len(items)) as own:
            return list(own.map(work, items))


def cores() -> int:
    """The cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def check_scheduler(address: str) -> None:
    """Refuse a cluster that cannot do the work, before any is begun."""
    with closing(Cluster(address)) as cluster:
        cluster.check()


def environment(jobs: int, scheduler: str | None) -> dict[str, str]:
    """Variables that tell a notebook's process its workers."""
    return {_JOBS: str(jobs), _SCHEDULER: scheduler or ""}


def from_environment() -> Workers | None:
    """The workers that `environment` describes; None for this thread alone."""
    if scheduler := os.environ.get(_SCHEDULER):
        return Cluster(scheduler)
    jobs = int(os.environ.get(_JOBS, "1"))
    return Threads(jobs) if jobs > 1 else None
