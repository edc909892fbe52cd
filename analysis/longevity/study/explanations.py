"""What is wrong with a setting, in a user's words."""

from __future__ import annotations

import difflib

from pydantic import BaseModel
from pydantic_core import ErrorDetails

from longevity.readers.account import quoted
from longevity.study import fields


def explain(details: ErrorDetails, root: type[BaseModel]) -> str:
    """One of pydantic's complaints, as the setting, the cause and the cure."""
    keys = [key for key in details["loc"] if "[" not in str(key)]
    name, given = ".".join(map(str, keys)), details["input"]
    if details["type"] == "extra_forbidden":
        return f"there is no setting {name}. {_suggestion(keys, root)}"
    if details["type"] == "missing":
        return f"{name} is missing. Add it."
    cause = details["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    if details["type"] in ("model_type", "dict_type"):
        cause = "it should hold named settings, indented under it"
    elif details["type"] == "tuple_type":
        cause = "it should be a list, as in [first, second]"
    elif details["type"] == "literal_error" and isinstance(given, str):
        choices = str(details.get("ctx", {}).get("expected")).split("'")[1::2]
        cause += "".join(
            f". Did you mean {c}?" for c in difflib.get_close_matches(given, choices, 1)
        )
    shown = quoted(given) if isinstance(given, str) else "empty" if given is None else str(given)
    subject = name if isinstance(given, dict | list) else f"{name} is {shown}"
    return f"{subject}: {cause}".lstrip(": ") + "." * (not cause.endswith((".", "?")))


def _suggestion(keys: list[str | int], root: type[BaseModel]) -> str:
    section = fields.section_in(fields.type_at(root, keys[:-1]))
    names, word = list(section.model_fields if section else ()), str(keys[-1])[:80].lower()
    if "\N{NO-BREAK SPACE}" in word:
        return "It holds a no-break space, as copied text does: type the spaces again."
    elsewhere = [name for name in fields.dotted_names(root) if name.split(".")[-1] == word]
    near = (
        difflib.get_close_matches(word, names, 1, 0.8)
        or elsewhere[:4]
        or difflib.get_close_matches(word, names, 1, 0.55)
    )
    return f"Did you mean {' or '.join(near)}?" if near else f"There are: {', '.join(names)}."
