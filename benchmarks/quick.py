"""A draft of the example from an empty cache, beside release 0.1's."""

from collections.abc import Iterator

from benchmarks.measure import Measurement, share_of
from benchmarks.releases import EARLIER, earlier, ours, warmed


def measure() -> Iterator[Measurement]:
    """Wall-clock time on all cores, rendering included."""
    now, then = (warmed(release).run("--quick").used for release in (ours(), earlier()))
    yield share_of(
        "The example with `--quick`, empty cache", now.seconds, EARLIER, then.seconds, 0.6
    )
    yield Measurement("Its processor time", now.processor, "s", EARLIER, then.processor)
