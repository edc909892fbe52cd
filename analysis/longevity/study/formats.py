"""A study's format fixes its defaults. Each setting declares its own with `by_format`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Literal, TypeVar, get_args

from pydantic import ValidationError

from longevity.readers.account import InputProblems
from longevity.study import fields
from longevity.study.explanations import explain
from longevity.study.settings.base import Section, format_defaults, means_default
from longevity.study.settings.files import Located

Format = Literal[1, 2]
FORMATS: tuple[Format, ...] = get_args(Format)
LATEST = FORMATS[-1]

_S = TypeVar("_S", bound=Section)


def for_format(section: type[_S], format: Format, values: Mapping[str, Any]) -> _S:
    """One section as a study of this format would have it, had it given `values` there."""
    try:
        return section.model_validate(with_defaults(section, format, dict(values)))
    except ValidationError as error:
        raise InputProblems(*(explain(each, section) for each in error.errors())) from None


def with_defaults(kind: Any, format: int, given: Any) -> Any:
    """A copy of the settings `given` for the type `kind`, with the format's defaults filled in.

    Only defaults that depend on the format are added. What is wrong is left for the validation.
    """
    section = fields.section_in(kind)
    path = isinstance(given, str) and str not in fields.alternatives(kind)
    if path and section and issubclass(section, Located):
        given = {"path": given}
    if isinstance(given, list | tuple):
        items = [with_defaults(fields.inner(kind, 0), format, item) for item in given]
        return items if isinstance(given, list) else tuple(items)
    if not isinstance(given, dict):
        return given
    if section and issubclass(section, Section):
        given = section.implied(given) | given
    filled = dict(given)
    for name, field in section.model_fields.items() if section else ():
        if name in given and not means_default(field, given[name]):
            continue
        if defaults := format_defaults(field):
            filled[name] = defaults[max(since for since in defaults if since <= format)]
        elif isinstance(field.default, Section):
            filled[name] = field.default.model_dump(exclude_unset=True)
    return {k: with_defaults(fields.inner(kind, k), format, value) for k, value in filled.items()}
