"""The container of an xlsx file, whose reader holds a full rectangle and shows no error cell."""

from __future__ import annotations

import io
import re
import zipfile
from collections import deque
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import PurePosixPath
from xml.etree import ElementTree

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from longevity.core.errors import InputError
from longevity.readers import limits
from longevity.readers.files.column import truths
from longevity.readers.files.grid import ERROR, UNCOMPUTED
from longevity.readers.source import CELL_RANGE, column_number

_CELL = re.compile(rb' r="([A-Z]{1,7})(\d{1,10})"[^<>]{0,80}(?<!/)>')
# A sheet with no cell past column BZ or row 1,999,999 is within the limit of cells.
_FAR = rb' r="(?:[C-Z][A-Z]|[A-Z]{3}|[A-Z]{1,2}(?:[2-9]\d{6}|\d{8}))'
_BLOCK, _OVERLAP = 1 << 22, 10_000
_UNSEEN = re.compile(rb' t="e"|</f>(?:<v ?/>|<v></v>)?</c>')
_ERROR_TEXT = re.compile(rb"[^>]*>(?:<f[^>]*/>|<f[^>]*>[^<]*</f>)?<v>(#[\w/!?]{1,20})</v>")
_ROWS_START = re.compile(rb"<(?:\w+:)?sheetData\b")
_ROWS_END = re.compile(rb"</(?:\w+:)?sheetData>|<(?:\w+:)?sheetData ?/>")


@dataclass(frozen=True)
class Survey:
    """Whether a sheet may have `error_cells`, and its merged ranges as `Marks` has them.

    `merged` is None if the XML around the rows does not show them plainly.
    """

    may_err: bool
    merged: list[tuple[int, int, int]] | None


def error_cells(data: bytes, name: str, sheet: str) -> dict[tuple[int, int], str]:
    """The text of each error, and of each formula without a value, by row and column from 0."""
    found = {}
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for block in (b for member in _members(archive, sheet) for b in _blocks(archive, member)):
            if not _holds(block, _UNSEEN.pattern):
                continue
            for match in _UNSEEN.finditer(block):
                start = max(
                    block.rfind(tag, max(match.start() - _OVERLAP, 0), match.end())
                    for tag in (b"<c ", b":c ")
                )
                tag = block[start : block.find(b">", start) + 1]
                if start < 0 or not tag or b't="str"' in tag:
                    continue
                if not (place := re.search(rb' r="([A-Z]{1,3})(\d{1,7})"', tag)):
                    raise InputError(
                        f"{name} has error cells in the sheet {sheet!r}. Correct them."
                    )
                text = _ERROR_TEXT.match(block, start)
                shown = text[1].decode() if text else ERROR if b't="e"' in tag else UNCOMPUTED
                found[int(place[2]) - 1, column_number(place[1].decode()) - 1] = shown
    return found


def survey(data: bytes, name: str, sheet: str) -> Survey:
    """Look through a sheet, and refuse it if a stray cell lies far from the table."""
    may_err, merged = False, None
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = _members(archive, sheet)
        for member in members:
            far, first, last = False, b"", deque[bytes](maxlen=2)
            for block in _blocks(archive, member):
                first = first or block
                last.append(block)
                if _holds(block, _FAR + b"|" + _UNSEEN.pattern):
                    far = far or _holds(block, _FAR)
                    may_err = may_err or _holds(block, _UNSEEN.pattern)
            if far:
                _require_near(archive, member, name)
            if first and len(members) == 1:
                merged = _merged(first, last.popleft() + b"".join(b[_OVERLAP:] for b in last))
    return Survey(may_err, merged)


def _require_near(archive: zipfile.ZipFile, member: str, name: str) -> None:
    rows, letters = 0, set[bytes]()
    for block in _blocks(archive, member):
        cells = _CELL.findall(block)
        rows = max([rows, *(int(digits) for _, digits in cells)])
        letters.update(column for column, _ in cells)
    columns = max((column_number(each.decode()) for each in letters), default=0)
    if rows * columns > limits.MOST_CELLS:
        limits.require_shape(name, rows, columns)


def _merged(opening: bytes, ending: bytes) -> list[tuple[int, int, int]] | None:
    """The ranges over several rows, from the two ends of a sheet's XML."""
    start = _ROWS_START.search(opening)
    end = _ROWS_END.search(ending, max(ending.rfind(b"sheetData") - _OVERLAP, 0))
    if not (start and end):
        return None
    try:
        rowless = ElementTree.fromstring(opening[: start.start()] + ending[end.end() :])
    except (ElementTree.ParseError, LookupError, ValueError):  # Or in an encoding unknown to it.
        return None
    merged = []
    for element in rowless.iterfind(".//{*}mergeCell"):
        cells = CELL_RANGE.fullmatch(element.get("ref", ""))
        if not (cells and cells[4]):
            return None
        if (last := int(cells[4]) - 1) > (first := int(cells[2]) - 1):
            merged.append((first, last, column_number(cells[1]) - 1))
    return merged


def _holds(block: bytes, pattern: bytes) -> bool:
    """Arrow looks for all alternatives in one pass, and lets go of the interpreter's lock."""
    buffers = [None, pa.py_buffer(np.array([0, len(block)], np.int32)), pa.py_buffer(block)]
    whole = pa.Array.from_buffers(pa.binary(), 1, buffers)
    return bool(truths(pc.match_substring_regex(whole, pattern))[0])


def _members(archive: zipfile.ZipFile, sheet: str) -> list[str]:
    """The member that holds a sheet; every member, if the workbook does not make that plain."""

    def elements(member: str) -> list[dict[str, str]]:
        tree = ElementTree.fromstring(archive.read(member))
        return [{k.rpartition("}")[2]: v for k, v in each.items()} for each in tree.iter()]

    try:
        ids = {each.get("id") for each in elements("xl/workbook.xml") if each.get("name") == sheet}
        links = elements("xl/_rels/workbook.xml.rels")
        files = {PurePosixPath(e["Target"]).name for e in links if e.get("Id", "") in ids}
    except (KeyError, ElementTree.ParseError):
        files = set()
    members = archive.namelist()
    return [member for member in members if PurePosixPath(member).name in files] or members


def _blocks(archive: zipfile.ZipFile, member: str) -> Iterator[bytes]:
    """A member in pieces that overlap by more than a cell. Each is unpacked ahead of its use."""
    overlap = b""
    with archive.open(member) as file, ThreadPoolExecutor(1) as ahead:
        coming = ahead.submit(file.read, _BLOCK)
        while block := coming.result():
            coming = ahead.submit(file.read, _BLOCK)
            yield overlap + block
            overlap = block[-_OVERLAP:]
