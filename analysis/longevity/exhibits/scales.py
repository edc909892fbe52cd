"""The span and the ticks of an axis, from what is drawn along it."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib import ticker
from numpy.typing import ArrayLike

from longevity.core.arrays import Floats
from longevity.exhibits.panels import Axis, Series

_FAR_BELOW = -1000.0
"""Where a logarithmic axis puts what is not positive."""


@dataclass(frozen=True)
class Scale:
    """An axis from `start` to `end`, which are logarithms if `log`. `ticks` has their labels.

    If it lists `names`, each stands at its position in the list.
    """

    start: float
    end: float
    ticks: dict[float, str]
    log: bool = False
    names: tuple[str, ...] = ()

    def placed(self, values: ArrayLike, first: float, last: float) -> Floats:
        """Where `values` lie on the page, if the axis runs from `first` to `last`."""
        shares = (_along(values, self.log) - self.start) / (self.end - self.start)
        return first + (last - first) * shares


def scale(drawn: Sequence[Series], which: str, axis: Axis, steps: int, decades: int) -> Scale:
    """The axis `which`, x or y, for all that is `drawn`.

    Its ticks make at most so many `steps`, or if it is logarithmic, mark about so many `decades`.
    """
    named = (series.data["name"].tolist() for series in drawn if "name" in series.data)
    if which == "y" and (names := tuple(dict.fromkeys(n for each in named for n in each))):
        labels = {float(row): textwrap.fill(name, 44) for row, name in enumerate(names)}
        return Scale(len(names) - 0.5, -0.5, labels, names=names)

    values = np.concatenate([[], *(_reach(series, which) for series in drawn)])
    start, end = _span(drawn, which, _along(values[values > 0] if axis.log else values, axis.log))
    start, end = (
        own if given is None or (axis.log and given <= 0) else float(_along(given, axis.log))
        for own, given in zip((start, end), axis.limits, strict=True)
    )
    start, end = _apart(start, end) if start == end else (start, end)
    low, high = sorted((start, end))
    whole = axis.style is not None and not axis.style.grouping
    locator: Any = ticker.MaxNLocator(steps, steps=[1, 2, 5, 10], integer=whole)
    if axis.log and high - low > np.log10(2):
        wide = not len(values) or values.max() > 200 * values.min()
        locator = ticker.LogLocator(subs=(1.0,) if wide else (1.0, 2.0, 5.0), numticks=decades)
    found = locator.tick_values(*((10**low, 10**high) if axis.log else (low, high)))
    slack = 1e-10 * (high - low)
    shown = (float(at) for at in found if low - slack <= _along(at, axis.log) <= high + slack)
    return Scale(start, end, {at: tick(at, axis) for at in shown}, axis.log)


def tick(value: float, axis: Axis) -> str:
    """A tick's label, in the axis's unit and without trailing zeros."""
    unit, suffix = (axis.style.scale, axis.style.suffix) if axis.style else (1.0, "")
    grouping = "," if axis.style and axis.style.grouping else ""
    digits = f"{round(value / unit, 9) + 0.0:{grouping}.9f}".rstrip("0").rstrip(".")
    return digits.replace("-", "−") + suffix


def numbers(series: Series) -> dict[str, Floats]:
    """The columns of `series` that hold numbers. Whatever is missing or infinite is NaN."""
    columns = {k: v.astype(np.float64) for k, v in series.data.items() if k != "name"}
    return {key: np.where(np.isfinite(each), each, np.nan) for key, each in columns.items()}


def _reach(series: Series, which: str) -> Floats:
    """The values of `series` that the axis must hold."""
    data = numbers(series)
    if series.mark == "heat":
        return np.array([data[which].min() - 0.5, data[which].max() + 0.5])
    # The bounds of a band lie along y, and those of a row along x.
    rows = "name" in series.data
    own = [v for key, v in data.items() if ("x" if rows or key == "x" else "y") == which]
    whole = ~np.isnan(list(data.values())).any(axis=0)
    return np.concatenate([[], *(each[~np.isnan(each) if rows else whole] for each in own)])


def _span(drawn: Sequence[Series], which: str, values: Floats) -> tuple[float, float]:
    """The span of `values` and a margin, but for a heat map and at the foot of bars."""
    low, high = _apart(values.min(), values.max()) if len(values) else _apart(0.0, 0.0)
    marks = {series.mark for series in drawn}
    share = (
        0.0 if "heat" in marks else 0.05 if which == "y" else 0.06 if "ranges" in marks else 0.02
    )
    margin = share * (high - low)
    footed = any(series.mark == "bars" and not series.data["start"].any() for series in drawn)
    return low - margin * (low != 0 or not footed), high + margin * (high != 0 or not footed)


def _apart(low: float, high: float) -> tuple[float, float]:
    return ticker.Locator().nonsingular(float(low), float(high))


def _along(values: ArrayLike, log: bool) -> Floats:
    given = np.asarray(values, dtype=np.float64)
    if not log:
        return given
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(given <= 0, _FAR_BELOW, np.log10(given))
