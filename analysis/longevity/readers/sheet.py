"""The table reader that every kind of input shares."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NoReturn

import numpy as np
import pandas as pd

from longevity.core.arrays import SEXES, Bools, Floats, Ints
from longevity.core.errors import InputError
from longevity.readers.source import Source

_NAMES = {"alder": "age", "kvinder": "female", "maend": "male", "mænd": "male"}
_SEX_WORDS = {"m": 0, "male": 0, "f": 1, "female": 1}


@dataclass(frozen=True, eq=False)
class Sheet:
    """A file's cells as text, indexed by line number."""

    source: Source
    cells: pd.DataFrame

    @classmethod
    def read(cls, source: Source) -> Sheet:
        """Read a comma-separated file or one of the Human Mortality Database."""
        try:
            with source.path.open(encoding="utf-8-sig", errors="replace") as file:
                first = file.readline()
            hmd = "period 1x1" in first
            if first.startswith("PK"):
                cells = pd.read_excel(source.path, dtype=str, engine="calamine").fillna("")
            else:
                cells = pd.read_csv(
                    source.path,
                    sep=r"\s+" if hmd else ";" if ";" in first else ",",
                    skiprows=2 * hmd,
                    dtype=str,
                    keep_default_na=False,
                )
        except (OSError, ValueError) as error:
            raise InputError(f"{source.path.name} cannot be read: {error}") from None
        cells.index += 4 if hmd else 2
        ours = _NAMES | {theirs.lower(): name for name, theirs in source.columns.items()}
        cells.columns = [ours.get(name.lower(), name.lower()) for name in cells.columns]
        return cls(source, cells)

    def has(self, column: str) -> bool:
        """Whether the file has this column."""
        return column in self.cells

    def refuse(self, rows: Bools, problem: str) -> NoReturn:
        """Stop at the first of `rows`."""
        raise InputError(f"{self.source.path.name}, line {self.cells.index[rows][0]}: {problem}")

    def text(self, column: str) -> pd.Series[str]:
        """A column that must be there."""
        if not self.has(column):
            raise InputError(f"{self.source.path.name} has no column {column!r}.")
        return self.cells[column].str.strip()

    def numbers(self, column: str) -> Floats:
        """A column of numbers; NaN where one is missing."""
        text = self.text(column)
        values = pd.to_numeric(text.str.replace(",", "."), errors="coerce").to_numpy(
            dtype=np.float64
        )
        wrong = ~np.isfinite(values) & ~text.isin(["", ".", "NA"]).to_numpy()
        if wrong.any():
            self.refuse(wrong, f"{column} is not a number.")
        return values

    def whole(self, column: str) -> Ints:
        """A column of whole numbers; a closing plus sign is dropped."""
        values = pd.to_numeric(self.text(column).str.rstrip("+"), errors="coerce").to_numpy(float)
        wrong = np.round(values) != values
        if wrong.any():
            self.refuse(wrong, f"{column} is not a whole number.")
        return values.astype(np.int64)

    def sexes(self) -> Ints:
        """Each row's position in `SEXES`."""
        if self.source.sex and not self.has("sex"):
            return np.full(len(self.cells), SEXES.index(self.source.sex), dtype=np.int64)
        codes = self.text("sex").str.lower().map(_SEX_WORDS)
        if codes.isna().any():
            self.refuse(codes.isna().to_numpy(), "the sex is neither male nor female.")
        return np.asarray(codes, dtype=np.int64)

    def groups(self) -> tuple[Ints, tuple[str, ...]]:
        """Each row's position among the groups, and their names in natural order."""
        text = self.text("group")
        names = sorted(text.unique(), key=lambda name: name.zfill(9) if name.isdigit() else name)
        return np.asarray(text.map({n: i for i, n in enumerate(names)}), np.int64), tuple(names)

    def part(self, rows: Bools) -> Sheet:
        """Some of the rows."""
        return Sheet(self.source, self.cells[rows])

    def long(self, axis: str, value: str) -> Sheet:
        """Columns headed by a number, as rows."""
        wide = [name for name in self.cells if str(name).isdigit()]
        keys = [name for name in self.cells if name not in wide]
        if not wide:
            return self
        return Sheet(self.source, self.cells.melt(keys, wide, axis, value, ignore_index=False))
