"""What all sections of the settings share."""

from __future__ import annotations

import datetime
import re
from collections.abc import Mapping
from typing import Annotated, Any, Self, cast, get_args

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationInfo,
    field_validator,
)
from pydantic.fields import FieldInfo

from longevity.readers.sheets import dates
from longevity.readers.text import Text as Text
from longevity.readers.text import Word as Word

MOST_SIMULATIONS = 10_000_000


class Section(BaseModel):
    """A group of settings. The docstring under each field is its entry in the reference."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    @field_validator("*", mode="before")
    @classmethod
    def _as_typed(cls, value: object, info: ValidationInfo) -> object:
        """A section whose lines are all commented out is empty; a date may be in any clear form."""
        field = cls.model_fields[info.field_name or ""]
        kinds = (field.annotation, *get_args(field.annotation))
        if means_default(field, value):
            return field.default
        if datetime.date in kinds and isinstance(value, str | int | float):
            return _date(str(value))
        if isinstance(value, bool) and (int in kinds or float in kinds) and bool not in kinds:
            raise ValueError("give a number")
        return value

    @classmethod
    def implied(cls, given: dict[str, Any]) -> dict[str, Any]:
        """The defaults that the settings `given` bring along. They go before the format's."""
        return {}

    def drafted(self) -> Self:
        """The same settings with every simulation cut to its size in a draft."""
        smaller: dict[str, Any] = {}
        for name, field in type(self).model_fields.items():
            value, extra = getattr(self, name), field.json_schema_extra
            if isinstance(value, Section):
                smaller[name] = value.drafted()
            elif isinstance(extra, dict) and isinstance(most := extra.get("draft"), int):
                smaller[name] = min(value, most)
        return self.model_copy(update=smaller)


def by_format(defaults: Mapping[int, Any], **constraints: Any) -> Any:
    """A setting whose default depends on the study's format: `by_format({1: "old", 2: "new"})`.

    Each default is a plain value, as a study would write it, and holds until a later format
    names another. `constraints` are those of pydantic's `Field`.
    """
    extra = {"defaults": dict(defaults)} if len(defaults) > 1 else {}
    extra |= constraints.pop("json_schema_extra", {})
    return Field(defaults[1], json_schema_extra=cast(Any, extra), **constraints)


def simulations(default: int | Mapping[int, int], *, draft: int, fewest: int = 2) -> Any:
    """A number of draws, or one for each format, and what `--quick` cuts it to."""
    defaults = {1: default} if isinstance(default, int) else default
    return by_format(defaults, ge=fewest, le=MOST_SIMULATIONS, json_schema_extra={"draft": draft})


def format_defaults(field: FieldInfo) -> dict[int, Any]:
    """What `by_format` was given; empty for a setting with one default."""
    extra: Any = field.json_schema_extra
    return dict(extra.get("defaults", {})) if isinstance(extra, dict) else {}


def means_default(field: FieldInfo, value: object) -> bool:
    """Whether `value` is a section or mapping with nothing under it."""
    nullable = type(None) in get_args(field.annotation)
    return value is None and not nullable and isinstance(field.default, Section | dict)


def _date(text: str) -> datetime.date:
    found = set(dates.readings(text).values())
    if len(found) > 1:
        raise ValueError("it fits both day first and month first: write it as 2024-12-31")
    if not found or dates.day_number(text):
        raise ValueError("give a date, such as 2024-12-31")
    return found.pop()


def _span(value: object) -> object:
    ends = re.split("[-–]", value) if isinstance(value, str) else value
    if not isinstance(ends, list | tuple) or len(ends) != 2:
        raise ValueError("give the first and the last, such as 55-89")
    return ends


def _forwards(span: tuple[int, int]) -> tuple[int, int]:
    if span[0] > span[1]:
        raise ValueError("give the first one first")
    return span


Range = Annotated[
    tuple[int, int],
    BeforeValidator(_span, json_schema_input_type=tuple[int, int] | str),
    AfterValidator(_forwards),
]
"""First and last age or year: `[55, 89]` or `55-89`."""
