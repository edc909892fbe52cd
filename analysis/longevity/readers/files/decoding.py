"""From a file's bytes to text."""

from __future__ import annotations

import codecs
import re
from dataclasses import dataclass

import numpy as np

from longevity.core.errors import InputError

_MARKED = (
    (codecs.BOM_UTF32_LE, "utf-32", "UTF-32"),
    (codecs.BOM_UTF32_BE, "utf-32", "UTF-32"),
    (codecs.BOM_UTF16_LE, "utf-16", "UTF-16"),
    (codecs.BOM_UTF16_BE, "utf-16", "UTF-16"),
)
_FOREIGN = {
    b"%PDF": "a PDF. Give the table as CSV or as a workbook",
    b"{\\rtf": "a word processor's file. Save it as plain text",
}
_WEB_PAGE = re.compile(r"\s*<(!doctype\s+html|!--|\?xml|(html|head|body|meta|script|table|div)\b)")
_CONTROL = re.compile(r"[\x01-\x08\x0e-\x1a\x1c-\x1f]")
# Python keeps each byte that is no UTF-8 as a lone surrogate.
_STRAY = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}


class WebPage(InputError):
    """A download that gave a web page in place of the data."""


@dataclass(frozen=True)
class Decoded:
    """Text with plain line ends. `doubt` says why its letters may be wrong."""

    text: str
    encoding: str
    doubt: str = ""


def decode(data: bytes, name: str, encoding: str | None = None) -> Decoded:
    """Decode by the byte-order mark, as UTF-8 if that fits, and otherwise as Windows-1252."""
    for start, what in _FOREIGN.items():
        if data.startswith(start):
            raise InputError(f"{name} is {what}.")
    codec, label = (encoding, encoding) if encoding else _wide_encoding(data)
    doubt = ""
    if codec:
        try:
            text = data.decode(codec)
            text.encode()
        except (UnicodeError, LookupError):
            raise InputError(f"{name} is not valid {label} text. Save it as UTF-8.") from None
    else:
        text, label, doubt = _narrow(data)
    text = text.replace("\x00", "").lstrip("\ufeff").rstrip("\x1a")
    top = text[:2000].lower()
    if top.lstrip().startswith("<?xml") and not re.search("<(!doctype )?html|xtbml", top):
        raise InputError(f"{name} is XML, but not XTbML. Give the table as CSV or as a workbook.")
    if _WEB_PAGE.match(top) and "xtbml" not in top:
        raise WebPage(
            f"{name} is a web page (HTML), not a table; a download gives one when a login is "
            "needed. Download the data again, or save the table as CSV."
        )
    if len(_CONTROL.findall(text[:4096])) > max(2, len(text[:4096]) // 50):
        raise InputError(f"{name} is neither text, nor a workbook or a Parquet file.")
    return Decoded(text.replace("\r\n", "\n").replace("\r", "\n"), label, doubt)


def _wide_encoding(data: bytes) -> tuple[str, str]:
    for mark, codec, label in _MARKED:
        if data.startswith(mark):
            return codec, label
    start = data[:400]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 3 and min(even, odd) <= len(start) / 20:
        return "utf-16-be" if even > odd else "utf-16-le", "UTF-16"
    return "", ""


def _narrow(data: bytes) -> tuple[str, str, str]:
    try:
        return data.decode(), "UTF-8", ""
    except UnicodeDecodeError:
        pass
    accented = np.frombuffer(data, np.uint8) >= 0x80
    if not (accented[1:] & accented[:-1]).any():
        # No two such bytes in a row: neither UTF-8 in part, nor another script.
        return data.decode("cp1252", "replace"), "Windows-1252", ""
    # Western words have few accented letters in a row; other scripts have little else.
    if alien := re.search(rb"[\x80-\xff]{4}", data):
        sample = data[max(alien.start() - 2000, 0) : alien.end() + 2000]
        if re.search("[\udc80-\udcff]{2}", sample[4:-4].decode("utf-8", "surrogateescape")):
            doubt = "It is not UTF-8, and its letters do not look Western."
            return data.decode("cp1252", "replace"), "Windows-1252", doubt
    mixed = data.decode("utf-8", "surrogateescape")
    if re.search("[\x80-\ud7ff\ue000-\uffff]", mixed):
        return mixed.translate(_STRAY), "UTF-8", "It mixes UTF-8 with another encoding."
    return data.decode("cp1252", "replace"), "Windows-1252", ""
