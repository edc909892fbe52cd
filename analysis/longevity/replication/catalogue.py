"""Every published figure, and the computations of all papers."""

from __future__ import annotations

import csv
import importlib
import math
import pkgutil
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from longevity.core.errors import InputError
from longevity.core.published import KnownDifference, PublishedFigure
from longevity.replication.task import Replication

_HERE = Path(__file__).parent


def published() -> list[PublishedFigure]:
    """The rows of `published.csv`, none of them computed."""
    with (_HERE / "published.csv").open(encoding="utf-8", newline="") as file:
        return [
            PublishedFigure(
                row["id"],
                row["source"],
                row["what"],
                float(row["published"]),
                float(row["tolerance"]),
            )
            for row in csv.DictReader(file)
        ]


def replications() -> list[Replication]:
    """The computations of every paper."""
    return _gathered("REPLICATIONS")


def known_differences() -> list[KnownDifference]:
    """Where the papers and this library are known to differ."""
    return _gathered("KNOWN_DIFFERENCES")


def data_files(folder: Path) -> list[str]:
    """The files in `folder` that some computation reads."""
    if not folder.is_dir():
        raise InputError(f"The data folder {folder} does not exist.")
    names = {name for task in replications() for name in task.files}
    return sorted(name for name in names if (folder / name).is_file())


def replicate(
    folder: Path | None,
    tasks: Sequence[Replication] | None = None,
    starting: Callable[[Replication], object] | None = None,
) -> list[PublishedFigure]:
    """Every published figure, computed now if `folder` has the data for it."""
    present = data_files(folder) if folder else []
    figures = {figure.id: figure for figure in published()}
    for task in replications() if tasks is None else tasks:
        needs = tuple(name for name in task.files if name not in present)
        if starting and not needs:
            starting(task)
        values = {} if needs else task.compute(folder or Path())
        for name in filter(task.covers, figures):
            value = float(values.get(name, math.nan))
            computed = value if math.isfinite(value) else None
            figures[name] = replace(figures[name], computed=computed, needs=needs)
    return list(figures.values())


def _gathered(name: str) -> list[Any]:
    modules = (f"{__package__}.{module.name}" for module in pkgutil.iter_modules([str(_HERE)]))
    return [item for m in modules for item in getattr(importlib.import_module(m), name, ())]
