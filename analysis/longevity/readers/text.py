"""Words that a user types in a setting."""

from __future__ import annotations

import datetime
import unicodedata
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator


class WrittenInt(int):
    """A number in a study file that would not print as it was written, such as 007."""

    text: str


class WrittenFloat(float):
    """A number in a study file that would not print as it was written, such as 1.10."""

    text: str


def _as_written(value: object) -> object:
    if isinstance(value, WrittenInt | WrittenFloat):
        return value.text
    if isinstance(value, bool):
        return str(value).lower()
    return str(value) if isinstance(value, int | float | datetime.date) else value


def _plain(text: str) -> str:
    if "{{<" in text:
        raise ValueError("text cannot hold '{{<', which Quarto would run as a command")
    return unicodedata.normalize("NFC", text)


Word = Annotated[str, BeforeValidator(_as_written, json_schema_input_type=str | float)]
"""Text that may look like a number, and is kept as it was written."""

Text = Annotated[Word, AfterValidator(_plain)]
"""Words of the user's that the report prints."""
