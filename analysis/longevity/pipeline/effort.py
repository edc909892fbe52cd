"""Roughly how long very large simulations take, and how much memory they need.

`effort.json` holds the cost of one draw of each setting on the example, in processor seconds and
bytes. `python -m benchmarks.effort` measures it.
"""

from __future__ import annotations

import json
import math
from collections.abc import Collection
from pathlib import Path

from longevity.models.family import LEAST_SQUARES
from longevity.study.schema import Study

COSTS = Path(__file__).with_suffix(".json")
LONG_SECONDS, LARGE_BYTES = 900, 4e9
_LEAST_BYTES = 1e9


def draws(study: Study, key: str) -> int:
    """How many draws the setting `key`, such as `capital.paths`, leads to in this study."""
    population = study.population
    if key in ("population.bootstraps", "population.likelihood_bootstraps"):
        applies = (key == "population.bootstraps") == (population.model == LEAST_SQUARES)
        return population.refits() if applies else 0
    if key == "prices.bootstrap_paths":
        return min(study.prices.bootstrap_paths, study.prices.paths)
    section, name = key.split(".")
    return int(getattr(getattr(study, section), name))


def forewarning(study: Study, chapters: Collection[str]) -> str | None:
    """Words on the time and memory of the simulations in `chapters`, if either is unusual."""
    seconds, memory = {}, {}
    for key, cost in json.loads(COSTS.read_bytes()).items():
        if key.partition(".")[0] in chapters:
            seconds[key] = draws(study, key) * cost["seconds"]
            memory[key] = draws(study, key) * cost["bytes"]
    total, peak = sum(seconds.values()), _LEAST_BYTES + max(memory.values(), default=0)
    if total < LONG_SECONDS and peak < LARGE_BYTES:
        return None
    causes = (seconds,) * (total >= LONG_SECONDS) + (memory,) * (peak >= LARGE_BYTES)
    culprits = dict.fromkeys(max(costs, key=costs.__getitem__) for costs in causes)
    time = f"{_round(total / 3600)} hours" if total >= 7200 else f"{_round(total / 60)} minutes"
    return (
        f"The simulations will take roughly {time} of processor time and {_round(peak / 1e9)} GB "
        f"of memory, above all for {' and '.join(culprits)}. That is scaled from the example, and "
        "can be out by a factor of three or more."
    )


def _round(value: float) -> str:
    """To one significant digit."""
    value = max(value, 2)
    return f"{round(value, -math.floor(math.log10(value))):,.0f}"
