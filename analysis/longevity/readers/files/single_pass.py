"""Sparing the xlsx reader its second pass over a long sheet.

After a sheet's cells, python-calamine always parses the sheet again, up to the first list of merged
ranges. That list follows the cells, so the search takes over a third of the time. An empty list at
the very start ends it at once. `archive.survey` reads the true one, from the file as it came.
"""

from __future__ import annotations

import io
import re
import struct
import zipfile
import zlib

_LONG_BYTES = 5_000_000
_SHEET = re.compile(r"xl/worksheets/[^/]+\.xml")
# The digits make its CRC-32 zero, so a member that begins with it keeps its checksum.
_NO_RANGES = b"<mergeCells/><!--613571377722-->"
# A member's own header: mark, flags, method, time, day, checksum, sizes, and two lengths.
_HEADER = struct.Struct("<4s2xHHHHIIIHH")
_SIZES_FOLLOW, _HARMLESS_FLAGS = 0x8, 0x80E


def without_merged_ranges(data: bytes) -> bytes | None:
    """The workbook with an empty list of ranges before each sheet.

    Nothing is unpacked: deflated blocks may be put in front of others. The result is None if no
    sheet is long, or if the archive has an oddity that a copy would hide from the reader.
    """
    with zipfile.ZipFile(io.BytesIO(data)) as old:
        members = old.infolist()
    long = any(_is_sheet(member) and member.file_size > _LONG_BYTES for member in members)
    if not long or len({member.filename for member in members}) < len(members):
        return None
    packer = zlib.compressobj(wbits=-zlib.MAX_WBITS)
    opening = packer.compress(_NO_RANGES) + packer.flush(zlib.Z_FULL_FLUSH)
    with zipfile.ZipFile(made := io.BytesIO(), "w") as new:
        for member in members:
            if (packed := _packed(data, member)) is None:
                return None
            entry, changed = zipfile.ZipInfo(member.filename), _is_sheet(member)
            with new.open(entry, "w") as stored:
                stored.write(opening * changed)
                stored.write(packed)
            # zipfile takes no packed bytes, so they go in as plain ones and are then relabelled.
            entry.compress_type, entry.CRC = member.compress_type, member.CRC
            entry.file_size = member.file_size + len(_NO_RANGES) * changed
            made.seek(entry.header_offset)
            made.write(entry.FileHeader())
    return made.getvalue()


def _is_sheet(member: zipfile.ZipInfo) -> bool:
    return member.compress_type == zipfile.ZIP_DEFLATED and bool(_SHEET.fullmatch(member.filename))


def _packed(data: bytes, member: zipfile.ZipInfo) -> memoryview | None:
    """A member's bytes as they lie in the archive, if its header agrees with the directory."""
    if not 0 <= member.header_offset <= len(data) - _HEADER.size:
        return None
    *header, named, extra = _HEADER.unpack_from(data, member.header_offset)
    rest, flags = memoryview(data)[member.header_offset + _HEADER.size :], member.flag_bits
    year, month, day, hour, minute, second = member.date_time
    when = hour << 11 | minute << 5 | second // 2, (year - 1980) << 9 | month << 5 | day
    sizes = [member.CRC, member.compress_size, member.file_size]
    agrees = (
        header[:5] == [b"PK\3\4", flags, member.compress_type, *when]
        and (header[5:] == sizes or (flags & _SIZES_FOLLOW and not any(header[5:])))
        and not flags & ~_HARMLESS_FLAGS
        and rest[:named] == member.filename.encode()
    )
    return rest[named + extra :][: member.compress_size] if agrees else None
