"""Checks of what callers pass to the public functions."""

from __future__ import annotations

from collections.abc import Mapping
from numbers import Integral
from typing import Any, TypeVar

from longevity.core.errors import InputError
from longevity.study.formats import for_format
from longevity.study.settings.base import Section

_Settings = TypeVar("_Settings", bound=Section)


def section(kind: type[_Settings], given: Mapping[str, Any]) -> _Settings:
    """Settings, checked as in a study. The defaults stay format 2's when later formats come."""
    return for_format(kind, 2, given)


def whole(name: str, value: object, least: int = 0) -> int:
    """`value`, which must be a whole number from `least` up."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    return int(value)


def require(name: str, value: object, kind: type, origin: str) -> None:
    """Refuse an argument of the wrong kind, and say from which `origin` the right one comes."""
    if not isinstance(value, kind):
        raise InputError(f"{name} must come from {origin}, but it is a {type(value).__name__}.")


def level(confidence: float) -> float:
    """A confidence level, as a decimal."""
    if not 0.5 < confidence < 1:
        raise InputError(f"confidence must lie between 0.5 and 1, such as 0.995, not {confidence}.")
    return confidence
