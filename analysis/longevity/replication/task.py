"""A computation of some published figures, and the data it needs."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path

from longevity.core.counts import MortalityCounts
from longevity.core.published import KnownDifference
from longevity.readers.kinds.mortality import read_population

__all__ = ["KnownDifference", "Replication", "hmd_files", "read_hmd"]


@dataclass(frozen=True)
class Replication:
    """`compute` takes the data folder, and gives every row whose id matches one of `ids`.

    `ids` are shell-style patterns, and `files` are relative to the data folder.
    """

    ids: tuple[str, ...]
    files: tuple[str, ...]
    compute: Callable[[Path], dict[str, float]]

    def covers(self, name: str) -> bool:
        """Whether it computes the row with this id."""
        return any(fnmatchcase(name, pattern) for pattern in self.ids)


def hmd_files(country: str) -> tuple[str, str]:
    """A country's deaths and exposures of the Human Mortality Database."""
    return f"hmd/{country}.Deaths_1x1.txt", f"hmd/{country}.Exposures_1x1.txt"


def read_hmd(folder: Path, country: str) -> MortalityCounts:
    """Read the files that `hmd_files` names."""
    deaths, exposures = hmd_files(country)
    return read_population(deaths=folder / deaths, exposures=folder / exposures)
