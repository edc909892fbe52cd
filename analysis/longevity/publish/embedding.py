"""A page as one file. Pandoc can do this too, but takes as long again as writing the page."""

from __future__ import annotations

import base64
import html
import mimetypes
import re
from pathlib import Path
from urllib.parse import unquote, urlsplit

from longevity.core.errors import ComputationError

_TAG = re.compile(r'<(img|link|script)\b(?:[^>"]|"[^"]*")*>')
_ATTRIBUTE = re.compile(r'([\w-]+)="([^"]*)"')
_URL = re.compile(r"""url\(\s*["']?([^"')]+)["']?\s*\)""")


def embedded(page: str, folder: Path) -> str:
    """`page` with the pictures, style sheets, fonts and scripts that it takes from `folder`."""
    # Python's own table, since the system's differs between machines.
    types = mimetypes.MimeTypes().types_map[True] | {
        ".woff2": "font/woff2",
        ".js": "text/javascript",
    }

    def content(path: Path) -> bytes:
        if not path.is_file():
            raise ComputationError(f"The report's sources refer to a missing file, {path.name}.")
        return path.read_bytes()

    def data(address: str, base: Path) -> str:
        if not _is_local(address):
            return address
        path = base / unquote(address)
        kind = types.get(path.suffix.lower(), "application/octet-stream")
        return f"data:{kind};base64,{base64.b64encode(content(path)).decode()}"

    def attribute(found: re.Match[str]) -> str:
        if found[1] not in ("src", "href") or not _is_local(found[2]):
            return found[0]
        return f'{found[1]}="{data(html.unescape(found[2]), folder)}"'

    def tag(found: re.Match[str]) -> str:
        given = dict(_ATTRIBUTE.findall(found[0]))
        if given.get("rel") != "stylesheet" or not _is_local(given["href"]):
            return _ATTRIBUTE.sub(attribute, found[0])
        sheet = folder / unquote(given["href"])
        rules = _URL.sub(
            lambda url: f'url("{data(url[1], sheet.parent)}")', content(sheet).decode()
        )
        return f"<style>\n{rules}</style>"

    return _TAG.sub(tag, page)


def _is_local(address: str) -> bool:
    parts = urlsplit(address)
    return bool(parts.path) and not parts.scheme and not parts.netloc
