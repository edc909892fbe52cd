"""The firm's own texts, from the study and from the files that it names."""

from __future__ import annotations

import codecs
import unicodedata
from pathlib import Path

from longevity.core.errors import InputError
from longevity.publish.markdown import paragraphs
from longevity.publish.own_text import rewritten
from longevity.readers import limits
from longevity.readers.account import InputProblems
from longevity.study.settings.report import ReportSettings

MOST_BYTES = 500_000


def own_texts(report: ReportSettings) -> dict[str, str]:
    """Each text by its setting's name, as Markdown that is safe to include."""
    texts, problems = {}, []
    for name, given in report.passages().items():
        where = f"report.{name}: "
        try:
            if isinstance(given, str):
                texts[name] = (
                    paragraphs(given) if report.markup == "plain" else rewritten(given, name)
                )
            else:
                assert given.path is not None
                text = _read(given.path)
                where += f"{given.path.name}, "
                texts[name] = rewritten(text, name)
            if not texts[name].strip():
                raise InputError(
                    "there is nothing to print. Write the text, or remove the setting."
                )
        except InputError as error:
            problems.append(f"{where}{error}")
    if problems:
        raise InputProblems(*problems)
    return texts


def _read(path: Path) -> str:
    limits.require_file(path, path.name, MOST_BYTES)
    data = path.read_bytes()
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = data.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeError:
        text = "\0"
    if "\0" in text:
        raise InputError(f"{path.name} is not UTF-8 text. Save it as that.")
    return unicodedata.normalize("NFC", text.replace("\r\n", "\n").replace("\r", "\n"))
