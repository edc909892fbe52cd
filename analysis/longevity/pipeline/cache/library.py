"""Which of the library's modules a piece of code can reach, and their hashes."""

from __future__ import annotations

import ast
import hashlib
import json
import os
import re
import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path

from longevity.core.source.imports import imported_names
from longevity.pipeline import resources
from longevity.pipeline.hashes import file_hash, hash_of

_ROOT = "longevity"
_SECONDS_AT_REST = 3
_DEAD_ENDS = frozenset(
    f"{_ROOT}.{name}" for name in ("study.schema", "chapters.plan", "pipeline.execution.standalone")
)
"""These import every chapter's settings or declaration, but give a notebook only its own."""


@dataclass(frozen=True)
class Library:
    """The hash of each module and the names it imports, as they were when they were read.

    A package's hash covers the data files in its folder. A module has a stamp if it had been at
    rest for so long that any change gives it another.
    """

    folder: str
    hashes: dict[str, str]
    imports: dict[str, list[str]]
    stamps: dict[str, str]

    @classmethod
    def read(cls, folder: Path = resources.LIBRARY) -> Library:
        """The library in `folder`."""
        hashes, imports, stamps, settled = {}, {}, {}, time.time() - _SECONDS_AT_REST
        for path in sorted(folder.rglob("*.py")):
            parts = (_ROOT, *path.relative_to(folder).parts[:-1])
            if all(part.isidentifier() for part in parts) and "_bundled" not in parts:
                name = ".".join(parts if path.stem == "__init__" else (*parts, path.stem))
                status, source = path.stat(), path.read_bytes()
                hashes[name] = _module_hash(path, source)
                if path.stem != "__init__" and max(status.st_mtime, status.st_ctime) < settled:
                    stamps[name] = _stamp(hashes[name], status)
                imports[name] = _imports(source, ".".join(parts))
        return cls(str(folder), hashes, imports, stamps)

    def reach(self, names: Iterable[str]) -> dict[str, str]:
        """The hash of every module that importing `names` can bring in."""
        followed: set[str] = set()
        waiting = {self._home(name) for name in names}
        while waiting:
            module = waiting.pop()
            followed.add(module)
            if module not in _DEAD_ENDS:
                waiting |= self._neighbours(module) - followed
        # The root is run by every import, but its names load on first use.
        return {name: self.hashes[name] for name in sorted(followed | {_ROOT})}

    def is_current(self, modules: Iterable[str]) -> bool:
        """Whether `modules` are still as they were. If not, results may be of other code."""
        try:
            paths = {module: _path(self.folder, module) for module in modules}
            return all(
                self.stamps.get(module) == _stamp(self.hashes[module], path.stat())
                or _module_hash(path, path.read_bytes()) == self.hashes[module]
                for module, path in paths.items()
            )
        except OSError:
            return False

    def _neighbours(self, module: str) -> set[str]:
        if module not in self._known:
            self._known[module] = {self._home(name) for name in self._imported(module)}
        return self._known[module]

    @cached_property
    def _known(self) -> dict[str, set[str]]:
        return {}

    def _home(self, name: str) -> str:
        """The module that a dotted name is, or is in; for a public name, the one that has it."""
        if (head := ".".join(name.split(".")[:2])) not in self.hashes:
            ending = head.removeprefix(_ROOT)
            name = next((each for each in self.imports[_ROOT] if each.endswith(ending)), name)
        while name not in self.hashes:
            name = name.rpartition(".")[0] or _ROOT
        return name

    def _imported(self, module: str) -> Iterator[str]:
        if "." in (package := module.rpartition(".")[0]):
            yield package
        for name in self.imports[module]:
            if name.endswith(".*"):
                yield from (other for other in self.hashes if other.startswith(name[:-1]))
            else:
                yield name


def notebook_imports(notebook: Path) -> list[str]:
    """The library's names that a notebook imports, or uses after `import longevity`.

    Any use of the bare package but `longevity.NAME` stands for all the public names.
    """
    cells = json.loads(notebook.read_bytes())["cells"]
    code = "\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code")
    names, nodes = set(_imports(code.encode(), "")), list(ast.walk(ast.parse(code)))
    renamed = any(isinstance(n, ast.alias) and n.name == _ROOT and n.asname for n in nodes)
    uses = [n for n in nodes if isinstance(n, ast.Name) and n.id == _ROOT]
    dotted = [n for n in nodes if isinstance(n, ast.Attribute)]
    if not renamed and set(uses) <= {n.value for n in dotted}:
        names.discard(_ROOT)
    chains = (ast.unparse(node) for node in dotted)
    return sorted(names | {chain for chain in chains if re.fullmatch(rf"{_ROOT}[.][\w.]+", chain)})


@lru_cache(2000)
def _path(folder: str, module: str) -> Path:
    stem = Path(folder, *module.split(".")[1:])
    return stem / "__init__.py" if stem.is_dir() else stem.with_suffix(".py")


def _stamp(hashed: str, status: os.stat_result) -> str:
    return f"{hashed} {status.st_ino} {status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}"


def _module_hash(path: Path, source: bytes) -> str:
    hashed = hashlib.sha256(source).hexdigest()
    if path.stem != "__init__":
        return hashed
    with os.scandir(path.parent) as found:
        data = [Path(f) for f in found if f.is_file() and not f.name.endswith((".py", ".pyc"))]
    return hash_of([hashed, {f.name: file_hash(f) for f in data if not f.name.startswith(".")}])


@lru_cache(2000)
def _imports(source: bytes, package: str) -> list[str]:
    """The library's names that `source` imports; `PACKAGE.*` if it looks for modules itself."""
    names = imported_names(source, package)
    if package and any(name.split(".")[0] == "pkgutil" for name in names):
        names.add(f"{package}.*")
    return sorted(name for name in names if name.split(".")[0] == _ROOT)
