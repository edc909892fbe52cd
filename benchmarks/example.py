"""The whole example beside release 0.1's: from an empty cache, and its Monte Carlo errors."""

import csv
import json
import math
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measure import Measurement, share_of
from benchmarks.releases import EARLIER, cold, processor, seconds

_FIGURES = {
    "run_off.scr": "the run-off SCR",
    "run_off.risk_margin": "its risk margin",
    "one_year.scr": "the one-year SCR",
    "one_year.risk_margin": "its risk margin",
}
_TABLES = {"models-result": "models", "capital-sensitivities": "sensitivities"}


def errors(run: Path) -> Iterator[tuple[str, float, float]]:
    """Each figure's name, its Monte Carlo error in percent, and the target for that."""
    results = json.loads((run / "results.json").read_bytes())["results"]
    for key, name in _FIGURES.items():
        share = results[f"capital.{key}_error"] / results[f"capital.{key}"]
        yield f"Monte Carlo error of {name}", 100 * share, 0.5
    for table, name in _TABLES.items():
        with (run / "tables" / f"{table}.csv").open(encoding="utf-8-sig", newline="") as file:
            header, *rows = csv.reader(file)
        shares = [
            # A sensitivity is a change from the study's own figure.
            float(row[j + 1]) / (float(row[j]) + ("fraction" in title))
            for j, title in enumerate(header[:-1])
            if title.startswith(("Run-off", "One-year")) and "Monte Carlo" in header[j + 1]
            for row in rows
            if row[j] and row[j + 1]
        ]
        yield f"The largest in the table of {name}", 100 * max(shares, default=math.nan), 1.5


def measure() -> Iterator[Measurement]:
    """Wall-clock time on all cores, rendering included."""
    today, earlier = cold()
    yield share_of("The example, empty cache", seconds(today), EARLIER, seconds(earlier), 0.6)
    yield Measurement("Its processor time", processor(today), "s", EARLIER, processor(earlier))
    now, then, memory = today[0], earlier[0], max(run.used.memory for run in today)
    yield Measurement("Its memory", memory, "MB", EARLIER, then.used.memory, "2 GB", memory <= 2000)
    for (name, error, most), (_, was, _) in zip(
        errors(now.folder), errors(then.folder), strict=True
    ):
        yield Measurement(name, error, "%", EARLIER, was, f"{most}%", error <= most)
