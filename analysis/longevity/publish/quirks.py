"""Wording that some versions of pandoc misread."""

from __future__ import annotations

import re

_SPACE = r"(?:[ \t]+\n?|\n)[ \t]*"
_BRACKET_AFTER_REFERENCE = re.compile(rf"(@(?:sec|fig|tbl|eq)-[\w-]*\w){_SPACE}(?=\[)")
_CITED_CHAPTER = re.compile(r"(@\w+(?: \[|, ))(chap\. \d+)")
_BAR = re.compile(r"\\bar(?![A-Za-z])")


def unambiguous(text: str) -> str:
    """`text` without what some versions of pandoc misread, and still exit with 0.

    They take a bracket after a reference for its page number, and lose it. The one in Quarto 1.7
    also garbles `\\bar` in Typst, and drops the word from a cited "chap. 4".
    """
    text = _BRACKET_AFTER_REFERENCE.sub(r"\1&#32;", text)
    text = _CITED_CHAPTER.sub("\\1\N{ZERO WIDTH SPACE}\\2", text)
    return _BAR.sub(r"\\overline", text)
