"""The example from an empty cache, again unchanged, and again on another curve."""

from __future__ import annotations

import sys
import tempfile
from pathlib import Path

from benchmarks.measure import Measurement, time_and_memory


def measure() -> list[Measurement]:
    """Wall-clock time of the whole command, rendering included."""
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        (folder / "curve.csv").write_text("maturity,rate\n1,0.02\n60,0.03\n", encoding="utf-8")

        def seconds(name: str, *options: str) -> float:
            command = [sys.executable, "-m", "longevity", "run", "--out", folder / name, *options]
            return time_and_memory(command, {"LONGEVITY_CACHE": str(folder / "cache")})[0]

        cold, again = seconds("cold"), seconds("again")
        curve = seconds("curve", "--set", f"inputs.curve={folder / 'curve.csv'}")
    return [
        Measurement(
            "The whole example again, unchanged",
            again,
            peer="a cold run",
            theirs=cold,
            target="a tenth of a cold run",
            met=again <= cold / 10,
        ),
        Measurement("The whole example on another curve", curve, peer="a cold run", theirs=cold),
    ]
