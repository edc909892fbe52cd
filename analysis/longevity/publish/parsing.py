"""The staged text as pandoc's syntax tree, read once for all formats."""

from __future__ import annotations

import json
import re
from pathlib import Path
from typing import Any

from longevity.publish.programs import call, pandoc

TREE = "index.json"
_SPACES = ("Space", "SoftBreak")
_LIST_MARK = re.compile(r"[0-9]*[!-/:-@\[-`{-~]")


def parse(project: Path, *options: str) -> dict[str, Any]:
    """Write the `TREE` of the project's text, as pandoc reads it with `options`; give its metadata.

    Each run of plain words becomes one element. That changes no output, and every later step
    takes time in proportion to the number of elements.
    """
    printed = call([pandoc(), "index.qmd", *options, "--to=json"], project)
    tree = json.loads(printed, object_hook=_joined)
    (project / TREE).write_text(json.dumps(tree, separators=(",", ":")), encoding="utf-8")
    return dict(tree["meta"])


def _joined(element: dict[str, Any]) -> dict[str, Any]:
    if element.get("t") not in ("Para", "Plain"):
        return element
    inlines: list[dict[str, Any]] = []
    words: list[str] = []

    def flush() -> None:
        space = words[-1] == " " and words.pop()
        inlines.extend([{"t": "Str", "c": "".join(words)}, *[{"t": "Space"}] * bool(space)])
        words.clear()

    for item in element["c"]:
        if words and item["t"] in _SPACES:
            words.append(" ")
        elif item["t"] == "Str" and _joins(item["c"], first=not words):
            words.append(item["c"])
        else:
            if words:
                flush()
            inlines.append(item)
    if words:
        flush()
    return element | {"c": inlines}


def _joins(word: str, *, first: bool) -> bool:
    """A label stays apart, as does a first word that a writer must not leave as a list's mark."""
    return not word.startswith("{") and not (first and _LIST_MARK.fullmatch(word))
