"""The two engines. Each turns a staged project into `index.html` and `index.typ`."""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, Protocol, TypeAlias

from ruamel.yaml import YAML

from longevity.core.errors import ComputationError, InputError

EngineName: TypeAlias = Literal["auto", "quarto", "builtin"]

_OLDEST_QUARTO = (1, 7)


class Engine(Protocol):
    """Something that assembles the report's sources."""

    @property
    def name(self) -> str:
        """The engine and its version, for the manifest."""
        ...

    def assemble(self, project: Path) -> None:
        """Write `index.html` and `index.typ` in `project`."""
        ...


@dataclass(frozen=True)
class Quarto:
    """An installed Quarto."""

    program: str
    name: str

    def assemble(self, project: Path) -> None:
        # Pandoc's default style of citation changes between its versions, so take ours.
        style = _call([_pandoc(), "--print-default-data-file=default.csl"], project)
        (project / "citations.csl").write_text(style, encoding="utf-8")
        render = [self.program, "render", "index.qmd", "-M", "csl:citations.csl"]
        _call([*render, "--to", "html"], project)
        # Our own Typst sets the PDF, so Quarto is told to stop at its source.
        _call([*render, "--to", "typst", "-M", "output-ext:typ"], project)


@dataclass(frozen=True)
class Builtin:
    """Pandoc and a Lua filter, for just the part of Quarto's syntax that the report uses."""

    name: str = "builtin"

    def assemble(self, project: Path) -> None:
        options = _read_yaml(project / "_quarto.yml")
        html, typst = options["format"]["html"], options["format"]["typst"]
        pandoc = [
            _pandoc(),
            "index.qmd",
            "--from=markdown",
            "--metadata-file=_study.yml",
            f"--metadata=lang:{options['lang']}",
            "--metadata=link-citations",
            "--lua-filter=theme/report.lua",
            f"--lua-filter={Path(__file__).with_name('quarto.lua')}",
            "--citeproc",
            f"--bibliography={options['bibliography']}",
            "--wrap=none",
            "--eol=lf",
        ]
        to_html = [f"--template={html['template']}", f"--css={html['css']}", "--mathml"]
        to_html += [
            "--embed-resources",
            "--section-divs",
            "--toc",
            f"--toc-depth={html['toc-depth']}",
        ]
        to_typst = [f"--template={typst['template']}", "--to=typst-citations"]
        commands = (
            [*pandoc, *to_html, "-o", "index.html"],
            [*pandoc, *to_typst, "-o", "index.typ"],
        )
        with ThreadPoolExecutor() as pool:
            list(pool.map(_call, commands, (project, project)))


def choose_engines(name: EngineName) -> list[Engine]:
    """The engines to try in turn: under `auto`, a recent Quarto and then the built-in one."""
    if name == "builtin":
        return [Builtin()]
    places = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    program = shutil.which("quarto", path=places)
    try:
        version = _call([program, "--version"], Path.cwd()).strip() if program else ""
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


def _pandoc() -> str:
    """The packaged pandoc, not whichever the system has: its output must suit our Typst."""
    import pypandoc

    packaged = shutil.which("pandoc", path=Path(pypandoc.__file__).parent / "files")
    return packaged or str(pypandoc.get_pandoc_path())


def _read_yaml(path: Path) -> Any:
    return YAML(typ="safe").load(path.read_text(encoding="utf-8"))


def _call(command: list[str], folder: Path) -> str:
    program = Path(command[0]).stem
    try:
        process = subprocess.run(
            command,
            cwd=folder,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            check=False,
        )
    except OSError as error:
        raise ComputationError(f"{program} could not be started: {error}") from None
    if process.returncode:
        raise ComputationError(f"{program} failed:\n{process.stderr[-2000:]}")
    return process.stdout
