"""A project's `_quarto.yml`, which both engines read."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from ruamel.yaml import YAML

from longevity.publish.programs import pandoc_default

_CITATION_STYLE = "theme/citations.csl"
_NAME = "_quarto.yml"
_FILTERS = ("theme/report.lua", "theme/word.lua")
_WORD = {"template": "theme/report.openxml", "reference-doc": "theme/reference.docx"}


def read(project: Path) -> dict[str, Any]:
    """The options, with what a copy of release 0.1's file lacks."""
    settings = YAML(typ="safe").load((project / _NAME).read_text(encoding="utf-8"))
    if "docx" not in settings["format"]:
        ours = [{"at": "pre-ast", "path": path} for path in _FILTERS]
        settings["filters"] = ours + settings.get("filters", [])
        settings["format"]["docx"] = dict(_WORD)
        settings["format"]["typst"].setdefault("syntax-highlighting", "idiomatic")
        settings.pop("number-sections", None)
    return dict(settings)


def for_quarto(project: Path) -> dict[str, Any]:
    """The options, with the style that `write_citation_style` has written."""
    return {"csl": _CITATION_STYLE, **read(project)}


def write_citation_style(project: Path) -> None:
    """Write the packaged pandoc's style of citation, as the default changes between versions."""
    (project / _CITATION_STYLE).write_bytes(pandoc_default("default.csl"))


def write(project: Path, settings: dict[str, Any]) -> None:
    """Put `settings` in the options' place."""
    YAML().dump(settings, project / _NAME)
