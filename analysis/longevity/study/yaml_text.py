"""YAML to plain values and back. Nothing in it is run, and its size is bounded."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, events
from ruamel.yaml.error import MarkedYAMLError, YAMLError

from longevity.core.errors import InputError
from longevity.readers import limits
from longevity.readers.files.decoding import decode
from longevity.readers.text import WrittenFloat, WrittenInt

MOST_BYTES = 1_000_000
DEEPEST = 20
MOST_VALUES = 20_000
"""Counting each alias as all that it stands for."""

_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
_WHOLE = re.compile(r"[+-]?\d[\d_]{0,40}", re.ASCII)
_DECIMAL = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.ASCII | re.IGNORECASE)


def read_yaml(path: Path) -> Any:
    """The content of a YAML file in any usual encoding."""
    limits.require_file(path, path.name or str(path), MOST_BYTES)
    try:
        decoded = decode(path.read_bytes(), path.name)
    except OSError as error:
        raise InputError(f"{path.name} cannot be opened: {error.strerror}.") from None
    if decoded.doubt:
        raise InputError(f"{path.name}: {decoded.doubt} Save it as UTF-8.")
    return from_yaml(decoded.text, path.name)


def from_yaml(text: str, name: str) -> Any:
    """Mappings, lists, text, numbers, truth values and null. A date stays text."""
    try:
        stream = YAML(typ="safe", pure=True).parse(text)
        builder = _Builder(stream, name)
        documents = [
            builder.value(next(stream), 0)
            for event in stream
            if isinstance(event, events.DocumentStartEvent)
        ]
    except (YAMLError, AssertionError) as error:
        raise InputError(_explained(error, text, name)) from None
    documents = [document for document in documents if document is not None]
    if len(documents) > 1:
        raise InputError(f"{name} holds several documents. Remove the line --- between them.")
    return documents[0] if documents else None


def to_yaml(settings: dict[str, Any]) -> str:
    """Plain settings as the text of a study file."""
    yaml, text = YAML(typ="rt", pure=True), io.StringIO()
    yaml.width = MOST_BYTES
    yaml.representer.add_representer(str, _represent_text)
    yaml.dump(settings, text)
    return text.getvalue()


def _represent_text(representer: Any, text: str) -> Any:
    plain = text.isprintable() and text != "<<" and _scalar(text) == text
    return representer.represent_scalar("tag:yaml.org,2002:str", text, None if plain else '"')


class _Builder:
    """Builds values from the parser's events, and stops at the first limit passed."""

    def __init__(self, stream: Iterator[Any], name: str) -> None:
        self._stream, self._name = stream, name
        self._anchors: dict[str, Any] = {}
        self._count = 0

    def value(self, event: Any, depth: int) -> Any:
        if isinstance(event, events.AliasEvent):
            if event.anchor not in self._anchors:
                raise self._error(event, f"*{event.anchor} names no anchor. Put text in quotes.")
            return self._copy(self._anchors[event.anchor], event, depth)
        self._admit(event, depth)
        if event.tag not in (None, "tag:yaml.org,2002:str"):
            raise self._error(
                event, "a study holds no tags. Put text that starts with ! in quotes."
            )
        value: Any
        if isinstance(event, events.ScalarEvent):
            value = event.value if event.style or event.tag else _scalar(event.value)
        elif isinstance(event, events.SequenceStartEvent):
            value = [self.value(item, depth + 1) for item in self._items()]
        else:
            value = self._mapping(depth + 1)
        if event.anchor:
            self._anchors[event.anchor] = value
        return value

    def _items(self) -> Iterator[Any]:
        while not isinstance(event := next(self._stream), events.CollectionEndEvent):
            yield event

    def _mapping(self, depth: int) -> dict[str, Any]:
        mapping: dict[str, Any] = {}
        for event in self._items():
            if not isinstance(event, events.ScalarEvent):
                raise self._error(event, "a setting's name must be plain text.")
            if event.value in mapping:
                raise self._error(event, f"{event.value} is set twice. Keep one of them.")
            mapping[event.value] = self.value(next(self._stream), depth)
        if isinstance(mapping.get("<<"), dict):
            return dict(mapping.pop("<<")) | mapping
        return mapping

    def _copy(self, value: Any, event: Any, depth: int) -> Any:
        self._admit(event, depth)
        if isinstance(value, dict):
            return {key: self._copy(item, event, depth + 1) for key, item in value.items()}
        if isinstance(value, list):
            return [self._copy(item, event, depth + 1) for item in value]
        self._count += len(value) // 50 if isinstance(value, str) else 0
        return value

    def _admit(self, event: Any, depth: int) -> None:
        self._count += 1
        if depth > DEEPEST:
            raise self._error(event, f"settings are nested past the limit of {DEEPEST} levels.")
        if self._count > MOST_VALUES:
            raise self._error(
                event,
                f"with its aliases written out, it passes the limit of {MOST_VALUES:,} values.",
            )

    def _error(self, event: Any, problem: str) -> InputError:
        return InputError(f"{self._name}, line {event.start_mark.line + 1}: {problem}")


def _scalar(text: str) -> object:
    """A plain scalar under YAML 1.2, in which NO is no truth value and 010 is ten."""
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    number: WrittenInt | WrittenFloat
    if _WHOLE.fullmatch(text):
        whole = int(text.replace("_", ""))
        if str(whole) == text:
            return whole
        number = WrittenInt(whole)
    elif len(text) < 400 and _DECIMAL.fullmatch(text):
        if str(float(text)) == text:
            return float(text)
        number = WrittenFloat(text)
    else:
        return text
    number.text = text
    return number


def _explained(error: Exception, text: str, name: str) -> str:
    if not (isinstance(error, MarkedYAMLError) and error.problem_mark):
        return f"{name} is not valid YAML: {str(error).splitlines()[0]}."
    line = error.problem_mark.line
    near = "\n".join(text.split("\n")[max(line - 1, 0) : line + 1])
    if "\t" in near:
        cure = "Indent with spaces, not tabs."
    elif "\N{NO-BREAK SPACE}" in near:
        cure = "It holds a no-break space, as copied text does: type the spaces again."
    elif "```" in near:
        cure = "Remove the lines with ```."
    elif "\\" in near:
        cure = "Write a Windows path with / or in single quotes."
    else:
        cure = "Check the indentation, and put text with a colon or a special sign in quotes."
    return f"{name}, line {line + 1}: this is not valid YAML ({error.problem}). {cure}"
