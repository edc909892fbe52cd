"""The example again: unchanged, on a new curve and on a new portfolio."""

from collections.abc import Iterator

from benchmarks.measure import Measurement, share_of
from benchmarks.releases import EARLIER, changed_inputs, cold, ours, processor, seconds


def measure() -> Iterator[Measurement]:
    """Wall-clock time on all cores, rendering included."""
    firsts, then = cold()
    again = seconds(ours().run(after=first) for first in firsts)
    yield share_of("The example again, unchanged", again, "an empty cache", seconds(firsts), 0.1)
    changes = changed_inputs(ours())
    rounds = [[ours().run(option, after=first) for option in changes.values()] for first in firsts]
    for name, runs in zip(changes, zip(*rounds, strict=True), strict=True):
        peer = f"{EARLIER}, empty cache"
        yield share_of(f"Again on a new {name}", seconds(runs), peer, seconds(then), 0.2)
        yield Measurement("Its processor time", processor(runs))
