"""Computing a run again from its own folder, and comparing the outcome with it."""

from __future__ import annotations

import csv
import math
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from longevity.core.errors import InputError
from longevity.exhibits.formats import listing
from longevity.pipeline import manifest
from longevity.pipeline.execution.builder import Progress, silent
from longevity.pipeline.execution.previous_run import study_of
from longevity.pipeline.runs.diff import Change, software_changes
from longevity.pipeline.runs.outputs import PRESENTATION
from longevity.pipeline.runs.run import run_study
from longevity.pipeline.strays import is_stray

NEGLIGIBLE = 1e-12
"""Numbers closer than this are equal, however small they are."""


@dataclass(frozen=True)
class Recomputation:
    """How a run differs from its recomputation.

    `differences` fail the check. `added` names results that only the recomputation has.
    `identical` is whether the reports and the workbook came back to the byte.
    """

    compared: int
    differences: list[Change]
    added: list[str]
    software: list[Change]
    identical: bool


def recompute(
    run: Path,
    tolerance: float,
    *,
    own_sources: bool = False,
    jobs: int | None = None,
    progress: Progress = silent,
) -> Recomputation:
    """Build `run` again without the cache. Numbers may differ by the share `tolerance`."""
    content = manifest.read(run)
    if (edited := content.get("own_sources")) and not own_sources:
        raise InputError(
            f"The run was made with edited sources: {listing(edited)}. Recomputing it runs their "
            f"code. Read them in {run / 'sources'}, and add --own-sources if you trust them."
        )
    with tempfile.TemporaryDirectory(prefix="longevity-") as temporary:
        again = Path(temporary) / "run"
        run_study(
            study_of(run),
            again,
            engine="builtin" if content["engine"] == "builtin" else "auto",
            jobs=jobs,
            only=content["only"],
            cached=False,
            own_sources=run / "sources" if edited else None,
            progress=progress,
        )
        return compare(run, again, tolerance)


def compare(run: Path, again: Path, tolerance: float) -> Recomputation:
    """Compare the results, and the numbers behind every table and figure."""
    software = software_changes(run, again)
    old, new = manifest.results(run), manifest.results(again)
    added = sorted(new.keys() - old.keys())
    # Later code may give more results, and may rearrange its exhibits.
    same_code = not any(change.name == "code" for change in software)
    found = [
        Change(name, old.get(name), new.get(name))
        for name in sorted({*old, *added} if same_code else old)
        if not _close(old.get(name), new.get(name), tolerance)
    ]
    data = _data_files(run) | _data_files(again) if same_code else set()
    for name in sorted(data):
        found += _first_difference(name, run, again, tolerance)

    def same(name: str) -> bool:
        both = (run / name).is_file() and (again / name).is_file()
        return both and (run / name).read_bytes() == (again / name).read_bytes()

    if not software and old == new and all(map(same, data)):
        # The very same numbers and software must give the very same pages.
        drawings = sorted(
            path.relative_to(again).as_posix() for path in again.glob("figures/*.svg")
        )
        pages = (name for name in (*PRESENTATION, *drawings) if not same(name))
        found += [Change(name, "as filed", "other content") for name in pages]
    identical = all(map(same, PRESENTATION))
    return Recomputation(len(old), found, [] if same_code else added, software, identical)


def _data_files(run: Path) -> set[str]:
    paths = (path for part in ("tables", "figures") for path in run.glob(f"{part}/*.csv"))
    return {path.relative_to(run).as_posix() for path in paths if not is_stray(path.name)}


def _first_difference(name: str, run: Path, again: Path, tolerance: float) -> list[Change]:
    old, new = (list(_rows(folder / name)) for folder in (run, again))
    if list(map(len, old)) != list(map(len, new)):
        return [Change(name, *(f"{sum(map(len, rows))} cells" for rows in (old, new)))]
    for number, rows in enumerate(zip(old, new, strict=True), 1):
        for column, (was, now) in enumerate(zip(*rows, strict=True), 1):
            if not _close(was, now, tolerance):
                return [Change(f"{name}, row {number}, column {column}", was, now)]
    return []


def _rows(path: Path) -> Iterator[list[float | str]]:
    if path.is_file():
        with path.open(encoding="utf-8-sig", errors="replace", newline="") as file:
            yield from ([_number(cell) for cell in row] for row in csv.reader(file))


def _number(cell: str) -> float | str:
    try:
        return float(cell) if math.isfinite(float(cell)) else cell
    except ValueError:
        return cell


def _close(old: object, new: object, tolerance: float) -> bool:
    if isinstance(old, int | float) and isinstance(new, int | float):
        return math.isclose(old, new, rel_tol=tolerance, abs_tol=NEGLIGIBLE)
    return old == new
