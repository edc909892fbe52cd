"""What all sections of the settings share."""

from __future__ import annotations

from typing import Annotated, Any, Self

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

MOST_SIMULATIONS = 10_000_000


class Section(BaseModel):
    """A group of settings. The docstring under each field is its entry in the reference."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, use_attribute_docstrings=True, allow_inf_nan=False
    )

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


def simulations(default: int, *, draft: int, fewest: int = 2) -> Any:
    """A number of draws, and what `--quick` cuts it to."""
    return Field(default, ge=fewest, le=MOST_SIMULATIONS, json_schema_extra={"draft": draft})


def _span(value: object) -> object:
    return value.split("-") if isinstance(value, str) else value


def _forwards(span: tuple[int, int]) -> tuple[int, int]:
    if span[0] > span[1]:
        raise ValueError("give the first one first")
    return span


def _plain(text: str) -> str:
    if "{{<" in text:
        raise ValueError("text cannot hold '{{<', which Quarto would run as a command")
    return text


Range = Annotated[
    tuple[int, int],
    BeforeValidator(_span, json_schema_input_type=tuple[int, int] | str),
    AfterValidator(_forwards),
]
"""First and last age or year: `[55, 89]` or `55-89`."""

Text = Annotated[str, AfterValidator(_plain)]
"""Words of the user's that the report prints."""
