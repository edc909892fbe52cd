"""The JSON Schema of `study.yml` and the reference of its settings, both from their types."""

from __future__ import annotations

import ast
import inspect
import itertools
import json
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from longevity.study.schema import Study
from longevity.study.settings.base import Section
from longevity.study.settings.files import Located

Node = dict[str, Any]

SCHEMA_FILE, REFERENCE_FILE = "docs/study.schema.json", "docs/settings.md"
_INTRODUCTION = """\
# Settings

Every setting of `study.yml`. `python -m longevity.study.reference` writes this page and
[study.schema.json](study.schema.json) from the code. For completion and checks in an editor, copy
the schema beside a study and begin the study with
`# yaml-language-server: $schema=study.schema.json`.

`--set KEY=VALUE` changes a setting for one call, as in `--set population.paths=2000`.
[Inputs](inputs.md) explains the files. "Draft" is the size to which `--quick` cuts a simulation.
Where a default depends on the study's [format](compatibility.md), each format's is given; the
schema lists them under `defaults`.
"""
_ABOUT = ("description", "defaults")
_WORDS = {"integer": "whole number", "boolean": "true or false", "string": "text"}
_SHORT: dict[tuple[str, ...], str] = {("text", "number"): "text", ("pair", "text"): "first-last"}
_BOUNDS = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤", "exclusiveMaximum": "<"}


def json_schema() -> Node:
    """The schema, with the short forms that a study may use."""
    schema = Study.model_json_schema()
    for kind in _subclasses(Section):
        if definition := schema if kind is Study else schema["$defs"].get(kind.__name__):
            _describe(definition["properties"], kind)
            if issubclass(kind, Located):
                definition["type"] = ["string", "object"]
    for section in (schema, *schema["$defs"].values()):
        for setting in section.get("properties", {}).values():
            setting.pop("title", None)
            if defaults := setting.get("defaults"):
                setting["defaults"] = {str(number): value for number, value in defaults.items()}
            if isinstance(setting.get("default"), dict):
                # A section with nothing under it. Its defaults stand with its own settings.
                shape = {key: setting.pop(key) for key in list(setting) if key not in _ABOUT}
                del shape["default"]
                setting |= {"anyOf": [shape, {"type": "null"}], "default": {}}
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema}


def reference() -> str:
    """The reference as Markdown: a table for each section, then the forms that sections share."""
    schema = json_schema()
    definitions: dict[str, Node] = schema["$defs"]
    headings = {_section(node): name for name, node in schema["properties"].items()}
    headings = {section: name for section, name in headings.items() if section}
    headings |= {
        n: _spaced(n)
        for n, node in definitions.items()
        if n not in headings and "properties" in node
    }
    parts = [_INTRODUCTION, "## Top level\n", _table(schema["properties"], definitions, headings)]
    shared = definitions["InputFile"]["properties"]
    for name, heading in headings.items():
        settings, text = definitions[name]["properties"], _text(definitions[name])
        if name != "InputFile" and set(shared) < set(settings):
            settings = {key: node for key, node in settings.items() if key not in shared}
            text += f" It also takes the settings of an {_link(headings['InputFile'])}."
        parts += [f"## {heading}\n", f"{text}\n", _table(settings, definitions, headings)]
    return "\n".join(parts)


def generated() -> dict[str, str]:
    """The text of both files, by their path in the repository."""
    schema = json.dumps(json_schema(), indent=1, ensure_ascii=False)
    return {SCHEMA_FILE: f"{schema}\n", REFERENCE_FILE: reference()}


def _describe(settings: dict[str, Node], section: type[Section]) -> None:
    """Add the docstring under each field. Pydantic would read them at every start."""
    for owner in section.__mro__:
        # A class that `create_model` made has no source, and has its descriptions already.
        with suppress(OSError, TypeError):
            (source,) = ast.parse(inspect.getsource(owner)).body
            assert isinstance(source, ast.ClassDef)
            for pair in itertools.pairwise(source.body):
                match pair:
                    case ast.AnnAssign(ast.Name(name)), ast.Expr(ast.Constant(str(text))):
                        described = {"description": inspect.cleandoc(text)} | settings[name]
                        settings[name] = dict(sorted(described.items()))
        if owner is Section:
            return


def _subclasses(section: type[Section]) -> Iterator[type[Section]]:
    yield section
    for child in section.__subclasses__():
        yield from _subclasses(child)


def _section(node: Node) -> str:
    return str(node.get("anyOf", [node])[0].get("$ref", "")).rpartition("/")[2]


def _spaced(name: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).capitalize()


def _link(heading: str) -> str:
    return f"[{heading.lower()}](#{heading.lower().replace(' ', '-')})"


def _text(node: Node) -> str:
    return " ".join(node.get("description", "").split())


def _table(settings: Node, definitions: dict[str, Node], headings: dict[str, str]) -> str:
    lines = ["| Setting | Value | Default | Meaning |", "|---|---|---|---|"]
    for name, node in settings.items():
        shown = _default(node) + (f" (draft: {node['draft']})" if "draft" in node else "")
        meaning = (
            _text(node) or re.split(r"(?<=\.) ", _text(definitions.get(_section(node), {})))[0]
        )
        cells = [f"`{name}`", _kind(node, definitions, headings), shown, meaning]
        lines.append("| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |")
    return "\n".join(lines) + "\n"


def _default(node: Node) -> str:
    def shown(value: object) -> str:
        return f"`{json.dumps(value, ensure_ascii=False)}`"

    if "defaults" in node:
        return "; ".join(f"format {n}: {shown(value)}" for n, value in node["defaults"].items())
    if "default" not in node:
        return "required"
    return "" if node["default"] in (None, {}, []) else shown(node["default"])


def _kind(node: Node, definitions: dict[str, Node], headings: dict[str, str]) -> str:
    def kind(inner: Node) -> str:
        return _kind(inner, definitions, headings)

    if "$ref" in node:
        name = _section(node)
        return _link(headings[name]) if name in headings else kind(definitions[name])
    if "anyOf" in node:
        kinds = [kind(option) for option in node["anyOf"] if option.get("type") != "null"]
        return _SHORT.get(tuple(kinds), " or ".join(dict.fromkeys(kinds)))
    if "enum" in node or "const" in node:
        return ", ".join(f"`{choice}`" for choice in node.get("enum", [node.get("const")]))
    if "prefixItems" in node:
        return "pair"
    if node.get("type") == "array":
        return f"list: {kind(node.get('items', {}))}"
    if node.get("type") == "object":
        values = node.get("additionalProperties")
        return f"mapping to {kind(values)}" if isinstance(values, dict) else "mapping"
    bounds = ", ".join(f"{sign} {node[key]:,}" for key, sign in _BOUNDS.items() if key in node)
    word = node.get("format") or _WORDS.get(node.get("type", ""), node.get("type", "anything"))
    return f"{word} {bounds}".strip()


if __name__ == "__main__":
    from pathlib import Path

    for path, content in generated().items():
        Path(path).write_text(content, encoding="utf-8", newline="\n")
