"""A file, and what the user says about reading it."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeAlias

from longevity.core.arrays import Sex


@dataclass(frozen=True)
class Source:
    """`columns` maps our column names to the file's; `sex` is that of a file without the column."""

    path: Path
    columns: Mapping[str, str] = field(default_factory=dict)
    sex: Sex | None = None

    @classmethod
    def of(cls, file: File) -> Source:
        """`file` as a source."""
        return file if isinstance(file, Source) else cls(Path(file))


File: TypeAlias = str | os.PathLike[str] | Source
