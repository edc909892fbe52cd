"""What a file holds, whatever it is called, and unpacked if it is a zip or gzip file."""

from __future__ import annotations

import gzip
import io
import re
import zipfile
import zlib
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import IO

from longevity.core.errors import InputError
from longevity.readers import limits
from longevity.readers.account import quoted
from longevity.readers.source import Source

WORKBOOKS = ("xlsx", "xls", "ods")
_STARTS = {b"\xd0\xcf\x11\xe0": "xls", b"PAR1": "Parquet", b"\x1f\x8b": "gzip"}
_DAMAGE = (OSError, EOFError, ValueError, RuntimeError, zipfile.BadZipFile, zlib.error)
_SNIFFED, _BLOCK = 4096, 1 << 24


@dataclass(frozen=True)
class Content:
    """A table's bytes. `form` is a kind of workbook, Parquet or text; `packing` says in what."""

    data: bytes
    form: str
    packing: str = ""

    @property
    def described(self) -> str:
        """The form and the packing, in words."""
        return f"{self.form} {self.packing}".strip()


def content_of(source: Source, usual: str = "") -> Content:
    """Read a file. Of several in an archive, the one whose name holds `usual` needs no choosing."""
    limits.require_file(source.path, source.name)
    try:
        with source.path.open("rb") as file:
            blank = not any(file.read(_SNIFFED))
        data = b"" if blank else source.path.read_bytes()
    except OSError as error:
        raise InputError(f"{source.name} cannot be opened: {error.strerror}.") from None
    if blank:
        raise InputError(
            f"{source.name} starts with nothing but NUL bytes, as a copy that broke off does. "
            "Export or download it again."
        )
    try:
        form, packing = _form(data, source.name), ""
        if source.member is not None and form != "zip":
            raise InputError(f"{source.name} is no zip archive, so it has no member to choose.")
        if form == "gzip":
            data, packing = _bounded(gzip.GzipFile(fileobj=io.BytesIO(data)), source), "in gzip"
        elif form == "zip":
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                member = _member(archive, source, usual)
                data = _bounded(archive.open(member), source)
            packing = f"“{PurePosixPath(member).name}” in a zip archive"
        form = _form(data, source.name) if packing else form
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(
            f"{source.name} cannot be unpacked: it is damaged, or has a password "
            f"({str(error)[:80]}). Download or save it again."
        ) from None
    if form in ("zip", "gzip"):
        raise InputError(f"{source.name} holds another archive. Unpack it first.")
    return Content(data, form, packing)


def _form(data: bytes, name: str) -> str:
    if not data.startswith(b"PK\x03\x04"):
        return next((form for start, form in _STARTS.items() if data.startswith(start)), "text")
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
    limits.require_bytes(f"{name}, unpacked,", sum(member.file_size for member in members))
    names = {member.filename.lower() for member in members}
    if names & {"xl/workbook.bin", "word/document.xml"}:
        raise InputError(f"{name} is an Office file, but no xlsx workbook. Save it as xlsx.")
    if "xl/workbook.xml" in names:
        return "xlsx"
    return "ods" if {"mimetype", "content.xml"} <= names else "zip"


def _member(archive: zipfile.ZipFile, source: Source, usual: str) -> str:
    names = [name for name in archive.namelist() if not re.search(r"/$|(^|/)(\.|__MACOSX)", name)]
    if source.member is not None:
        fitting = [name for name in names if source.member in (name, PurePosixPath(name).name)]
    else:
        fitting = [name for name in names if usual in name.lower()] or names
    if len(fitting) != 1:
        listing = ", ".join(quoted(name, 100) for name in names[:12]) or "nothing"
        raise InputError(f"{source.name} holds {listing}. Choose one with `member: NAME`.")
    return fitting[0]


def _bounded(stream: IO[bytes] | gzip.GzipFile, source: Source) -> bytes:
    """A gzip file does not say how large it is, so it is measured before it is kept."""
    with stream:
        size = 0
        while block := stream.read(_BLOCK):
            size += len(block)
            limits.require_bytes(f"{source.name}, unpacked, at least", size)
        stream.seek(0)
        return stream.read()
