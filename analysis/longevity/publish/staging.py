"""A Quarto project for one run: the report's sources, and the files they include."""

from __future__ import annotations

import json
import shutil
from dataclasses import replace
from pathlib import Path
from typing import Any

from longevity.publish import markdown
from longevity.publish.content import Document, Figure, Part
from longevity.publish.quirks import unambiguous
from longevity.publish.resolving import Resolver
from longevity.publish.word import write_styles

TEXT = ("index.qmd", "_study.yml", "references.bib")
"""The files of a staged project that hold its words."""
_SINCE_RELEASE_0_1 = "\n{{< include _appendices.qmd >}}\n\n{{< include documentation.qmd >}}\n"


def stage(document: Document, sources: Path, run: Path, project: Path) -> None:
    """Write to `project` the `sources` as `document` and the `run` fill them in."""
    shutil.copytree(sources, project, ignore=shutil.ignore_patterns("*.qmd"))
    if (run / "figures").exists():
        shutil.copytree(
            run / "figures", project / "figures", ignore=shutil.ignore_patterns("*.csv")
        )
    metadata = _title_page(document, run, project)
    generated = {
        "index.qmd": unambiguous(_text(document, sources)),
        "_study.yml": json.dumps(metadata, ensure_ascii=False, indent=1),
    }
    for name, content in generated.items():
        (project / name).write_text(content, encoding="utf-8", newline="\n")
    write_styles(project / "theme", metadata["study"])


def _text(document: Document, sources: Path) -> str:
    frames: dict[str, str] = {}
    left_out = [f"{part.title}. {part.left_out}" for part in document.parts if part.left_out]
    finished = {
        "_warnings.qmd": markdown.notice(markdown.bullets(document.warnings)),
        "_left_out.qmd": markdown.bullets(left_out),
    }
    finished |= {f"passages/{k}.md": v for k, v in document.passages.items()}
    for label, item in document.exhibits.items():
        finished[f"exhibits/{label}.md"] = (
            markdown.figure(label, item)
            if isinstance(item, Figure)
            else markdown.table(label, item)
        )

    def read(name: str) -> str | None:
        if name in frames or not (sources / name).is_file():
            return frames.get(name)
        return (sources / name).read_text(encoding="utf-8-sig")

    def variable(name: str) -> str | None:
        return markdown.escape(document.variables[name]) if name in document.variables else None

    resolver = Resolver(read, finished, variable, document.flags)
    present = [part for part in document.parts if not part.left_out]
    main = [part for part in present if not part.appendix]
    appendices = [
        Part(f"{part.name}-details", f"{part.title}: details", appendix=True)
        for part in main
        if resolver.shows(f"{part.name}-details.qmd")
    ] + [part for part in present if part.appendix]
    index = read("index.qmd") or ""
    if "_chapters.qmd" in index and "_appendices.qmd" not in index:
        # Release 0.1's frame has no place for appendices, and refers to chapters left out.
        main += [replace(part, appendix=False) for part in document.parts if part.left_out]
        before, heading, after = index.partition("\n# References")
        frames["index.qmd"] = before + _SINCE_RELEASE_0_1 + heading + after
    frames["_chapters.qmd"] = "".join(map(markdown.chapter, main))
    frames["_appendices.qmd"] = "".join(map(markdown.chapter, appendices))
    return resolver.resolve("index.qmd")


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
