"""What release 0.1 took for the work of `rerun` and `rendering`. No target rests on it."""

import shutil
from collections.abc import Iterator

from benchmarks.measure import Measurement
from benchmarks.releases import EARLIER, changed_inputs, cold, earlier


def measure() -> Iterator[Measurement]:
    """Wall-clock time on all cores."""
    first = cold()[1][0]
    for name, option in changed_inputs(earlier()).items():
        seconds = earlier().run(option, after=first).used.seconds
        work = f"In {EARLIER}: again on a new {name}"
        yield Measurement(work, seconds, "s", "an empty cache", first.used.seconds)
    if shutil.which("quarto"):
        seconds = earlier().run(after=first, engine="quarto").rendering
        work = f"In {EARLIER}: rendering with Quarto"
        yield Measurement(work, seconds, "s", "the built-in engine", first.rendering)
