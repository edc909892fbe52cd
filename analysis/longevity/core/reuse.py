"""Costly steps, which a run takes from its cache and any other caller simply computes."""

from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")

_cache: Callable[..., Any] | None = None


def use(cache: Callable[..., Any] | None) -> None:
    """Send all later steps in this process through `cache(step, *args, **kwargs)`."""
    global _cache
    _cache = cache


def cached(
    step: Callable[Arguments, Value], *args: Arguments.args, **kwargs: Arguments.kwargs
) -> Value:
    """`step(*args, **kwargs)`, on the conditions of an open chapter's `cached`."""
    value: Value = _cache(step, *args, **kwargs) if _cache else step(*args, **kwargs)
    return value
