"""A draft of the example from an empty cache, beside release 0.1's."""

from collections.abc import Iterator

from benchmarks.measure import Measurement, share_of
from benchmarks.releases import EARLIER, in_turn, processor, seconds


def measure() -> Iterator[Measurement]:
    """Wall-clock time on all cores, rendering included."""
    now, then = in_turn("--quick")
    work = "The example with `--quick`, empty cache"
    yield share_of(work, seconds(now), EARLIER, seconds(then), 0.6)
    yield Measurement("Its processor time", processor(now), "s", EARLIER, processor(then))
