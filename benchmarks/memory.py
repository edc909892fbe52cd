"""Peak memory of both SCRs on the example's default model, as the scenarios grow fivefold."""

import sys
from collections.abc import Iterator

from benchmarks.measure import Measurement, time_and_memory

FEW, MANY = 20_000, 100_000


def measure() -> Iterator[Measurement]:
    """Each in a process of its own."""
    for method in ("Run-off", "One-year"):
        command = [sys.executable, "-m", "benchmarks.memory", method]
        few, many = (time_and_memory([*command, str(paths)])[1] for paths in (FEW, MANY))
        work, flat = f"{method} SCR: peak memory, {MANY:,} scenarios", many <= 1.1 * few
        yield Measurement(work, many, "MB", f"{FEW:,} scenarios", few, "flat (within 10%)", flat)


if __name__ == "__main__":
    from benchmarks.errors import CURVE, METHODS, PORTFOLIO, projected

    projection = projected(1, paths=128)
    print(METHODS[sys.argv[1]](PORTFOLIO, projection, CURVE, scenarios=int(sys.argv[2])).scr)
