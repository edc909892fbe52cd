"""What a module imports, read from its source, so that imports inside functions count too."""

import ast
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

LIBRARY = "longevity"

_IMPORT, _CONTINUED = re.compile(rb"import\b"), re.compile(rb"\\\r?\n")
_PLAIN_IMPORT = re.compile(rb"^ *((?:from [\w.]+ )?import (?:\([^()]*\)|[^\n]*))", re.MULTILINE)


def imported_names(source: bytes, package: str) -> set[str]:
    """The dotted names that `source`, a module in `package`, imports."""
    names: set[str] = set()
    for node in _statements(_parsed(source)):
        if isinstance(node, ast.Import):
            names.update(alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            above = package.rsplit(".", node.level - 1)[0] if node.level else ""
            origin = ".".join(part for part in (above, node.module) if part)
            names.update(f"{origin}.{alias.name}" for alias in node.names)
    return names


def _parsed(source: bytes) -> ast.Module:
    """Only the imports if each `import` stands in a plain one, which is ten times as fast."""
    statements = _PLAIN_IMPORT.findall(source)
    if len(statements) == len(_IMPORT.findall(source)) and not _CONTINUED.search(source):
        with suppress(SyntaxError):
            return ast.parse(b"\n".join(statements))
    return ast.parse(source)


def files_reached(module: str) -> dict[str, Path]:
    """The file of `module` and of all that it imports, directly or not, by module.

    Imports are followed within this library and within the module's own package.
    """
    roots = {LIBRARY, module.partition(".")[0]}
    files: dict[str, Path] = {}
    waiting, seen = {module}, set[str]()
    while waiting:
        seen.add(name := waiting.pop())
        # The library's own root imports the public names, and none of its modules uses those.
        if name.partition(".")[0] in roots and name != LIBRARY:
            names = {name.rpartition(".")[0]}
            if path := _file(name):
                files[name] = path
                package = name if path.stem == "__init__" else name.rpartition(".")[0]
                names |= _imported_by(path, package)
            waiting |= names - seen
    return dict(sorted(files.items()))


def _file(name: str) -> Path | None:
    """None for a name within a module, and for a module that has no source."""
    root, *parts = name.split(".")
    if not (origin := getattr(sys.modules.get(root), "__file__", None)):
        return None
    if not parts:
        return Path(origin) if origin.endswith(".py") else None
    stem = Path(origin).parent.joinpath(*parts)
    # Windows and macOS would take the class `Curve` for the file curve.py.
    candidates = (stem / "__init__.py", stem.with_suffix(".py")) if name.islower() else ()
    return next((path for path in candidates if path.is_file()), None)


@cache
def _imported_by(path: Path, package: str) -> frozenset[str]:
    return frozenset(imported_names(path.read_bytes(), package))


def _statements(node: ast.AST) -> Iterator[ast.AST]:
    for child in ast.iter_child_nodes(node):
        if not isinstance(child, ast.expr):
            yield child
            yield from _statements(child)
