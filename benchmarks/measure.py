"""What a benchmark reports, and ways to take a measurement."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from statistics import median

ROOT = Path(__file__).resolve().parents[1]
DATA = Path(os.environ.get("LONGEVITY_REFERENCE_DATA", ROOT.parent / "shared" / "data"))


@dataclass(frozen=True)
class Measurement:
    """One row of the results.

    `ours` and `theirs` are in `unit` ("s", "MB" or "%"). `theirs` is the figure of `peer`, a
    package or a baseline; it is None where that is not installed. `target` is in words, and `met`
    says whether it was reached, or is None if that could not be judged.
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


def share_of(
    work: str,
    ours: Sequence[float],
    peer: str,
    theirs: Sequence[float],
    most: float,
    unit: str = "s",
) -> Measurement:
    """The medians of some measurements, whose target is at `most` so many times the `peer`'s."""
    own, other = median(ours), median(theirs)
    seen = " against ".join(", ".join(f"{t:.1f}" for t in times) for times in (ours, theirs))
    target = f"{most:g}×; it is {own / other:.2f}×" + f" ({seen})" * (len(ours) > 1)
    return Measurement(work, own, unit, peer, other, target, own <= most * other)


@dataclass(frozen=True)
class Usage:
    """A command's wall-clock and processor time, its peak MB, and its standard error."""

    seconds: float
    processor: float
    memory: float
    messages: str


def usage(command: Sequence[str | Path], environment: Mapping[str, str] | None = None) -> Usage:
    """What a command and its children take together. Pages that they share count once."""
    import psutil

    with tempfile.TemporaryFile() as errors:
        before, start, peak, looked = os.times(), time.perf_counter(), 0, 0.0
        process = psutil.Popen(
            [str(part) for part in command],
            env=os.environ | dict(environment or {}),
            stdout=subprocess.DEVNULL,
            stderr=errors,
        )
        while process.poll() is None:
            with suppress(psutil.Error):  # A child may end between the listing and the reading.
                peak = max(peak, process.memory_info().rss)
                # Counting shared pages takes so long that doing it often would slow the command.
                if time.perf_counter() - looked > 0.5 and (children := process.children(True)):
                    looked = time.perf_counter()
                    sizes = (member.memory_full_info() for member in (process, *children))
                    peak = max(peak, sum(getattr(size, "pss", size.rss) for size in sizes))
            time.sleep(0.05)
        seconds, after = time.perf_counter() - start, os.times()
        errors.seek(0)
        messages = errors.read().decode(errors="replace")
    if process.returncode:
        sys.exit(f"{' '.join(map(str, command))} failed:\n{messages}")
    return Usage(seconds, sum(after[2:4]) - sum(before[2:4]), peak / 1e6, messages)


def time_and_memory(
    command: Sequence[str | Path], environment: Mapping[str, str] | None = None
) -> tuple[float, float]:
    """The wall-clock seconds and peak MB of `usage`."""
    used = usage(command, environment)
    return used.seconds, used.memory
