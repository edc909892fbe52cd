"""Finding one's way through the types of the settings."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from types import UnionType
from typing import Annotated, Any, Union, get_args, get_origin

from pydantic import BaseModel


def alternatives(annotation: Any) -> list[Any]:
    """The types that a setting may have, without their constraints."""
    if get_origin(annotation) is Annotated:
        return alternatives(get_args(annotation)[0])
    if get_origin(annotation) in (Union, UnionType):
        return [kind for part in get_args(annotation) for kind in alternatives(part)]
    return [annotation]


def section_in(annotation: Any) -> type[BaseModel] | None:
    """The section that a setting is, if it is one."""
    kinds = alternatives(annotation)
    return next((k for k in kinds if isinstance(k, type) and issubclass(k, BaseModel)), None)


def inner(annotation: Any, key: str | int) -> Any:
    """The type of what lies under `key`; `Any` if the settings do not know it."""
    if (section := section_in(annotation)) and key in section.model_fields:
        return section.model_fields[str(key)].annotation
    for kind in alternatives(annotation):
        if get_origin(kind) is dict:
            return get_args(kind)[1]
        if get_origin(kind) in (tuple, list):
            return get_args(kind)[0]
    return Any


def type_at(annotation: Any, keys: Sequence[str | int]) -> Any:
    """The type of the setting that `keys` lead to."""
    for key in keys:
        annotation = inner(annotation, key)
    return annotation


def dotted_names(section: type[BaseModel], depth: int = 2) -> Iterator[str]:
    """The settings of a section and of those in it, such as `population.paths`."""
    for name, field in section.model_fields.items():
        yield name
        if depth > 1 and (nested := section_in(field.annotation)):
            yield from (f"{name}.{deeper}" for deeper in dotted_names(nested, depth - 1))
