"""Whether the firm's logo can be printed, found out before anything is computed."""

from __future__ import annotations

import shutil
import tempfile
from pathlib import Path

from longevity.core.errors import InputError
from longevity.readers import limits

MOST_BYTES = 20_000_000


def require_printable(logo: Path) -> None:
    """Refuse a picture that Typst, which sets the PDF under either engine, cannot place."""
    import typst

    limits.require_file(logo, f"report.logo: {logo.name}", MOST_BYTES)
    kind = logo.suffix.lower()
    with tempfile.TemporaryDirectory(prefix="longevity-") as folder:
        shutil.copyfile(logo, Path(folder, f"logo{kind}"))
        (page := Path(folder, "page.typ")).write_text(f'#image("logo{kind}")', encoding="utf-8")
        try:
            typst.compile(str(page), ignore_system_fonts=True)
        except typst.TypstError:
            raise InputError(
                f"report.logo: {logo.name} is damaged, or is no {kind[1:].upper()} picture. "
                "Export it again."
            ) from None
