"""Building a study's report, and opening one that was built."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from longevity.api.arguments import whole
from longevity.core.shown import Shown, frame
from longevity.pipeline import manifest
from longevity.publish.engines import EngineName

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, eq=False, repr=False)
class Run(Shown):
    """A finished run: its `folder`, its `id`, and the `results` of its results.json by key."""

    folder: Path
    id: str
    results: dict[str, float | str]

    _shown = ("id", "folder")

    def to_frame(self) -> DataFrame:
        """A row for each result."""
        return frame(key=list(self.results), value=list(self.results.values()))


def open_run(folder: str | os.PathLike[str]) -> Run:
    """The run in `folder`, whichever release wrote it. `longevity verify` checks its files."""
    path = Path(folder)
    return Run(path, manifest.read(path)["id"], manifest.results(path))


def run_study(
    study: str | os.PathLike[str],
    out: str | os.PathLike[str] | None = None,
    *,
    settings: Mapping[str, Any] | None = None,
    quick: bool = False,
    only: Sequence[str] = (),
    engine: EngineName = "auto",
    jobs: int | None = None,
) -> Run:
    """Build the report of the file `study`, as `longevity run` does.

    `settings` change the study as `--set` does, such as {"valuation.shock": 0.25}.
    """
    from longevity.pipeline.runs import run
    from longevity.study.load import load_study

    changes = [f"{key}={_as_typed(value)}" for key, value in (settings or {}).items()]
    finished = run.run_study(
        load_study(study, changes, quick=quick),
        None if out is None else Path(out),
        engine=engine,
        jobs=None if jobs is None else whole("jobs", jobs, 1),
        only=[only] if isinstance(only, str) else only,
    )
    return open_run(finished.folder)


def _as_typed(value: object) -> str:
    """A setting as one would type it after `--set KEY=`."""
    if value is None or isinstance(value, bool | list | tuple | dict):
        return json.dumps(value, default=str)
    return str(value)
