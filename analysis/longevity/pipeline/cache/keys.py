"""What a chapter is made from, and how that differs from the last time."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, TypeAlias

from pydantic import BaseModel

from longevity.chapters.chapter import Chapter
from longevity.exhibits.formats import listing
from longevity.pipeline import environment, store
from longevity.pipeline.cache.library import Library, notebook_imports
from longevity.pipeline.hashes import file_hash, hash_of
from longevity.pipeline.workspace import Workspace

Ingredients: TypeAlias = dict[str, dict[str, str]]
"""For each kind of ingredient, a hash or a version by name. Their hash is the chapter's key."""

_KINDS = ("input", "setting", "chapter", "code", "package")
_MOST_NAMED = 3


def ingredients(
    chapter: Chapter, workspace: Workspace, notebook: Path, library: Library
) -> Ingredients:
    """All that the notebook can read or run. The chapters that it needs must be done.

    Those count by the objects they kept, since a notebook sees nothing else of them. Code is
    reached by imports, and through the classes of the settings and objects that it is handed.
    """
    modules = {"longevity.pipeline.execution.kernel", *notebook_imports(notebook)}

    def content(path: Path) -> str:
        modules.update(store.modules_in(path))
        return file_hash(path)

    given = (name for name in chapter.inputs if workspace.input(name).exists())
    inputs = {name: content(workspace.input(name)) for name in given}
    needs = {
        need: hash_of({path.name: content(path) for path in workspace.all_kept(need)})
        for need in chapter.needs
        if workspace.record(need).exists()
    }
    study = workspace.study()
    plain, settings = study.model_dump(mode="json"), dict[str, str]()
    for key in chapter.settings:
        value = getattr(study, key)
        modules.update(_modules_of(value))
        if isinstance(value, BaseModel):
            settings |= {f"{key}.{name}": _in_order(item) for name, item in plain[key].items()}
        else:
            settings[key] = _in_order(plain[key])
    for keys, located in study.files().items():
        if keys[0] in chapter.settings and located.path:
            inputs[".".join(map(str, keys))] = file_hash(workspace.folder / located.path)
    declaration = hash_of([chapter.inputs, chapter.settings, chapter.needs])
    own = {f"notebooks/{notebook.name}": file_hash(notebook), "its declaration": declaration}
    parts = (inputs, settings, needs, own | library.reach(modules), environment.versions())
    return dict(zip(_KINDS, parts, strict=True))


def why(now: Ingredients, earlier: Iterable[Any]) -> str:
    """How `now` differs from the nearest of the `earlier` ingredients, in words."""
    sound = (
        then
        for then in earlier
        if isinstance(then, dict) and all(isinstance(then.get(kind), dict) for kind in _KINDS)
    )
    changes = [{kind: changed(then[kind], now[kind]) for kind in _KINDS} for then in sound]
    nearest = min(changes, key=lambda change: sum(map(len, change.values())), default={})
    phrases = []
    for kind, names in nearest.items():
        if len(names) > _MOST_NAMED:
            names = [*names[: _MOST_NAMED - 1], f"{len(names) - _MOST_NAMED + 1} more"]
        if names:
            plural = "s" if len(names) > 1 and kind != "code" else ""
            phrases.append(f"{kind}{plural} {listing(names)}")
    return f"changed: {'; '.join(phrases)}" if phrases else "not in the cache"


def changed(old: Mapping[str, object], new: Mapping[str, object]) -> list[str]:
    """The names that only one of the two has, or whose values differ."""
    return sorted(name for name in {*old, *new} if old.get(name) != new.get(name))


def _in_order(value: object) -> str:
    """A hash that minds the order of a mapping, as the rows of a table do."""
    return hash_of(repr(value))


def _modules_of(value: object) -> set[str]:
    """The modules that define a setting's class, and those of the sections within it."""
    if isinstance(value, BaseModel):
        return {type(value).__module__} | _modules_of(dict(value))
    if isinstance(value, dict):
        value = tuple(value.values())
    return set().union(*map(_modules_of, value)) if isinstance(value, tuple | list) else set()
