"""A Quarto project for one run: the report's sources, and the files they include."""

from __future__ import annotations

import json
import re
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from longevity.core.errors import ComputationError
from longevity.publish import markdown
from longevity.publish.content import Document, Figure

INCLUDE = re.compile(r"^\{\{< include (\S+) >\}\}$", re.MULTILINE)
VARIABLE = re.compile(r"\{\{< var (\S+) >\}\}")
_FLAG = re.compile(r'(?:when|unless)-meta="flags\.([^"]+)"')

UNFILLED = "\N{REPLACEMENT CHARACTER}unfilled:"
"""Stands where a run has no value. That is a fault unless a condition hides the place."""


def stage(document: Document, sources: Path, run: Path, project: Path) -> None:
    """Copy `sources` to `project`, and write there what `document` and the `run` give."""
    shutil.copytree(sources, project)
    if (run / "figures").exists():
        shutil.copytree(
            run / "figures", project / "figures", ignore=shutil.ignore_patterns("*.csv")
        )
    generated = {
        "_chapters.qmd": "".join(map(markdown.chapter, document.parts)),
        "_warnings.qmd": markdown.notice(markdown.bullets(document.warnings)),
    }
    generated |= {f"passages/{k}.md": markdown.paragraphs(v) for k, v in document.passages.items()}
    for label, item in document.exhibits.items():
        generated[f"exhibits/{label}.md"] = (
            markdown.figure(label, item)
            if isinstance(item, Figure)
            else markdown.table(label, item)
        )
    text = "".join(path.read_text(encoding="utf-8") for path in sorted(project.glob("*.qmd")))
    for name in INCLUDE.findall(text):
        if name not in generated and not (project / name).exists():
            generated[name] = markdown.escape(UNFILLED + name) + "\n"

    variables = {
        name: markdown.escape(document.variables.get(name, UNFILLED + name))
        for name in VARIABLE.findall(text)
    }
    flags = {name: document.flags.get(name, False) for name in _FLAG.findall(text)}
    generated["_variables.yml"] = json.dumps(_nested(variables), ensure_ascii=False, indent=1)
    metadata = _title_page(document, run, project) | {"flags": _nested(flags)}
    generated["_study.yml"] = json.dumps(metadata, ensure_ascii=False, indent=1)
    for name, content in generated.items():
        (project / name).parent.mkdir(exist_ok=True)
        (project / name).write_text(content, encoding="utf-8", newline="\n")


def _title_page(document: Document, run: Path, project: Path) -> dict[str, Any]:
    """What the templates print, as `$study.NAME$`."""
    study: dict[str, Any] = {
        name.removeprefix("study."): markdown.escape(text)
        for name, text in document.variables.items()
        if name.startswith("study.") and text
    }
    study["draft"] = document.flags["study.draft"]
    study["day"] = [str(part) for part in document.date.timetuple()[:3]]
    if document.logo:
        study["logo"] = f"logo{Path(document.logo).suffix.lower()}"
        shutil.copyfile(run / document.logo, project / study["logo"])
    return {"study": study, "title": study["title"]}


def _nested(values: Mapping[str, object]) -> dict[str, Any]:
    """Dotted names as nested mappings, which is how Quarto looks them up."""
    tree: dict[str, Any] = {}
    for name, value in sorted(values.items()):
        *parents, last = name.split(".")
        branch = tree
        for parent in parents:
            branch = branch.setdefault(parent, {})
            if not isinstance(branch, dict):
                raise ComputationError(f"The report uses both {name} and a name that begins it.")
        branch[last] = value
    return tree
