"""A process that imports everything once, and forks a copy of itself for each notebook.

Importing takes longer than most chapters' own work. The server runs no notebook itself, so each
copy starts from the same state. It serves the later runs of this process too, until the library
or the environment changes, and ends with this process. Only Linux forks: Windows cannot, and the
system libraries of macOS do not survive it.
"""

from __future__ import annotations

import atexit
import json
import os
import socket
import subprocess
import sys
import threading
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import IO

from longevity.pipeline import resources

AVAILABLE = sys.platform == "linux"

_THREAD_LIMITS = ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMEXPR")
AT_START = {
    # Blocks already fill the cores, and sums that linear algebra splits over threads would make
    # the last digits depend on their number.
    **{f"{library}_NUM_THREADS": "1" for library in _THREAD_LIMITS},
    "VECLIB_MAXIMUM_THREADS": "1",
    # Blocks reuse freed memory; without these, glibc returns it to the system each time.
    "MALLOC_MMAP_THRESHOLD_": str(2**25),
    "MALLOC_TRIM_THRESHOLD_": str(2**27),
    # The order of a set must not differ from run to run.
    "PYTHONHASHSEED": "0",
}
"""Variables that a notebook's process must have from its start, forked or not."""

_READ_ON_IMPORT = ("PYTHON", "NUMBA", "NPY", "OPENBLAS", "MPL", "LD_", "LC_", "LANG")
_SERVE = "from longevity.pipeline.execution.fork_server import serve; serve()"


class Forked:
    """One notebook's process. It ends when `stop` is called, or when this process does."""

    def __init__(self, link: socket.socket) -> None:
        self._link = link

    def wait(self) -> int:
        """Its exit status; 1 if it was killed."""
        status = b""
        with self._link, suppress(ConnectionError):
            while more := self._link.recv(1):
                status = more
        return status[0] if status else 1

    def stop(self) -> None:
        """End it, with its kernel."""
        with suppress(OSError):
            self._link.shutdown(socket.SHUT_WR)


class _Server:
    def __init__(self) -> None:
        self.conditions = _conditions()
        self.requests, theirs = socket.socketpair()
        with theirs:
            self.process = subprocess.Popen(
                [sys.executable, "-P", "-c", _SERVE],
                cwd=os.sep,
                env=os.environ | AT_START,
                stdin=theirs.fileno(),
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                start_new_session=True,
            )

    def close(self) -> None:
        """Notebooks that were asked for still start, and go on without the server."""
        self.requests.close()
        self.process.wait()


_server: _Server | None = None
_lock = threading.RLock()


def warm_up() -> None:
    """Have a server that fits the library and the environment as they are now. Does not wait."""
    global _server
    with _lock:
        if _server and (_server.process.poll() is not None or _server.conditions != _conditions()):
            _server.close()
            _server = None
        if AVAILABLE and _server is None:
            _server = _Server()


def start(
    arguments: Sequence[Path],
    folder: Path,
    variables: Mapping[str, str],
    outputs: tuple[IO[bytes], IO[bytes]],
) -> Forked:
    """Run `kernel.main(*arguments)` in `folder`, with its output and errors in `outputs`."""
    ours, theirs = socket.socketpair()
    request = [list(map(str, arguments)), str(folder.resolve()), dict(variables)]
    # If the server is gone, `wait` says that the process was killed.
    with suppress(ConnectionError):
        with _lock, theirs:
            warm_up()
            assert _server is not None
            files = [theirs.fileno(), *(file.fileno() for file in outputs)]
            socket.send_fds(_server.requests, [b"."], files)
        ours.sendall(json.dumps(request).encode() + b"\n")
    return Forked(ours)


@atexit.register
def _end() -> None:
    if _server:
        _server.process.kill()
        _server.close()


def _conditions() -> object:
    """All that a server took in as it started: variables, and the library's files."""
    variables = {
        name: text for name, text in os.environ.items() if name.startswith(_READ_ON_IMPORT)
    }
    files = {}
    for folder, inside, names in os.walk(resources.LIBRARY):
        inside[:] = (name for name in inside if name not in ("__pycache__", "_bundled"))
        for name in names:
            with suppress(OSError):
                status = os.stat(f"{folder}/{name}")  # noqa: PTH116
                files[folder, name] = status.st_mtime_ns, status.st_ctime_ns, status.st_size
    return variables, files
