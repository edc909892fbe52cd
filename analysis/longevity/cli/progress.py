"""What the commands that build a run share."""

import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager


class ProgressLines:
    """Prints a line on standard error as each step starts and ends."""

    def __init__(self) -> None:
        self._started: dict[str, float] = {}

    def __call__(self, step: str, state: str, remark: str) -> None:
        if state == "done":
            state = f"done in {time.monotonic() - self._started[step]:.1f} s"
        self._started[step] = time.monotonic()
        sys.stderr.write(f"{step:<11} {state:<17} {remark}".rstrip() + "\n")
        sys.stderr.flush()


@contextmanager
def tidy_exit() -> Iterator[None]:
    """Turn a request to terminate into an exception, so that the unfinished run is removed."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)
