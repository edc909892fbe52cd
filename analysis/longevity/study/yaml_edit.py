"""Writing one setting into a study's text, with every other character left where it is."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from ruamel.yaml import YAML, events

from longevity.study.yaml_text import from_yaml

_REST_OF_LINE = re.compile(r"[^\r\n]*")
_COLON = re.compile(r"[ \t]*:?")


@dataclass(frozen=True)
class _Node:
    """A value's place in the text. `entries` are its keys, if any, and the values within it."""

    event: Any
    end: int
    entries: dict[str | int, tuple[Any, _Node]]


def with_setting(text: str, keys: Sequence[str | int], value: Any, remark: str = "") -> str:
    """`text` with `value` under `keys`, which may lead through empty and missing sections."""
    stream = YAML(typ="safe", pure=True).parse(text)
    first = next(event for event in stream if isinstance(event, events.MappingStartEvent))
    root = node = _node(first, stream)
    key, flow, rest = None, root if first.flow_style else None, list(keys)
    while rest and rest[0] in node.entries:
        key, node = node.entries[rest.pop(0)]
        flow = flow or (node if getattr(node.event, "flow_style", False) else None)
    remark, start = remark and f"  # {remark}", node.event.start_mark.index
    newline = "\r\n" if "\r\n" in text else "\r" if "\r" in text else "\n"

    def lines(indent: int) -> str:
        names = (f"{newline}{' ' * (indent + 2 * n)}{name}:" for n, name in enumerate(rest))
        return f"{''.join(names)} {_inline(value)}{remark}"

    def inline(start: int, end: int, new: str) -> str:
        at = _line_end(text, flow.end if flow else end)
        said = "" if text[:at].endswith(remark) else remark
        return text[:start] + new + text[end:at] + said + text[at:]

    nested = value
    for name in reversed(rest):
        nested = {name: nested}
    if isinstance(node.event, events.MappingStartEvent):
        if flow:
            inside = node.event.end_mark.index
            return inline(inside, inside, _inline(nested)[1:-1] + ", " * bool(node.entries))
        mark = next(iter(node.entries.values()))[0].start_mark
        if keys == ["format"]:
            return (
                text[: mark.index]
                + f"format: {value}{newline}{' ' * mark.column}"
                + text[mark.index :]
            )
        at = _line_end(text, node.end)
        return (
            text[:at] + newline * (node is root and len(rest) > 1) + lines(mark.column) + text[at:]
        )
    assert key is not None
    written = text[start : node.end] if node.end > start else ""
    if isinstance(node.event, events.AliasEvent) and rest:
        return inline(start, node.end, f"{{<<: {written} , {_inline(nested)[1:]}")
    if rest and (path := from_yaml(written, "A value")) is not None:
        return inline(start, node.end, _inline({"path": path} | nested))
    after_key = key.end_mark.index
    end = node.end if written else after_key + len(_match(_COLON, text, after_key))
    if flow or not rest:
        return inline(after_key, end, f": {_inline(nested)}")
    at = _line_end(text, end)
    return f"{text[:after_key]}:{text[end:at]}{lines(key.start_mark.column + 2)}{text[at:]}"


def _node(event: Any, stream: Iterator[Any]) -> _Node:
    if not isinstance(event, events.CollectionStartEvent):
        return _Node(event, event.end_mark.index, {})
    entries: dict[str | int, tuple[Any, _Node]] = {}
    end = 0
    while not isinstance(key := next(stream), events.CollectionEndEvent):
        named = isinstance(event, events.MappingStartEvent)
        inner = _node(next(stream) if named else key, stream)
        if getattr(inner.event, "value", None) == "" and not inner.event.style:
            # The parser places an empty value at whatever follows it.
            inner = _Node(inner.event, key.end_mark.index, {})
        entries[key.value if named else len(entries)], end = (key, inner), inner.end
    return _Node(event, key.end_mark.index if event.flow_style else end, entries)


def _match(pattern: re.Pattern[str], text: str, at: int) -> str:
    return found[0] if (found := pattern.match(text, at)) else ""


def _line_end(text: str, at: int) -> int:
    """The end of the line on which a value ends. A block of text ends after its line break."""
    at -= 2 if text.endswith("\r\n", 0, at) else text.endswith(("\r", "\n"), 0, at)
    return at + len(_match(_REST_OF_LINE, text, at))


def _inline(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_inline(k)}: {_inline(v)}" for k, v in value.items()) + "}"
    plain = isinstance(value, str) and re.fullmatch(r"[A-Za-z][\w.-]*", value, re.ASCII)
    return str(value) if plain and from_yaml(value, "A value") == value else json.dumps(value)
