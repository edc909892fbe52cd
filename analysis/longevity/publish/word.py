"""What the Word file needs beside the text: its styles, and bitmaps of the drawings."""

from __future__ import annotations

import html
import io
import json
import zipfile
from collections.abc import Mapping
from pathlib import Path
from string import Template
from typing import Any, Protocol
from xml.sax.saxutils import escape

from longevity.publish.programs import pandoc_default
from longevity.publish.typesetting import pictures

_DOTS_PER_INCH = 200
_KINDS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_TYPES = "application/vnd.openxmlformats-officedocument.wordprocessingml"


class Shelf(Protocol):
    """Bitmaps of figures that were drawn before."""

    def get(self, figure: Path) -> bytes | None:
        """The bitmap of a figure with the same content, if there is one."""
        ...

    def put(self, figure: Path, bitmap: bytes) -> None:
        """Keep a figure's bitmap."""
        ...


def write_styles(theme: Path, study: Mapping[str, Any]) -> None:
    """Write `theme`/reference.docx: pandoc's, with the parts in `theme`/word.

    The header and footer take their words from `study`, the title page's escaped texts.
    """
    with zipfile.ZipFile(io.BytesIO(pandoc_default("reference.docx"))) as default:
        parts = {name: default.read(name).decode() for name in default.namelist()}
    values = {name: escape(html.unescape(str(text))) for name, text in study.items()}
    values["draft"] = "Draft" * study["draft"]
    for path in sorted((theme / "word").glob("*.xml")):
        text = Template(path.read_text(encoding="utf-8")).safe_substitute(values)
        parts[f"word/{path.name}"] = text
    for kind in ("header", "footer"):
        name = f"{kind}1.xml"
        link = f'<Relationship Id="{kind}1" Type="{_KINDS}/{kind}" Target="{name}"/>'
        declared = f'<Override PartName="/word/{name}" ContentType="{_TYPES}.{kind}+xml"/>'
        for part, entry, end in (
            ("word/_rels/document.xml.rels", link, "</Relationships>"),
            ("[Content_Types].xml", declared, "</Types>"),
        ):
            parts[part] = parts[part].replace(end, entry + end)
    with zipfile.ZipFile(theme / "reference.docx", "w") as archive:
        for name, text in parts.items():
            archive.writestr(zipfile.ZipInfo(name), text)


def write_bitmaps(project: Path, shelf: Shelf | None = None) -> None:
    """Write a PNG file beside each drawing of `project`, and beside a logo that is one."""
    drawings: dict[Path, str] = {}
    for path in sorted(project.glob("figures/*.svg")):
        if shelf is not None and (known := shelf.get(path)):
            path.with_suffix(".png").write_bytes(known)
        else:
            drawings[path] = ""
    drawings |= dict.fromkeys(project.glob("logo.svg"), ", height: 4cm")
    if not drawings:
        return
    names = (json.dumps(path.relative_to(project).as_posix()) for path in drawings)
    pages = [f"#image({name}{size})" for name, size in zip(names, drawings.values(), strict=True)]
    source = "#set page(width: auto, height: auto, margin: 0pt)\n" + "#pagebreak()".join(pages)
    for path, bitmap in zip(drawings, pictures(source, project, _DOTS_PER_INCH), strict=True):
        path.with_suffix(".png").write_bytes(bitmap)
        if shelf is not None and path.parent != project:
            shelf.put(path, bitmap)
