"""How each kind of series is drawn, in its panel and as a key in the legend."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_rgb
from numpy.typing import ArrayLike

from longevity.core.arrays import Floats
from longevity.exhibits import style
from longevity.exhibits.panels import Panel, Series
from longevity.exhibits.pen import Box, Pen
from longevity.exhibits.scales import Scale, numbers

_LAYERS = {"heat": 0, "band": 1, "bars": 1, "rule": 2, "line": 3, "points": 3, "ranges": 3}
_LINE, _RULE, _RANGE, _BAND_OPACITY, _ROW = 1.4, 0.7, 1.3, 0.85, 0.72
_HEAT_PIXELS = 6


@dataclass(frozen=True)
class Frame:
    """A panel's place on the page, and its axes."""

    box: Box
    x: Scale
    y: Scale

    def across(self, values: ArrayLike) -> Floats:
        """Where values of x lie."""
        return self.x.placed(values, self.box.left, self.box.right)

    def up(self, values: ArrayLike) -> Floats:
        """Where values of y lie."""
        return self.y.placed(values, self.box.bottom, self.box.top)


@dataclass(frozen=True, eq=False)
class Styled:
    """A series with its look. Each of its rows is one of `sharing` with that name, at `turn`."""

    series: Series
    colour: Any
    pattern: int
    turn: Floats
    sharing: Floats

    @property
    def layer(self) -> int:
        """Higher layers lie on top."""
        return _LAYERS[self.series.mark]

    def draw(self, pen: Pen, frame: Frame, heat_limit: float) -> None:
        """Draw it in its panel."""
        mark, data, box = self.series.mark, numbers(self.series), frame.box
        if mark == "line":
            self._line(pen, frame.across(data["x"]), frame.up(data["y"]))
        elif mark == "points":
            self._markers(pen, frame.across(data["x"]), frame.up(data["y"]))
        elif mark == "rule" and "x" in data:
            pen.line(frame.across(data["x"]), [box.bottom, box.top], style.MUTED, _RULE)
        elif mark == "rule":
            pen.line([box.left, box.right], frame.up(data["y"]), style.MUTED, _RULE)
        elif mark == "band":
            self._band(pen, frame.across(data["x"]), *map(frame.up, (data["lower"], data["upper"])))
        elif mark == "heat":
            x, y = ([data[key].min() - 0.5, data[key].max() + 0.5] for key in "xy")
            (left, right), (bottom, top) = frame.across(x), frame.up(y)
            # Several pixels a cell keep the edges sharp in viewers that smooth images.
            cells = heat_colours(data["value"] / heat_limit)
            pixels = cells.repeat(_HEAT_PIXELS, axis=0).repeat(_HEAT_PIXELS, axis=1)
            pen.picture(Box(left, bottom, right, top), pixels)
        else:
            self._rows(pen, frame, data)

    def draw_key(self, pen: Pen, box: Box) -> None:
        """Draw a sample of it in `box`."""
        mark, middle = self.series.mark, (box.bottom + box.top) / 2
        if mark == "line":
            self._line(pen, [box.left, box.right], middle)
        elif mark == "rule":
            pen.line([box.left, box.right], middle, style.MUTED, _RULE)
        elif mark == "band":
            pen.rectangle(box, self.colour, opacity=_BAND_OPACITY)
        elif mark == "bars":
            pen.rectangle(box, self.colour, hatch=style.HATCHES[self.pattern])
        else:
            self._markers(pen, [(box.left + box.right) / 2], middle)

    def _line(self, pen: Pen, x: ArrayLike, y: ArrayLike) -> None:
        pen.line(x, y, self.colour, _LINE, style.DASHES[self.pattern])

    def _markers(self, pen: Pen, x: ArrayLike, y: ArrayLike) -> None:
        filled = self.series.mark == "ranges"
        pen.markers(x, y, style.MARKERS[self.pattern], self.colour, filled=filled)

    def _band(self, pen: Pen, x: Floats, lower: Floats, upper: Floats) -> None:
        known = np.flatnonzero(~np.isnan(x + lower + upper))
        for run in np.split(known, np.flatnonzero(np.diff(known) > 1) + 1) if len(known) else ():
            around = np.r_[x[run], x[run][::-1]], np.r_[lower[run], upper[run][::-1]]
            pen.area(*around, self.colour, opacity=_BAND_OPACITY)

    def _rows(self, pen: Pen, frame: Frame, data: dict[str, Floats]) -> None:
        rows = np.array([frame.y.names.index(name) for name in self.series.data["name"].tolist()])
        top, middle, bottom = (
            frame.up(rows + _ROW * ((self.turn + part) / self.sharing - 0.5))
            for part in (0.0, 0.5, 1.0)
        )
        at = {key: frame.across(values) for key, values in data.items()}
        if self.series.mark == "ranges":
            pen.strokes([at["lower"], middle, at["upper"], middle], self.colour, _RANGE)
            self._markers(pen, at["x"], middle)
            return
        for sides in np.column_stack([at["start"], bottom, at["x"], top]):
            if not np.isnan(sides).any():
                pen.rectangle(Box(*sides), self.colour, hatch=style.HATCHES[self.pattern])


def styled(panels: Sequence[Panel]) -> list[list[Styled]]:
    """Each panel's series. Those with one label share a look throughout the chart."""
    everything = (series for panel in panels for series in panel.series)
    labels = dict.fromkeys(s.label for s in everything if s.mark not in ("band", "rule", "heat"))
    return [_styled(panel, {label: n for n, label in enumerate(labels)}) for panel in panels]


def heat_colours(values: Floats) -> Any:
    """The colours of `values` from -1 to 1, as bytes. A missing one is transparent."""
    return colormaps["PuOr_r"](np.ma.masked_invalid((values + 1.0) / 2.0), bytes=True)


def _styled(panel: Panel, places: dict[str, int]) -> list[Styled]:
    named: list[list[str]] = [
        each.data["name"].tolist() if "name" in each.data else [] for each in panel.series
    ]
    sharing, taken = Counter(name for names in named for name in names), Counter[str]()
    bands, found, size = Counter[int | None](), [], len(style.COLOURS)
    for series, names in zip(panel.series, named, strict=True):
        place = places.get(series.label, 0) if series.style is None else series.style
        colour: Any = style.COLOURS[place % size]
        if series.mark == "band":
            bands[series.style] += 1
            strength = min(0.17 * bands[series.style], 0.85)
            colour = tuple(1.0 - strength * (1.0 - part) for part in to_rgb(colour))
        turn, among = (np.array([count[name] for name in names]) for count in (taken, sharing))
        found.append(Styled(series, colour, (place + place // size) % size, turn, among))
        taken.update(names)
    return found
