"""One set of axes in a chart, and what is drawn on it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from longevity.exhibits.formats import Format

Mark: TypeAlias = Literal["line", "points", "band", "bars", "ranges", "heat", "rule"]


@dataclass(frozen=True, eq=False)
class Series:
    """One thing drawn. `style` is its place in the palette; `data` holds its named columns."""

    mark: Mark
    label: str
    style: int | None
    data: dict[str, NDArray[Any]]


@dataclass(frozen=True)
class Axis:
    """An axis's label, and how its ticks are scaled and marked."""

    label: str
    style: Format | None = None
    log: bool = False
    limits: tuple[float | None, float | None] = (None, None)


@dataclass(eq=False)
class Panel:
    """One set of axes. Series with one label share a style, unless `style` names another.

    `x` and `y` replace the chart's axes for this panel.
    """

    title: str = ""
    x: Axis | None = None
    y: Axis | None = None
    series: list[Series] = field(default_factory=list)

    def line(self, x: ArrayLike, y: ArrayLike, label: str, style: int | None = None) -> None:
        """A curve."""
        self._add("line", label, style, x=x, y=y)

    def points(self, x: ArrayLike, y: ArrayLike, label: str, style: int | None = None) -> None:
        """Observations."""
        self._add("points", label, style, x=x, y=y)

    def band(
        self, x: ArrayLike, lower: ArrayLike, upper: ArrayLike, label: str, style: int = 0
    ) -> None:
        """An interval. Bands of one style laid over each other, widest first, make a fan."""
        self._add("band", label, style, x=x, lower=lower, upper=upper)

    def bars(
        self,
        names: Sequence[str],
        values: ArrayLike,
        label: str,
        style: int | None = None,
        *,
        start: ArrayLike = 0.0,
    ) -> None:
        """Horizontal bars from `start` to `values`. Series that share a name lie side by side."""
        self._add("bars", label, style, name=names, start=start, x=values)

    def ranges(
        self,
        names: Sequence[str],
        values: ArrayLike,
        lower: ArrayLike,
        upper: ArrayLike,
        label: str,
        style: int | None = None,
    ) -> None:
        """A row for each name, with a point and its interval."""
        self._add("ranges", label, style, name=names, x=values, lower=lower, upper=upper)

    def heat(self, x: ArrayLike, y: ArrayLike, values: ArrayLike, label: str) -> None:
        """Signed `values` [y, x] on whole-numbered axes, on one scale for the whole chart."""
        columns, rows = np.meshgrid(np.asarray(x), np.asarray(y))
        self._add("heat", label, None, x=columns, y=rows, value=values)

    def rule(self, *, x: float | None = None, y: float | None = None, label: str = "") -> None:
        """A thin reference line."""
        self._add("rule", label, None, **({"y": y} if x is None else {"x": x}))

    def _add(self, mark: Mark, label: str, style: int | None, **data: Any) -> None:
        columns = np.broadcast_arrays(*(np.atleast_1d(column) for column in data.values()))
        self.series.append(Series(mark, label, style, dict(zip(data, columns, strict=True))))
