"""The container of an xlsx file, whose reader holds a full rectangle and shows no error cell."""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Iterator
from pathlib import PurePosixPath
from xml.etree import ElementTree

from longevity.core.errors import InputError
from longevity.readers import limits
from longevity.readers.files.grid import ERROR, UNCOMPUTED
from longevity.readers.source import column_number

_CELL = re.compile(rb' r="([A-Z]{1,7})(\d{1,10})"[^<>]{0,80}(?<!/)>')
# A sheet with no cell this far to the right or down is within the limit of cells.
_FAR = re.compile(rb' r="[A-Z](?:[A-Z]|[7-9]\d{6}|\d{8})')
_OVERLAP = 10_000
_UNSEEN = re.compile(rb' t="e"|</f>(?:<v ?/>|<v></v>)?</c>')
_ERROR_TEXT = re.compile(rb"[^>]*>(?:<f[^>]*/>|<f[^>]*>[^<]*</f>)?<v>(#[\w/!?]{1,20})</v>")


def error_cells(data: bytes, name: str, sheet: str) -> dict[tuple[int, int], str]:
    """The text of each error, and of each formula without a value, by row and column from 0."""
    found = {}
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for block in (b for member in _members(archive, sheet) for b in _blocks(archive, member)):
            if not _may_err(block):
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


def survey(data: bytes, name: str, sheet: str) -> bool:
    """Refuse a sheet with a stray cell far from the table, and say if it may have `error_cells`."""
    suspect = False
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for member in _members(archive, sheet):
            far = False
            for block in _blocks(archive, member):
                far, suspect = far or bool(_FAR.search(block)), suspect or _may_err(block)
            if far:
                rows, letters = 0, set[bytes]()
                for block in _blocks(archive, member):
                    cells = _CELL.findall(block)
                    rows = max([rows, *(int(digits) for _, digits in cells)])
                    letters.update(column for column, _ in cells)
                columns = max((column_number(each.decode()) for each in letters), default=0)
                if rows * columns > limits.MOST_CELLS:
                    limits.require_shape(name, rows, columns)
    return suspect


def _may_err(block: bytes) -> bool:
    return b' t="e"' in block or b"</f>" in block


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
    """A member in pieces that overlap by more than a cell."""
    overlap = b""
    with archive.open(member) as file:
        while block := file.read(1 << 22):
            yield overlap + block
            overlap = block[-_OVERLAP:]
