"""PDF/A from Typst source, with the same fonts on every machine."""

from __future__ import annotations

import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from longevity.core.errors import ComputationError


def typeset(source: Path, pdf: Path) -> None:
    """Set `source`. A character that no font has, which PDF/A forbids, is shown by its number."""
    if _refusal(source, pdf) is None:
        return
    text = source.read_text(encoding="utf-8")
    numbers = {ord(each): f"‹{code_point(each)}›" for each in unprintable(text)}
    source.write_text(text.translate(numbers), encoding="utf-8")
    if refusal := _refusal(source, pdf):
        raise ComputationError(f"Typst could not set the report: {refusal}")


def unprintable(text: str) -> list[str]:
    """The characters of `text` that the PDF cannot show, as Typst itself finds."""
    suspects = sorted({each for each in text if each > "\xff" and not each.isspace()})
    if not suspects:
        return []
    with tempfile.TemporaryDirectory(prefix="longevity-") as folder:
        return _refused(suspects, Path(folder))


def code_point(character: str) -> str:
    """A character's number in Unicode, such as U+4E2D."""
    return f"U+{ord(character):04X}"


def _refused(characters: Sequence[str], folder: Path) -> list[str]:
    words = " ".join(f"x\\u{{{ord(each):x}}}" for each in characters)
    heading = "#set document(date: datetime(year: 2000, month: 1, day: 1))\n"
    (page := folder / "page.typ").write_text(heading + words, encoding="utf-8")
    if _refusal(page, folder / "page.pdf") is None:
        return []
    if len(characters) == 1:
        return list(characters)
    half = len(characters) // 2
    return _refused(characters[:half], folder) + _refused(characters[half:], folder)


def pictures(source: str, folder: Path, dots_per_inch: int) -> list[bytes]:
    """Each page of `source`, whose files are in `folder`, as a PNG picture."""
    import typst

    try:
        pages = typst.compile(  # type: ignore[call-overload]
            source.encode(), root=str(folder), format="png", ppi=dots_per_inch, **_fonts()
        )
    except typst.TypstError as error:
        raise ComputationError(f"Typst could not draw the figures: {error}") from None
    return pages if isinstance(pages, list) else [pages]


def font_folder() -> Path:
    """Where the report's sans-serif font is. Typst carries the others itself."""
    import font_source_sans_pro

    return Path(font_source_sans_pro.__file__).parent / "files"


def _fonts() -> dict[str, Any]:
    return {"font_paths": [str(font_folder())], "ignore_system_fonts": True}


def _refusal(source: Path, pdf: Path) -> str | None:
    import typst

    try:
        typst.compile(str(source), str(pdf), pdf_standards="a-2b", **_fonts())
    except typst.TypstError as error:
        return str(error)
    return None
