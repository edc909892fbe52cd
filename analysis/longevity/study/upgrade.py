"""Moving a study to the latest format without changing its results."""

from __future__ import annotations

import os
import shutil
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from pydantic_core import to_jsonable_python
from ruamel.yaml.error import YAMLError

from longevity.core.errors import InputError
from longevity.readers.files.decoding import decode
from longevity.study import fields
from longevity.study.formats import LATEST, with_defaults
from longevity.study.load import load_study, study_file
from longevity.study.schema import Study
from longevity.study.settings.base import format_defaults, means_default
from longevity.study.yaml_edit import with_setting
from longevity.study.yaml_text import from_yaml

_CODECS = ("utf-8", "cp1252", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be")


@dataclass(frozen=True)
class NewDefault:
    """A default that the study could adopt. `pinned`: the upgrade wrote `value` into it."""

    keys: tuple[str | int, ...]
    value: Any
    default: Any
    pinned: bool

    @property
    def setting(self) -> str:
        """The name that `--set` takes."""
        return ".".join(map(str, self.keys))


@dataclass(frozen=True)
class Upgrade:
    """The file, the format that it had, and where it departs from the latest defaults."""

    path: Path
    previous_format: int
    new_defaults: list[NewDefault]


def upgrade_study(path: Path) -> Upgrade:
    """Rewrite the study in place. It stays as it is unless every setting keeps its value."""
    path = study_file(path)
    format = load_study(path).format
    data = path.read_bytes()
    mark, text, codec = _exact_text(data, path.name)
    given = from_yaml(text, path.name)
    found = list(_new_defaults(Study, format, given, ()))
    if format != LATEST:
        if (path.parent / "manifest.json").exists() and (path.parent / "results.json").exists():
            raise InputError(
                f"{path} is part of a run, which must stay as it is and opens as it is. "
                "Upgrade the study that it was made from, or a copy."
            )
        text = _rewritten(text, format, [new for new in found if new.pinned], path.name)
        _replace(path.resolve(), (mark + text).encode(codec))
    return Upgrade(path, format, found)


def _new_defaults(
    kind: Any, format: int, given: Any, keys: tuple[str | int, ...]
) -> Iterator[NewDefault]:
    old, section = with_defaults(kind, format, given), fields.section_in(kind)
    if isinstance(old, list):
        old, given = dict(enumerate(old)), dict(enumerate(given))
    if not isinstance(old, dict):
        return
    given = given if isinstance(given, dict) else {}
    latest = with_defaults(kind, LATEST, {}) if section else {}
    for name, value in old.items():
        field = section.model_fields.get(name) if section else None
        unset = name not in given or bool(field and means_default(field, given[name]))
        if field and format_defaults(field):
            ours, theirs = to_jsonable_python(value), to_jsonable_python(latest[name])
            if ours != theirs:
                yield NewDefault((*keys, name), ours, theirs, unset)
            if unset:
                continue
        inner = {} if unset else given[name]
        yield from _new_defaults(fields.inner(kind, name), format, inner, (*keys, name))


def _rewritten(text: str, format: int, pins: list[NewDefault], name: str) -> str:
    before = Study.model_validate(from_yaml(text, name) | {"format": format})
    try:
        for pin in pins:
            text = with_setting(text, pin.keys, pin.value, f"the default of format {format}")
        text = with_setting(text, ["format"], LATEST)
        after = Study.model_validate(from_yaml(text, name))
        if after.model_dump() == before.model_dump() | {"format": LATEST}:
            return text
    except (InputError, ValidationError, YAMLError):
        pass
    raise InputError(
        f"{name} was left as it is, since rewriting it would change a setting. Write out its "
        "anchors (&, * and <<), end it with a line break, and try again."
    )


def _exact_text(data: bytes, name: str) -> tuple[str, str, str]:
    """The byte-order mark, the text with its own line ends, and the codec that gives them back."""
    meant = decode(data, name).text
    for codec in _CODECS:
        whole = data.decode(codec, "replace")
        text = whole.lstrip("\ufeff")
        if text.splitlines() == meant.splitlines() and whole.encode(codec, "replace") == data:
            return whole.removesuffix(text), text, codec
    raise InputError(f"{name} holds bytes that rewriting it would lose. Save it as UTF-8.")


def _replace(path: Path, data: bytes) -> None:
    """Put `data` in the file's place in one step, so that a failure leaves the old content."""
    if not (os.access(path, os.W_OK) and os.access(path.parent, os.W_OK)):
        raise InputError(f"{path} or its folder is read-only, so it was left as it is.")
    with tempfile.TemporaryDirectory(prefix=".upgrade-", dir=path.parent) as folder:
        new = Path(folder) / path.name
        with new.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        shutil.copymode(path, new)
        new.replace(path)
