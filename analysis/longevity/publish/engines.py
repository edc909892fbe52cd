"""The two engines. Each turns a staged project into `index.html`, `index.typ` and `index.docx`."""

from __future__ import annotations

import os
import re
import shutil
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar, Literal, Protocol, TypeAlias

from longevity.core.errors import ComputationError, InputError
from longevity.publish import options
from longevity.publish.filters import FILTERS
from longevity.publish.parsing import TREE, parse
from longevity.publish.programs import call, pandoc

EngineName: TypeAlias = Literal["auto", "quarto", "builtin"]
Batches: TypeAlias = tuple[tuple[str, ...], ...]

SUFFIXES = {"html": "html", "typst": "typ", "docx": "docx"}
_OLDEST_QUARTO = (1, 7)
_EMPTY = "empty.qmd"
_QUARTOS_OWN = re.compile(r"\{\{<|``` *\{+[A-Za-z]")
"""A shortcode, or a cell such as a diagram."""


class Engine(Protocol):
    """Something that assembles the report's sources."""

    batches: ClassVar[Batches]
    """The formats that each call makes, the PDF's first. The calls may run side by side."""

    @property
    def name(self) -> str:
        """The engine and its version, for the manifest."""
        ...

    def prepare(self, project: Path) -> None:
        """Do what all formats need."""
        ...

    def assemble(self, project: Path, formats: Sequence[str], variables: Mapping[str, str]) -> None:
        """Write `formats` in `project`, with these environment `variables`."""
        ...


@dataclass(frozen=True)
class Quarto:
    """An installed Quarto. It is slow to start, so it starts only twice."""

    program: str
    version: str
    batches: ClassVar[Batches] = (("typst",), ("html", "docx"))

    @property
    def name(self) -> str:
        return f"quarto {self.version}"

    def prepare(self, project: Path) -> None:
        options.write_citation_style(project)
        python = shutil.ignore_patterns("__*")
        shutil.copytree(FILTERS, project / "filters", ignore=python, dirs_exist_ok=True)
        # Quarto would read the text anew for each format, and slowly. It is left to do so only if
        # edited sources hold what it alone can read. It takes a table's label from the caption.
        text = (project / "index.qmd").read_text(encoding="utf-8")
        plain = not _QUARTOS_OWN.search(text) and "from" not in options.read(project)
        if plain and not parse(project, "--from=markdown-table_attributes"):
            (project / _EMPTY).write_bytes(b"\n")
        # Two Quartos cannot share a project.
        shutil.copytree(project, _twin(project), ignore=shutil.ignore_patterns("*.png"))

    def assemble(self, project: Path, formats: Sequence[str], variables: Mapping[str, str]) -> None:
        own = _twin(project) if "typst" in formats else project
        source = own / (_EMPTY if (own / _EMPTY).exists() else "index.qmd")
        settings = options.for_quarto(own)
        settings.setdefault("project", {})["render"] = [source.name]
        # Our own Typst sets the PDF, and the page gets its files afterwards.
        settings["format"]["typst"]["output-ext"] = "typ"
        settings["format"]["html"]["embed-resources"] = False
        settings["format"] = {name: settings["format"][name] for name in formats}
        if source.name == _EMPTY:
            # Seeing no chapter, Quarto would move every heading up a level.
            settings.setdefault("shift-heading-level-by", 0)
            last = "post-finalize" if _release(self.version) >= (1, 10) else "post-render"
            settings["filters"] = [
                {"at": "pre-ast", "path": "filters/parsed.lua"},
                *settings["filters"],
                {"at": "pre-ast", "path": "filters/held.lua"},
                {"at": last, "path": "filters/held.lua"},
            ]
        options.write(own, settings)
        call([self.program, "render", source.name], own, variables)
        for suffix in (SUFFIXES[name] for name in formats):
            if (written := source.with_suffix(f".{suffix}")).is_file():
                written.replace(project / f"index.{suffix}")


@dataclass(frozen=True)
class Builtin:
    """Pandoc and a Lua filter, for just the part of Quarto's syntax that the report uses."""

    name: str = "builtin"
    batches: ClassVar[Batches] = (("typst",), ("docx",), ("html",))

    def prepare(self, project: Path) -> None:
        parse(project, "--from=markdown", "--metadata-file=_study.yml")

    def assemble(self, project: Path, formats: Sequence[str], variables: Mapping[str, str]) -> None:
        settings = options.read(project)
        filters = [each["path"] if isinstance(each, dict) else each for each in settings["filters"]]
        for name in formats:
            own = settings["format"][name]
            command = [
                pandoc(),
                TREE,
                "--to=typst-citations" if name == "typst" else f"--to={name}",
                f"--output=index.{SUFFIXES[name]}",
                f"--metadata=lang:{settings['lang']}",
                "--metadata=link-citations",
                *(f"--lua-filter={path}" for path in (*filters, FILTERS / "numbers.lua")),
                "--citeproc",
                f"--bibliography={settings['bibliography']}",
                "--wrap=none",
                "--eol=lf",
                *(
                    f"--{key}={own[key]}"
                    for key in ("template", "css", "toc-depth", "reference-doc")
                    if key in own
                ),
                *(("--mathml", "--section-divs", "--toc") if name == "html" else ()),
            ]
            call(command, project, variables)


def choose_engines(name: EngineName) -> list[Engine]:
    """The engines to try in turn: under `auto`, a recent Quarto and then the built-in one."""
    if name == "builtin":
        return [Builtin()]
    places = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    program = shutil.which("quarto", path=places)
    try:
        version = call([program, "--version"], Path.cwd()).decode().strip() if program else ""
        recent = _release(version) >= _OLDEST_QUARTO
    except (ComputationError, ValueError):
        recent = False
    if program and recent:
        quarto = Quarto(program, version)
        return [quarto, Builtin()] if name == "auto" else [quarto]
    if name == "quarto":
        raise InputError(
            "No working Quarto 1.7 or later was found. Install it, or use --engine builtin."
        )
    return [Builtin()]


def _release(version: str) -> tuple[int, ...]:
    return tuple(int(part) for part in version.split(".")[:2])


def _twin(project: Path) -> Path:
    return project.with_name(f"{project.name}-typst")
