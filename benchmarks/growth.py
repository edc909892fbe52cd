"""`longevity value` on up to ten million policies: time and memory must grow in line."""

from collections.abc import Iterator
from itertools import pairwise

from benchmarks.measure import Measurement, share_of
from benchmarks.policies import valued
from benchmarks.releases import ours

SIZES = (100_000, 1_000_000, 10_000_000)


def measure() -> Iterator[Measurement]:
    """Ten times the rows may take ten times the time and memory."""
    for form in ("plain CSV", "Parquet"):
        used = {count: valued(ours(), form, count) for count in SIZES}
        for (few, less), (many, more) in pairwise(used.items()):
            name, fewer = f"{many:,} policies, {form}", f"{few:,} policies"
            yield share_of(name, [more.seconds], fewer, [less.seconds], many / few)
            yield share_of("Its memory", [more.memory], fewer, [less.memory], many / few, "MB")
