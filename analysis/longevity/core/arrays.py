"""Array types, and the axes that all arrays share.

Axes always come in the order sex, age, year, path; an array leaves out those it lacks.
"""

from collections.abc import Iterable, Sequence
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from longevity.core.errors import InputError

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Bools: TypeAlias = NDArray[np.bool_]
Sex: TypeAlias = Literal["male", "female"]
Span: TypeAlias = tuple[int, int]
"""First and last age or year, both included."""

SEXES: tuple[Sex, Sex] = ("male", "female")
LAST_AGE = 120


def sex_index(sexes: Sequence[Sex], sex: str, holder: str) -> int:
    """Position of `sex` on the sex axis of `holder`."""
    for position, known in enumerate(sexes):
        if known == sex:
            return position
    raise InputError(f"{holder} has no figures for {sex!r}, only for {' and '.join(sexes)}.")


def span_slice(axis: Ints, span: Span | None, what: str, holder: str) -> slice:
    """The part of a consecutive `axis` of ages or years that `span` covers."""
    if span is None:
        return slice(None)
    first, last = span
    if first > last:
        raise InputError(f"The {what} {first}-{last} run backwards: give the first one first.")
    if first < axis[0] or last > axis[-1]:
        raise InputError(
            f"{holder} covers the {what} {axis[0]}-{axis[-1]}, but {first}-{last} are asked for."
        )
    return slice(first - int(axis[0]), last - int(axis[0]) + 1)


def require_consecutive(axis: Ints, what: str) -> None:
    """Refuse an axis of ages or years that is empty or has gaps."""
    if axis.size == 0 or np.any(np.diff(axis) != 1):
        raise InputError(f"The {what} must be consecutive whole numbers, and at least one.")


def runs(values: Iterable[int]) -> str:
    """Whole numbers as text, with consecutive ones joined.

    >>> runs([1, 2, 3, 7])
    '1-3, 7'
    """
    spans: list[list[int]] = []
    for value in sorted(set(values)):
        if spans and value == spans[-1][1] + 1:
            spans[-1][1] = value
        else:
            spans.append([value, value])
    return ", ".join(f"{a}" if a == b else f"{a}-{b}" for a, b in spans)
