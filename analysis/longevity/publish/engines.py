"""The two engines. Each turns a staged project into `index.html`, `index.typ` and `index.docx`."""

from __future__ import annotations

import os
import shutil
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar, Literal, Protocol, TypeAlias

from longevity.core.errors import ComputationError, InputError
from longevity.publish import options
from longevity.publish.filters import FILTERS
from longevity.publish.programs import call, pandoc

EngineName: TypeAlias = Literal["auto", "quarto", "builtin"]
Batches: TypeAlias = tuple[tuple[str, ...], ...]

SUFFIXES = {"html": "html", "typst": "typ", "docx": "docx"}
_OLDEST_QUARTO = (1, 7)


class Engine(Protocol):
    """Something that assembles the report's sources."""

    batches: ClassVar[Batches]
    """The formats that each call makes. The calls run side by side."""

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
    name: str
    batches: ClassVar[Batches] = (("html", "docx"), ("typst",))

    def prepare(self, project: Path) -> None:
        options.write_citation_style(project)
        python = shutil.ignore_patterns("__*")
        shutil.copytree(FILTERS, project / "filters", ignore=python, dirs_exist_ok=True)
        # Two Quartos cannot share a project.
        shutil.copytree(project, _twin(project), ignore=shutil.ignore_patterns("*.png"))

    def assemble(self, project: Path, formats: Sequence[str], variables: Mapping[str, str]) -> None:
        own = _twin(project) if "typst" in formats else project
        settings = options.for_quarto(own)
        # Our own Typst sets the PDF, and the page gets its files afterwards.
        settings["format"]["typst"]["output-ext"] = "typ"
        settings["format"]["html"]["embed-resources"] = False
        settings["format"] = {name: settings["format"][name] for name in formats}
        settings["filters"] = [
            {"at": "pre-ast", "path": "filters/phrases.lua"},
            *settings["filters"],
            {"at": "pre-ast", "path": "filters/rows.lua"},
            {"at": "post-render", "path": "filters/rows.lua"},
        ]
        options.write(own, settings)
        call([self.program, "render", "index.qmd"], own, variables)
        if own != project and (own / "index.typ").is_file():
            (own / "index.typ").rename(project / "index.typ")


@dataclass(frozen=True)
class Builtin:
    """Pandoc and a Lua filter, for just the part of Quarto's syntax that the report uses."""

    name: str = "builtin"
    batches: ClassVar[Batches] = (("html",), ("typst",), ("docx",))

    def prepare(self, project: Path) -> None:
        reading = ["index.qmd", "--from=markdown", "--metadata-file=_study.yml"]
        joining = f"--lua-filter={FILTERS / 'phrases.lua'}"
        call([pandoc(), *reading, joining, "--output=index.json"], project)

    def assemble(self, project: Path, formats: Sequence[str], variables: Mapping[str, str]) -> None:
        settings = options.read(project)
        filters = [each["path"] if isinstance(each, dict) else each for each in settings["filters"]]
        for name in formats:
            own = settings["format"][name]
            command = [
                pandoc(),
                "index.json",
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
        recent = tuple(int(part) for part in version.split(".")[:2]) >= _OLDEST_QUARTO
    except (ComputationError, ValueError):
        recent = False
    if program and recent:
        quarto = Quarto(program, f"quarto {version}")
        return [quarto, Builtin()] if name == "auto" else [quarto]
    if name == "quarto":
        raise InputError(
            "No working Quarto 1.7 or later was found. Install it, or use --engine builtin."
        )
    return [Builtin()]


def _twin(project: Path) -> Path:
    return project.with_name(f"{project.name}-typst")
