"""Simulation blocks on a `dask.distributed` cluster.

Workers need this library installed, and no shared disk: the work travels with its data.
"""

from __future__ import annotations

import hashlib
import pickle
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

from longevity.core.blocks import Block
from longevity.core.errors import ComputationError, InputError
from longevity.pipeline import resources

Item = TypeVar("Item")
Result = TypeVar("Result")

_CONNECT_SECONDS = 5
_SECONDS_WITHOUT_WORKERS = 60


class Cluster:
    """The workers of the scheduler at `address`."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                "--scheduler needs Dask: install this package's extra 'dask'."
            ) from None
        self._address = address
        try:
            self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"No Dask scheduler answers at {address}: {error}") from None

    def check(self) -> None:
        """Refuse a cluster without workers, or one whose workers would compute otherwise."""
        try:
            self._client.wait_for_workers(1, timeout=_CONNECT_SECONDS)
        except TimeoutError:
            raise InputError(f"The Dask scheduler at {self._address} has no workers.") from None
        try:
            theirs = self._client.run(_fingerprint)
        except Exception as error:
            raise InputError(
                f"The workers at {self._address} cannot run this library: {error}. Install the "
                "same version on each."
            ) from None
        if others := sorted(name for name, code in theirs.items() if code != _fingerprint()):
            raise InputError(
                f"These workers have another version of this library or NumPy: {', '.join(others)}"
            )

    def close(self) -> None:
        """Leave the cluster running, and disconnect."""
        self._client.close()

    def map(self, work: Callable[[Block], Result], blocks: Sequence[Block]) -> Iterator[Result]:
        """The result of `work` on each block, in order."""
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            # A task, not scattered data: the scheduler can then restore it if a worker dies.
            shared = self._client.submit(pickle.loads, pickle.dumps(work), pure=False)
        ahead = 4 * max(sum(self._client.nthreads().values()), 1)
        running: deque[Any] = deque()
        for block in blocks:
            running.append(self._client.submit(_run, shared, block, pure=False))
            if len(running) > ahead:
                yield self._result(running.popleft())
        while running:
            yield self._result(running.popleft())

    def steps(self, work: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
        """The result of `work` on one item after another. Only their blocks go to the cluster."""
        return list(map(work, items))

    def _result(self, future: Any) -> Any:
        """Wait for as long as the cluster has workers."""
        last_seen = time.monotonic()
        while time.monotonic() - last_seen < _SECONDS_WITHOUT_WORKERS:
            try:
                return future.result(timeout=_CONNECT_SECONDS)
            except TimeoutError:
                if self._client.nthreads():
                    last_seen = time.monotonic()
        raise ComputationError(f"The Dask cluster at {self._address} has lost all its workers.")


def _run(work: Callable[[Block], Result], block: Block) -> Result:
    from threadpoolctl import threadpool_limits

    # For good, not for this block alone: the worker's threads share the limit.
    threadpool_limits(1)
    return work(block)


def _fingerprint() -> str:
    import numpy

    hashed = hashlib.sha256(numpy.__version__.encode())
    for path in sorted(resources.LIBRARY.rglob("*.py"), key=lambda path: path.as_posix()):
        hashed.update(path.read_text(encoding="utf-8").encode())
    return hashed.hexdigest()
