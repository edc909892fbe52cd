"""Rendering the report, and refusing one that has holes."""

from __future__ import annotations

import html
import json
import re
import shutil
from pathlib import Path

from longevity.core.errors import ComputationError
from longevity.publish.content import Document, Figure
from longevity.publish.engines import Engine
from longevity.publish.staging import stage
from longevity.publish.typesetting import typeset

# Quarto and pandoc mark these in the output, and still exit with 0.
_HOLES = re.compile(
    r'class="quarto-unresolved-ref"[^>]*>([^<]+)'
    r"|<strong>(\?@[^<]+)</strong>"
    r'|data-cites="[^"]*">[^<]*(?:<a[^>]*>)?<strong>([^<]+)\?</strong>'
    r'|class="math (?:inline|display)">(\$[^<]+)'
)


def render(document: Document, sources: Path, run: Path, project: Path, engine: Engine) -> None:
    """Write `report.html` and `report.pdf` into `run`, working in the new folder `project`."""
    stage(document, sources, run, project)
    engine.assemble(project)
    if absent := [name for name in ("index.html", "index.typ") if not (project / name).is_file()]:
        raise ComputationError(f"{engine.name} ended without writing {absent[0]}.")
    page = (project / "index.html").read_text(encoding="utf-8")
    if holes := {html.unescape("".join(groups)) for groups in _HOLES.findall(page)}:
        names = ", ".join(sorted(holes))
        raise ComputationError(f"The report's sources refer to what this run lacks: {names}.")
    _describe_figures(project / "index.typ", document)
    typeset(project / "index.typ", run / "report.pdf")
    shutil.copyfile(project / "index.html", run / "report.html")


def _describe_figures(source: Path, document: Document) -> None:
    """Give figures their alternative text where the engine has not, as Quarto 1.7 does not."""
    text = source.read_text(encoding="utf-8")
    for label, item in document.exhibits.items():
        if isinstance(item, Figure):
            image = f'image("figures/{label}.svg"'
            alt = json.dumps(" ".join(item.alt.split()), ensure_ascii=False)
            text = text.replace(f"{image})", f"{image}, alt: {alt})")
    source.write_text(text, encoding="utf-8")
