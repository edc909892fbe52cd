"""A check of the container of an xlsx file, whose reader holds a sheet as a full rectangle."""

from __future__ import annotations

import re
import zipfile
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from xml.etree import ElementTree

from longevity.core.errors import InputError
from longevity.readers import limits

_CELL = re.compile(rb' r="([A-Z]{1,7})(\d{1,10})"[^<>]{0,80}(?<!/)>')
# A sheet with no cell this far to the right or down is within the limit of cells.
_FAR = re.compile(rb' r="[A-Z](?:[A-Z]|[7-9]\d{6}|\d{8})')


def require_workbook(path: Path, name: str) -> None:
    """Refuse an archive that is too large unpacked, or is no workbook."""
    with zipfile.ZipFile(path) as archive:
        members = archive.infolist()
    limits.require_bytes(f"{name}, unpacked,", sum(member.file_size for member in members))
    if not any(member.filename.lower() == "xl/workbook.xml" for member in members):
        raise InputError(
            f"{name} is a zip archive, but no xlsx workbook. Unpack it, or save it as xlsx."
        )


def require_bounded(path: Path, name: str, sheet: str) -> None:
    """Refuse a sheet in which a stray cell with content lies far from the table."""
    with zipfile.ZipFile(path) as archive:
        for member in _members(archive, sheet):
            if any(map(_FAR.search, _blocks(archive, member))):
                rows, letters = 0, set[bytes]()
                for block in _blocks(archive, member):
                    cells = _CELL.findall(block)
                    rows = max([rows, *(int(digits) for _, digits in cells)])
                    letters.update(column for column, _ in cells)
                columns = max(map(_position, letters), default=0)
                if rows * columns > limits.MOST_CELLS:
                    limits.require_shape(name, rows, columns)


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
    """A member in pieces that overlap by more than a cell's tag."""
    overlap = b""
    with archive.open(member) as file:
        while block := file.read(1 << 22):
            yield overlap + block
            overlap = block[-128:]


def _position(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(letters[::-1]))
