"""A column of cells, held by Arrow so that a million rows cost no Python objects."""

from __future__ import annotations

import unicodedata
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from longevity.core.arrays import Bools, Floats, Ints

_CELLS_A_TASK = 250_000
_SAMPLE = 1000
_MISSING = r"^(|\.{1,3}|:|-|–|—|#?n/?a|n\.a\.|nan|null|none|<na>|n\.?v\.?t\.?)$"


@dataclass(frozen=True, eq=False)
class Column:
    """Every cell as trimmed text.

    `stored` has the value of each cell that a workbook or Parquet file holds as a number, and NaN
    elsewhere. No decimal mark needs to be found for those.
    """

    text: Any
    stored: Floats | None = None

    @classmethod
    def of(cls, cells: Any, stored: Floats | None = None) -> Column:
        """From an Arrow array of text."""
        if isinstance(cells, pa.ChunkedArray):
            cells = cells.combine_chunks()
        return cls(pc.utf8_trim_whitespace(cells), stored)

    @classmethod
    def joined(cls, parts: Sequence[Column]) -> Column:
        """Columns one under the other."""
        text = pa.concat_arrays([part.text for part in parts])
        if all(part.stored is None for part in parts):
            return cls(text)
        stored = [np.full(len(p), np.nan) if p.stored is None else p.stored for p in parts]
        return cls(text, np.concatenate(stored))

    def __len__(self) -> int:
        return len(self.text)

    def __getitem__(self, row: int) -> str:
        return str(self.text[int(row)].as_py())

    def take(self, rows: Ints) -> Column:
        """The cells at these positions."""
        stored = None if self.stored is None else self.stored[rows]
        return Column(self.text.take(positions(rows)), stored)

    def mapped(self, change: Callable[[str], str]) -> Column:
        """The column with each different text changed. It is itself if none changes."""
        codes, texts = self.distinct
        changed = [change(text) for text in texts]
        if changed == texts:
            return self
        kept = np.array([old == new for old, new in zip(texts, changed, strict=True)])[codes]
        stored = None if self.stored is None else np.where(kept, self.stored, np.nan)
        return Column(strings(changed).take(positions(codes)), stored)

    def starts_with(self, start: str) -> Bools:
        """Cells that begin so, which is far cheaper to see than a pattern."""
        return truths(pc.starts_with(self.text, start))

    def matches(self, pattern: str) -> Bools:
        """Cells in which a regular expression occurs, in any case."""
        if self.repeats:
            codes, words = self.numbered()
            return np.asarray(matches(words, pattern)[codes])
        return matches(self.text, pattern)

    @cached_property
    def repeats(self) -> bool:
        """Whether a long column begins with few different texts, which are then searched once."""
        return len(self) > 10 * _SAMPLE and len(pc.unique(self.text[:_SAMPLE])) < _SAMPLE / 5

    @cached_property
    def all_stored(self) -> bool:
        """Whether the file holds every cell as a number, so that none can be a word."""
        return self.stored is not None and not np.isnan(self.stored).any()

    @property
    def ascends(self) -> bool:
        """Whether it holds ever higher numbers, which is the cheapest proof that none recurs."""
        return self.stored is not None and bool(np.all(self.stored[1:] > self.stored[:-1]))

    @cached_property
    def empty(self) -> Bools:
        """Cells with nothing in them."""
        return np.asarray(view(pc.binary_length(self.text), np.int32) == 0)

    @cached_property
    def missing(self) -> Bools:
        """Cells that are empty, or hold a usual sign for a missing value."""
        if self.repeats:
            return self.matches(_MISSING)
        # Most cells end in a digit, which is far cheaper to see.
        rows = np.flatnonzero(~truths(pc.ascii_is_decimal(pc.utf8_slice_codeunits(self.text, -1))))
        missing = np.zeros(len(self), np.bool_)
        missing[rows] = matches(self.text.take(positions(rows)), _MISSING)
        return missing

    @cached_property
    def distinct(self) -> tuple[Ints, list[str]]:
        """Each cell's position among the different texts, and those in order of appearance."""
        codes, words = self.numbered()
        return codes, [unicodedata.normalize("NFC", word) for word in words.to_pylist()]

    def numbered(self) -> tuple[Ints, Any]:
        """As `distinct`, for a column of too many different texts to list."""
        return self._numbered

    @cached_property
    def _numbered(self) -> tuple[Ints, Any]:
        encoded = self.text.dictionary_encode()
        return view(encoded.indices, np.int32).astype(np.int64), encoded.dictionary


# Arrow's own conversions to and from NumPy and Python import pandas, which takes longer than
# reading most files. These go through the buffers instead.


def strings(cells: Sequence[str]) -> Any:
    """Python texts as an Arrow array."""
    if (joined := "".join(cells)).isascii():
        lengths, data = map(len, cells), joined.encode()
    else:
        encoded = [cell.encode("utf-8", "replace") for cell in cells]
        lengths, data = map(len, encoded), b"".join(encoded)
    offsets = np.zeros(len(cells) + 1, np.int32)
    np.cumsum(np.fromiter(lengths, np.int32, len(cells)), out=offsets[1:])
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(data)]
    return pa.Array.from_buffers(pa.string(), len(cells), buffers)


def positions(rows: Ints) -> Any:
    """NumPy positions as an Arrow array."""
    data = pa.py_buffer(np.ascontiguousarray(rows, dtype=np.int64))
    return pa.Array.from_buffers(pa.int64(), len(rows), [None, data])


def view(array: Any, kind: type[np.generic]) -> Any:
    """An Arrow array of numbers as a NumPy one. A null gives an arbitrary value."""
    if len(array) == 0:
        return np.zeros(0, kind)
    return np.frombuffer(array.buffers()[1], kind, len(array) + array.offset)[array.offset :]


def truths(array: Any) -> Bools:
    """An Arrow array of truth values as a NumPy one."""
    return np.asarray(view(array.cast(pa.uint8()), np.uint8) > 0)


def matches(text: Any, pattern: str) -> Bools:
    """Texts in which a regular expression occurs, in any case."""

    def search(part: Any) -> Bools:
        return truths(pc.match_substring_regex(part, pattern, ignore_case=True))

    if len(text) <= _CELLS_A_TASK:
        return search(text)
    parts = (text.slice(start, _CELLS_A_TASK) for start in range(0, len(text), _CELLS_A_TASK))
    with ThreadPoolExecutor() as pool:  # Arrow lets go of the interpreter's lock.
        return np.concatenate(list(pool.map(search, parts)))
