"""The model by class on a panel of 660,000 people over 15 years, with 200 bootstraps."""

from __future__ import annotations

import os
import sys

from benchmarks.measure import ROOT, Measurement, time_and_memory

PEOPLE, BOOTSTRAPS = 660_000, 200
MOST_SECONDS, MOST_MB = 60, 2000


def work() -> None:
    """Generate the synthetic panel, fit it and bootstrap it."""
    import longevity
    from longevity.experience.groups.fitting import Design, fit_groups
    from longevity.experience.groups.synthetic import synthetic_panel

    population = longevity.read_population(ROOT / "data" / "population.csv")
    panel = synthetic_panel(population, PEOPLE, seed=1)
    fit = fit_groups(panel, population, Design(), bootstraps=BOOTSTRAPS, seed=1).sexes["male"]
    assert (fit.people, len(fit.counts.years), fit.process.replicates) == (PEOPLE, 15, BOOTSTRAPS)


def measure() -> list[Measurement]:
    """Time and peak memory of a process of its own, imports included."""
    command = [sys.executable, "-c", "from benchmarks.panel import work; work()"]
    paths = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))
    seconds, memory = time_and_memory(command, {"PYTHONPATH": paths})
    name = f"Panel of {PEOPLE:,} people over 15 years, {BOOTSTRAPS} bootstraps"
    return [
        Measurement(name, seconds, target=f"{MOST_SECONDS} s", met=seconds <= MOST_SECONDS),
        Measurement(f"{name}: memory", memory, "MB", target="2 GB", met=memory <= MOST_MB),
    ]
