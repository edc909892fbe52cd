"""5,000 paths of Plat's model over 50 years, to death rates, beside pystmomo.

Both sides start from their own fit to Dutch men, estimate the processes and produce every rate.
Ours are drawn block by block and added up; pystmomo returns them as one array. Memory is the peak
of a process of its own, with imports and the fit.
"""

import os
import sys
from collections.abc import Callable
from importlib.util import find_spec

import numpy as np

from benchmarks.fits import against, peer_fit
from benchmarks.measure import DATA, ROOT, Measurement, best_time, time_and_memory
from longevity.core.blocks import split
from longevity.core.counts import MortalityCounts
from longevity.models.maximum_likelihood import fit_model
from longevity.projection.family.models import simulator_of
from longevity.projection.scenarios import BLOCK_PATHS
from longevity.replication.task import hmd_files, read_hmd

PATHS, YEARS = 5000, 50


def dutch_men() -> MortalityCounts:
    """Plat's Dutch data."""
    return read_hmd(DATA, "NLD").select(sex="male", ages=(20, 90), years=(1951, 2005))


def ours(paths: int) -> Callable[[], object]:
    """Fit, and give the work to be timed."""
    fit = fit_model("plat", dutch_men())

    def simulate() -> object:
        simulator, blocks = simulator_of(fit), split(paths, BLOCK_PATHS, seed=1)
        total = np.zeros(())
        for block in blocks:
            rates = simulator.log_rates(block, YEARS)
            total = total + np.exp(rates, out=rates).sum(axis=3)
        return total

    return simulate


def theirs(paths: int) -> Callable[[], object]:
    """The same for pystmomo."""
    from pystmomo import simulate

    fit = peer_fit("plat", dutch_men())
    return lambda: simulate(fit, paths, YEARS, seed=1)


def peak(side: str, paths: int) -> float:
    """Megabytes that one side needs."""
    command = [sys.executable, "-m", "benchmarks.paths", side, str(paths)]
    return time_and_memory(command, {"PYTHONPATH": os.pathsep.join([str(ROOT), *sys.path])})[1]


def measure() -> list[Measurement]:
    """Time and memory; nothing without the Human Mortality Database's files."""
    if not all((DATA / name).exists() for name in hmd_files("NLD")):
        print(f"paths: skipped, as {DATA} lacks {' and '.join(hmd_files('NLD'))}.", file=sys.stderr)
        return []
    work = f"{PATHS:,} Plat paths x {YEARS} years, to rates"
    speed = against(
        work, best_time(ours(PATHS)), "pystmomo", lambda: best_time(theirs(PATHS), 1), 4
    )
    small, large = peak("ours", PATHS), peak("ours", 10 * PATHS)
    peer = peak("theirs", PATHS) if find_spec("pystmomo") else None
    met = None if peer is None else small <= peer / 3
    flat = large < 1.1 * small
    return [
        speed,
        Measurement(f"{work}: peak memory", small, "MB", "pystmomo", peer, "a third", met),
        Measurement(
            f"The same, {10 * PATHS:,} paths", large, "MB", f"{PATHS:,} paths", small, "flat", flat
        ),
    ]


if __name__ == "__main__":
    {"ours": ours, "theirs": theirs}[sys.argv[1]](int(sys.argv[2]))()
