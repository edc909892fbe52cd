"""The whole example from nothing: no cached results, both formats, all cores."""

import sys
import tempfile
from pathlib import Path

from benchmarks.measure import Measurement, time_and_memory


def build(*options: str, compiled: Path) -> tuple[float, float]:
    """Seconds and peak MB of one run; Numba keeps its compiled loops in `compiled`."""
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "longevity", "run", "--engine", "builtin", *options]
        places = {"LONGEVITY_CACHE": f"{folder}/cache", "NUMBA_CACHE_DIR": str(compiled)}
        return time_and_memory([*command, "--out", f"{folder}/run"], places)


def measure() -> list[Measurement]:
    """The first run after installation, which compiles; then a full run and a draft."""
    with tempfile.TemporaryDirectory() as folder:
        first, _ = build(compiled=Path(folder))
        full, memory = build(compiled=Path(folder))
        draft, _ = build("--quick", compiled=Path(folder))
    return [
        Measurement("The example, empty cache, two cores", full, target="120 s", met=full <= 120),
        Measurement("Its peak memory", memory, "MB", target="2 GB", met=memory <= 2000),
        Measurement("The same with `--quick`", draft, target="45 s", met=draft <= 45),
        Measurement("The first full run after installing, which also compiles", first),
    ]
