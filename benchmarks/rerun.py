"""The example again: unchanged, on a new curve and on a new portfolio."""

from collections.abc import Iterator

from benchmarks.measure import Measurement, share_of
from benchmarks.releases import EARLIER, changed_inputs, cold, earlier, ours


def measure() -> Iterator[Measurement]:
    """Wall-clock time on all cores, rendering included."""
    first, then = cold(ours()), cold(earlier())
    again = ours().run(after=first).used.seconds
    yield share_of("The example again, unchanged", again, "an empty cache", first.used.seconds, 0.1)
    for name, option in changed_inputs(ours()).items():
        used = ours().run(option, after=first).used
        yield share_of(
            f"Again on a new {name}",
            used.seconds,
            f"{EARLIER}, empty cache",
            then.used.seconds,
            0.2,
        )
        yield Measurement("Its processor time", used.processor)
