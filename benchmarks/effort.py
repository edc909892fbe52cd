"""The cost of one more draw of each simulation, which `longevity check` scales up.

`python -m benchmarks.effort [SETTING...]` rewrites `pipeline/effort.json`. Each chapter's notebook
runs here without its exhibits, on the example's draft, with one setting at a quarter and at half
of its default, but a thousand draws apart at least. A draw costs the slope between the two.
"""

from __future__ import annotations

import json
import sys
import time
import tracemalloc
from collections.abc import Iterator
from dataclasses import replace
from typing import Any
from unittest.mock import patch

from threadpoolctl import threadpool_limits

import longevity
from longevity.capital.today import scenario_flows
from longevity.chapters.ahead import Ahead
from longevity.chapters.plan import plan
from longevity.core import reuse
from longevity.pipeline import effort, resources, store
from longevity.study.inputs import read_inputs
from longevity.study.load import load_study
from longevity.study.schema import Study
from longevity.study.settings.base import MOST_SIMULATIONS, Section

EXAMPLE = resources.EXAMPLE / "study.yml"
_OWN_MODEL = {
    "population.bootstraps": {"model": "lee-carter"},
    "population.likelihood_bootstraps": {"model": "poisson-lee-carter", "bootstraps": 10_000},
}
_steps: dict[str, Any] = {}


class Unrecorded(Ahead):
    """An open chapter that draws nothing and writes nothing."""

    def projection(self, *, refittable: bool = False) -> Any:
        return replace(super().projection(), windows=self.load("population", "windows"))

    def cached(self, step: Any, *arguments: Any, **options: Any) -> Any:
        return reuse.cached(step, *arguments, **options)

    def close(self) -> None:
        pass


def remembered(step: Any, *arguments: Any, **options: Any) -> Any:
    """Steps that the setting does not reach are done once. Cash flows would pile up in memory."""
    if step is scenario_flows:
        return step(*arguments)
    key, _ = store.fingerprint((step, arguments, options))
    if key not in _steps:
        _steps[key] = step(*arguments, **options)
    return _steps[key]


def execute(name: str, study: Study, inputs: dict[str, object], kept: dict) -> None:
    """Run a chapter's notebook in this process."""
    cells = json.loads((resources.NOTEBOOKS / f"{name}.ipynb").read_bytes())["cells"]
    code = "\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code")
    chapter = Unrecorded(name, longevity, study, inputs, kept=kept)
    with patch("longevity.pipeline.notebook.open_chapter", return_value=chapter):
        exec(code, {})


def simulations(study: Study) -> Iterator[tuple[str, int]]:
    """Each setting that counts draws, with its default."""
    for section, settings in study:
        if isinstance(settings, Section):
            for name, field in type(settings).model_fields.items():
                counts = any(getattr(rule, "le", 0) == MOST_SIMULATIONS for rule in field.metadata)
                if counts and field.default >= 100:
                    yield f"{section}.{name}", field.default


def cost(key: str, size: int, draft: Study, inputs: dict[str, object], kept: dict) -> list[float]:
    """Seconds and peak bytes of the chapters that the setting reaches."""
    section, name = key.split(".")
    own = getattr(draft, section).model_copy(update=_OWN_MODEL.get(key, {}) | {name: size})
    study, kept = draft.model_copy(update={section: own}), dict(kept)
    if key == "models.bootstraps":  # The population's numbers are a limit to it.
        limits = dict.fromkeys(("bootstraps", "likelihood_bootstraps"), size)
        study = study.model_copy(update={"population": study.population.model_copy(update=limits)})
    tracemalloc.start()
    start = time.process_time()
    for chapter in (section, "portfolio") if key == "population.paths" else (section,):
        execute(chapter, study, inputs, kept)
    used = [time.process_time() - start, tracemalloc.get_traced_memory()[1]]
    tracemalloc.stop()
    return used


def main(keys: list[str]) -> None:
    """Measure the settings named, or all."""
    draft = load_study(EXAMPLE, quick=True)
    inputs, kept, sizes = read_inputs(draft).values, {}, dict(simulations(draft))
    sections = {key.partition(".")[0] for key in keys or sizes}
    reuse.use(remembered)
    for chapter in plan(draft, inputs, sorted(sections)).chapters:
        execute(chapter.name, draft, inputs, kept)
    costs = json.loads(effort.COSTS.read_bytes()) if keys else {}
    for key in keys or sizes:
        if key in _OWN_MODEL:
            cost(key, 4, draft, inputs, kept)  # Compiles that model's loops.
        few = sizes[key] // 4
        more = max(2 * few, few + 1000)
        less, most = (cost(key, size, draft, inputs, kept) for size in (few, more))
        slopes = (max(b - a, 0) / (more - few) for a, b in zip(less, most, strict=True))
        costs[key] = {
            unit: float(f"{slope:.2g}")
            for unit, slope in zip(("seconds", "bytes"), slopes, strict=True)
        }
        print(key, costs[key], flush=True)
    effort.COSTS.write_text(json.dumps(costs, indent=1) + "\n", encoding="utf-8")


if __name__ == "__main__":
    with threadpool_limits(1):
        main(sys.argv[1:])
