"""A file, and what the user says about reading it."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, TypeAlias

from longevity.core.arrays import Sex

Separator: TypeAlias = Literal["comma", "semicolon", "tab", "bar", "spaces"]
Mark: TypeAlias = Literal["point", "comma"]
DateOrder: TypeAlias = Literal["day-first", "month-first"]
Unit: TypeAlias = Literal["decimal", "percent", "per-mille", "basis-points"]
Measure: TypeAlias = Literal["probabilities", "rates", "survivors"]


@dataclass(frozen=True)
class Source:
    """A file with the reading options of a study's input, under the same names.

    `columns` maps our column names to the file's, and `codes` a column's values to ours. Whatever
    is left at None is found from the file, and refused if the file does not settle it.
    """

    path: Path
    columns: Mapping[str, str | None] = field(default_factory=dict)
    sex: Sex | None = None
    codes: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    sheet: str | None = None
    encoding: str | None = None
    separator: Separator | None = None
    decimal: Mark | None = None
    date_order: DateOrder | None = None
    unit: Unit | None = None
    holds: Measure | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "path", Path(self.path))

    @classmethod
    def of(cls, file: File) -> Source:
        """`file` as a source."""
        return file if isinstance(file, Source) else cls(Path(file))

    @property
    def name(self) -> str:
        """The file's name without its folder, fit to print."""
        name = self.path.name or str(self.path)
        return name.encode("utf-8", "surrogateescape").decode("utf-8", "replace")


File: TypeAlias = str | os.PathLike[str] | Source
