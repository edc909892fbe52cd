"""Format 2's default model: from Dutch deaths and exposures to 1,000 closed tables of 20 years."""

import sys

import longevity
from benchmarks.measure import DATA, Measurement, best_time
from longevity.replication.task import hmd_files, read_hmd

PATHS, YEARS, MOST_SECONDS = 1000, 20, 2.0


def measure() -> list[Measurement]:
    """The processor time of the fit and the paths together."""
    if not all((DATA / name).exists() for name in hmd_files("NLD")):
        print(f"default_model: skipped, as {DATA} lacks the Dutch data.", file=sys.stderr)
        return []
    counts = read_hmd(DATA, "NLD")
    seconds = best_time(lambda: longevity.project(counts, seed=1, horizon=YEARS).sample(PATHS))
    work = f"State-space fit and {PATHS:,} paths of {YEARS} years, both sexes, ages 0-120"
    return [Measurement(work, seconds, target=f"{MOST_SECONDS:g} s", met=seconds <= MOST_SECONDS)]
