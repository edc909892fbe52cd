"""The container of an xls file, whose reader trusts its sector chains and shows no error cell."""

import struct
from collections.abc import Iterator

import numpy as np

from longevity.core.arrays import Ints
from longevity.readers.files.grid import ERROR

_SPECIAL = 0xFFFFFFFA
"""Sector numbers from here up mark the end of a chain or a free sector."""
_ERRORS = {
    0: "#NULL!",
    7: "#DIV/0!",
    15: "#VALUE!",
    23: "#REF!",
    29: "#NAME?",
    36: "#NUM!",
    42: "#N/A",
}
_END, _FORMULA, _SHEET, _CONSTANT = 0x0A, 0x06, 0x85, 0x205
"""The kinds of record that are read."""
_SMALL, _SMALL_SECTOR = 4096, 64
"""A stream below this size lies in small sectors, within the root's stream."""


def error_cells(data: bytes, position: int) -> dict[tuple[int, int], str]:
    """The text of each error by row and column from 0, in the sheet at this position."""
    stream, found = _workbook_stream(data), {}
    starts = [record[:4] for kind, record in _records(stream, 0) if kind == _SHEET]
    for kind, record in _records(stream, int.from_bytes(starts[position], "little")):
        if kind == _CONSTANT and record[7]:
            found[struct.unpack_from("<HH", record)] = _ERRORS.get(record[6], ERROR)
        elif kind == _FORMULA and record[6] == 2 and record[12:14] == b"\xff\xff":
            found[struct.unpack_from("<HH", record)] = _ERRORS.get(record[8], ERROR)
    return found


def _records(stream: bytes, start: int) -> Iterator[tuple[int, bytes]]:
    while start + 4 <= len(stream):
        kind, length = struct.unpack_from("<HH", stream, start)
        if kind == _END:
            return
        yield kind, stream[start + 4 : start + 4 + length]
        start += 4 + length


def _workbook_stream(data: bytes) -> bytes:
    size, successor = 1 << data[30], sector_chains(data)

    def chain(
        sector: int, links: Ints = successor, whole: bytes = data[size:], step: int = size
    ) -> bytes:
        parts: list[bytes] = []
        while sector < len(links) and len(parts) < len(links):
            parts.append(whole[sector * step : (sector + 1) * step])
            sector = int(links[sector])
        return b"".join(parts)

    directory = chain(struct.unpack_from("<I", data, 48)[0])
    entries = [directory[start : start + 128] for start in range(0, len(directory), 128)]
    names = ("workbook\0", "book\0")
    book = next(
        e for e in entries if e[:64].decode("utf-16-le", "replace").lower().startswith(names)
    )
    first, length = struct.unpack_from("<II", book, 116)
    if length >= _SMALL:
        return chain(first)
    links = np.frombuffer(chain(struct.unpack_from("<I", data, 60)[0]), "<u4").astype(np.int64)
    return chain(first, links, chain(struct.unpack_from("<I", entries[0], 116)[0]), _SMALL_SECTOR)


def sector_chains(data: bytes) -> Ints:
    """Each sector's successor. A ValueError if a chain is a circle or a count exceeds the file."""
    (shift,) = struct.unpack_from("<H", data, 30)
    if shift not in (9, 12):
        raise ValueError("no sector size")
    size = 1 << shift
    words = np.frombuffer(data + bytes(-len(data) % size), "<u4")
    header, sectors = words[:128], words.reshape(-1, size // 4)[1:]
    if max(header[[10, 11, 16, 18]]) > len(sectors):
        raise ValueError("more sectors than the file has")
    listed, following, seen = [header[19:]], int(header[17]), set()
    while following < _SPECIAL:
        if following in seen or following >= len(sectors):
            raise ValueError("a broken list of sectors")
        seen.add(following)
        listed.append(sectors[following, :-1])
        following = int(sectors[following, -1])
    places = np.concatenate(listed)
    places = places[places < _SPECIAL]
    if len(places) > len(sectors) or np.any(places >= len(sectors)):
        raise ValueError("the file is cut short")
    successor = sectors[places].ravel().astype(np.int64)
    if np.any((successor >= len(sectors)) & (successor < _SPECIAL)):
        raise ValueError("the file is cut short")
    # Jumping twice as far each time, every sound chain soon rests on its end.
    end = len(successor)
    ahead = np.append(np.minimum(successor, end), end)
    for _ in range(end.bit_length()):
        ahead = ahead[ahead]
    if np.any(ahead != end):
        raise ValueError("a chain of sectors runs in a circle")
    return np.asarray(successor)
