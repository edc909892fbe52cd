"""The first run after installing, which also compiles the loops."""

from dataclasses import replace

from benchmarks.measure import Measurement
from benchmarks.releases import ours, scratch


def measure() -> list[Measurement]:
    """Wall-clock time on all cores."""
    used = replace(ours(), compiled=scratch() / "never-compiled").run().used
    return [Measurement("The example's first run after installing", used.seconds)]
