"""What a benchmark reports, and ways to take a measurement."""

from __future__ import annotations

import os
import subprocess
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
DATA = Path(os.environ.get("LONGEVITY_REFERENCE_DATA", ROOT.parent / "shared" / "data"))


@dataclass(frozen=True)
class Measurement:
    """One row of the results.

    `ours` and `theirs` are in `unit` ("s" or "MB"). `theirs` is the figure of `peer`, a package or
    a baseline; it is None where that is not installed. `target` is in words, and `met` says
    whether it was reached, or is None if that could not be judged.
    """

    work: str
    ours: float
    unit: str = "s"
    peer: str = ""
    theirs: float | None = None
    target: str = ""
    met: bool | None = None


def best_time(work: Callable[[], object], repeats: int = 3) -> float:
    """The least processor time of `repeats` calls, after one that compiles and warms up."""
    work()
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def time_and_memory(
    command: Sequence[str | Path], environment: Mapping[str, str] | None = None
) -> tuple[float, float]:
    """Wall-clock seconds of a command, and the peak MB of it and its children together."""
    import psutil

    start, peak = time.perf_counter(), 0
    process = psutil.Popen(
        [str(part) for part in command],
        env=os.environ | dict(environment or {}),
        stdout=subprocess.DEVNULL,
    )
    while True:
        try:
            family = [process, *process.children(recursive=True)]
            peak = max(peak, sum(member.memory_info().rss for member in family))
        except psutil.Error:
            pass  # A child ended between the listing and the reading.
        try:
            status = process.wait(timeout=0.05)
            break
        except psutil.TimeoutExpired:
            continue
    if status:
        raise subprocess.CalledProcessError(status, command)
    return time.perf_counter() - start, peak / 1e6
