"""This release and release 0.1, each as a command that builds its own example."""

from __future__ import annotations

import atexit
import compileall
import io
import os
import re
import shutil
import subprocess
import sys
import tarfile
import tempfile
import tomllib
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from statistics import median

from benchmarks.measure import ROOT, Usage, usage

EARLIER, EARLIER_COMMIT = "release 0.1", "de7f950"
ROUNDS = 3


@cache
def scratch() -> Path:
    """A temporary folder for all benchmarks of this process."""
    folder = Path(tempfile.mkdtemp(prefix="longevity-benchmark-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


def lasting() -> Path:
    """For what takes long to prepare. LONGEVITY_BENCHMARK_FOLDER keeps it for the next time."""
    folder = Path(os.environ.get("LONGEVITY_BENCHMARK_FOLDER") or scratch()).absolute()
    folder.mkdir(parents=True, exist_ok=True)
    return folder


@dataclass(frozen=True)
class Run:
    """A finished run's folder, what it took, and the cache that it left."""

    folder: Path
    used: Usage
    cache: Path

    @property
    def rendering(self) -> float:
        """The seconds from the chapters' results to the report."""
        return float(re.findall(r"^report +done in ([\d.]+) s", self.used.messages, re.M)[-1])


@dataclass(frozen=True)
class Release:
    """The sources in `root`, with their compiled loops in `compiled`."""

    root: Path
    compiled: Path

    def command(self, *arguments: str | Path, cache: Path | None = None) -> Usage:
        """Call `longevity`."""
        paths = [str(self.root / "analysis"), *filter(None, [os.environ.get("PYTHONPATH")])]
        places = {"PYTHONPATH": os.pathsep.join(paths), "NUMBA_CACHE_DIR": str(self.compiled)}
        places["LONGEVITY_CACHE"] = str(cache or scratch())
        return usage([sys.executable, "-P", "-m", "longevity", *arguments], places)

    def run(self, *options: str, after: Run | None = None, engine: str = "builtin") -> Run:
        """Build the example, with an empty cache or with the one that `after` left."""
        folder = Path(tempfile.mkdtemp(dir=scratch()))
        out, cache = folder / "run", after.cache if after else folder / "cache"
        used = self.command("run", "--engine", engine, "--out", out, *options, cache=cache)
        return Run(out, used, cache)


def _installed(root: Path, compiled: str) -> Release:
    compileall.compile_dir(root / "analysis", quiet=1)  # As pip does.
    return Release(root, lasting() / compiled)


@cache
def ours() -> Release:
    """The sources at hand."""
    return _installed(ROOT, "compiled")


@cache
def earlier() -> Release:
    """Release 0.1, from this repository's history. It runs on the packages at hand."""
    if not (root := lasting() / EARLIER_COMMIT).exists():
        made = subprocess.run(["git", "archive", EARLIER_COMMIT], cwd=ROOT, capture_output=True)
        if made.returncode:
            sys.exit(
                f"{EARLIER} needs a clone with the commit {EARLIER_COMMIT}: git fetch --unshallow"
            )
        with tarfile.open(fileobj=io.BytesIO(made.stdout)) as archive:
            archive.extractall(root, filter="data")
    # Its report names the packages that it requires, which it would look up under today's release.
    project = tomllib.loads((root / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    lines = ["Metadata-Version: 2.1", f"Name: {project['name']}", "Version: 0.1.0"]
    lines += (f"Requires-Dist: {each}" for each in project["dependencies"])
    (about := root / "analysis" / "longevity_report-0.1.0.dist-info").mkdir(exist_ok=True)
    (about / "METADATA").write_text("\n".join(lines) + "\n", encoding="utf-8")
    return _installed(root, f"compiled-{EARLIER_COMMIT}")


@cache
def warmed(release: Release) -> Release:
    """The release once a draft has compiled its loops. Release 0.1 never needs that twice."""
    sign = release.compiled / "warmed"
    if not sign.exists() or release.root == ROOT:
        release.run("--quick")
        sign.touch()
    return release


def in_turn(*options: str) -> tuple[tuple[Run, ...], tuple[Run, ...]]:
    """Runs of this release and of release 0.1 with an empty cache, on all cores.

    They take turns, since a machine's speed wanders.
    """
    releases = warmed(ours()), warmed(earlier())
    now, then = zip(
        *([each.run(*options) for each in releases] for _ in range(ROUNDS)), strict=True
    )
    return now, then


@cache
def cold() -> tuple[tuple[Run, ...], tuple[Run, ...]]:
    """`in_turn` for the whole example."""
    return in_turn()


def seconds(runs: Iterable[Run]) -> list[float]:
    """Each one's wall-clock time."""
    return [run.used.seconds for run in runs]


def processor(runs: Iterable[Run]) -> float:
    """Their median processor time."""
    return median(run.used.processor for run in runs)


def changed_inputs(release: Release) -> dict[str, str]:
    """By input, an option that changes it: rates 0.2 points higher, and 1% fewer rows."""
    folder, example = Path(tempfile.mkdtemp(dir=scratch())), release.root / "data"
    header, *rows = (example / "curve.csv").read_text(encoding="utf-8").splitlines()
    points = (map(float, row.split(",")) for row in rows)
    curve = [header, *(f"{term:g},{factor / 1.002**term:.6f}" for term, factor in points)]
    rows = (example / "portfolio.csv").read_text(encoding="utf-8").splitlines()
    files = {"curve": curve, "portfolio": [row for n, row in enumerate(rows) if n % 100 != 99]}
    for name, lines in files.items():
        (folder / f"{name}.csv").write_text("\n".join(lines) + "\n", encoding="utf-8")
    return {name: f"--set=inputs.{name}.path={folder / name}.csv" for name in files}
