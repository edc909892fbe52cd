"""`--set KEY=VALUE`: changing a study's settings before they are checked."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from longevity.core.errors import InputError
from longevity.study import fields
from longevity.study.settings.base import format_defaults
from longevity.study.settings.files import Located, anchored
from longevity.study.yaml_text import from_yaml

# What a study says of one file, and is untrue of the next.
_PROVENANCE = ("source", "date", "synthetic")
# Ways to give one input, of which a new one replaces the others.
_FORMS = (("path", "population"), ("flat",), ("deaths", "exposures"), ("male", "female"))


def apply_overrides(
    settings: dict[str, Any], overrides: Sequence[str], root: type[BaseModel]
) -> None:
    """Change `settings` in place. Paths are taken from the working folder.

    Files are replaced first, so that what is said of a new file holds in whichever order it came.
    """
    changes = []
    for override in overrides:
        key, equals, text = override.partition("=")
        if not (equals and key.strip()):
            raise InputError(f"--set takes KEY=VALUE, such as seed=2, not {override!r}.")
        keys = _keys(key.strip(), settings)
        kind = fields.type_at(root, keys)
        changes.append((keys, kind, _value(text, kind, key)))
    for keys, kind, value in sorted(changes, key=lambda change: not _names_file(*change[:2])):
        _change(settings, keys, kind, value, root)


def _keys(key: str, settings: Any) -> list[str]:
    """The parts of a dotted key. A label that the study has may itself hold dots."""
    known = [n for n in settings if f"{key}.".startswith(f"{n}.")] if type(settings) is dict else []
    first = max(known, key=len, default=key.partition(".")[0])
    if first == key:
        return [key]
    return [first, *_keys(key[len(first) + 1 :], settings[first] if known else None)]


def _is_path(kind: Any) -> bool:
    section = fields.section_in(kind)
    located = bool(section and issubclass(section, Located))
    return Path in fields.alternatives(kind) or (located and not _is_passage(kind))


def _is_passage(kind: Any) -> bool:
    """Whether a setting is a text, for which a file can stand in."""
    return {str, Located} <= set(fields.alternatives(kind))


def _names_file(keys: list[str], kind: Any) -> bool:
    return _is_path(kind) or keys[-1] == "flat"


def _value(text: str, kind: Any, key: str) -> Any:
    """Paths and words stay as typed, since YAML would give `#` and `:` a meaning."""
    if text.strip() in ("", "null", "~"):
        return "" if not text and fields.alternatives(kind) == [str] else None
    words = set(fields.alternatives(kind)) <= {str, type(None)} or (
        _is_passage(kind) and not text.startswith("{path:")
    )
    structured = text[0] + text[-1] in ("''", '""') or (text[0] + text[-1] == "{}" and not words)
    if (words or _is_path(kind)) and (not structured or os.path.lexists(text)):
        return _from_here(text, kind)
    if text in (",", "|", "\t", " "):
        return text
    return _from_here(from_yaml(text, f"--set {key}"), kind)


def _from_here(value: Any, kind: Any) -> Any:
    if isinstance(value, dict):
        return {key: _from_here(item, fields.inner(kind, key)) for key, item in value.items()}
    if isinstance(value, list):
        return [_from_here(item, fields.inner(kind, 0)) for item in value]
    if isinstance(value, str) and "\0" not in value and _is_path(kind):
        return str(anchored(value, Path.cwd()))
    return value


def _change(
    settings: dict[str, Any], keys: list[str], kind: Any, value: Any, root: type[BaseModel]
) -> None:
    *parents, last = keys
    holder = fields.type_at(root, parents)
    section = fields.section_in(holder)
    field = section.model_fields.get(last) if section else None
    # Null takes a setting away, unless it must overrule a format's default.
    only_removes = value is None and kind is not Any and not (field and format_defaults(field))
    for depth, parent in enumerate(parents, start=1):
        present = settings.get(parent)
        if present is None and only_removes:
            return
        above = fields.type_at(root, parents[:depth])
        if isinstance(present, str) and (_is_path(above) or _is_passage(above)):
            present = {"path": present}
        if not isinstance(present, dict | None):
            raise InputError(
                f"--set {'.'.join(keys)}: {'.'.join(parents[:depth])} holds no named settings, "
                "so set it as a whole."
            )
        settings[parent] = settings = present or {}
    if _names_file(keys, kind):
        _make_way(settings, last, value, within_input=_is_path(holder))
    # An unknown name stays, to be reported as misspelt.
    if value is None and kind is not Any and type(None) not in fields.alternatives(kind):
        settings.pop(last, None)
    else:
        settings[last] = value


def _make_way(settings: dict[str, Any], name: str, value: Any, *, within_input: bool) -> None:
    gone: tuple[str, ...]
    own: tuple[str, ...] = next((form for form in _FORMS if name in form), ())
    if value is None:
        gone = own if "deaths" in own else ()
    elif name == "flat":
        gone = tuple(settings)
    else:
        gone = tuple(other for form in _FORMS if own and form != own for other in form)
        gone += _PROVENANCE if within_input else ()
    for other in gone:
        settings.pop(other, None)
