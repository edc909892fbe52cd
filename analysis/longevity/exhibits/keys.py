"""What explains a chart's marks: the legend under it, and the colour bar beside it."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib import ticker

from longevity.exhibits import style
from longevity.exhibits.marks import Styled, heat_colours
from longevity.exhibits.panels import Axis
from longevity.exhibits.pen import ASCENT, SIZE, Box, Pen, text_height, text_width
from longevity.exhibits.scales import numbers, tick

_LEGEND_CHARACTERS = 112
_KEY_WIDTH, _KEY_HEIGHT, _KEY_GAP, _COLUMN_GAP, _ROW_GAP = 21.6, 6.3, 7.2, 12.6, 4.5
_ABOVE_LEGEND, _BELOW_LEGEND = 5.1, 8.1
_BAR_GAP, _BAR_ASPECT, _TIP = 18.6, 30, 1 / 22


class Legend:
    """A key for each label, in columns. A chart with one label needs none."""

    def __init__(self, drawn: Sequence[Styled]) -> None:
        self._keys: dict[str, dict[str, Styled]] = {}
        for each in drawn:
            series = each.series
            if series.label and series.mark != "heat":
                self._keys.setdefault(series.label, {}).setdefault(series.mark, each)
        labels = list(self._keys) if len(self._keys) > 1 else []
        fitting = max(1, _LEGEND_CHARACTERS // (max(map(len, labels), default=0) + 9))
        self.rows = -(-len(labels) // fitting)
        parts = np.array_split(range(len(labels)), -(-len(labels) // self.rows)) if labels else ()
        self._columns = [[labels[n] for n in part] for part in parts]

    @property
    def height(self) -> float:
        """The room that it takes at the foot of the page."""
        heights = (sum(text_height(label) + _ROW_GAP for label in each) for each in self._columns)
        return self.rows and max(heights) - _ROW_GAP + _ABOVE_LEGEND + _BELOW_LEGEND

    def draw(self, pen: Pen, middle: float) -> None:
        """Draw it, centred on `middle`."""
        beside = _KEY_WIDTH + _KEY_GAP
        widths = [beside + max(map(text_width, each)) + _COLUMN_GAP for each in self._columns]
        left = middle - (sum(widths) - _COLUMN_GAP) / 2
        for labels, width in zip(self._columns, widths, strict=True):
            line = self.height - _ABOVE_LEGEND - ASCENT * SIZE
            for label in labels:
                for each in self._keys[label].values():
                    each.draw_key(pen, Box(left, line, left + _KEY_WIDTH, line + _KEY_HEIGHT))
                pen.words(left + beside, line, label)
                line -= text_height(label) + _ROW_GAP
            left += width


class ColourBar:
    """The one scale of a chart's heat maps. It ends at `limit`, which 1% of the cells exceed."""

    def __init__(self, drawn: Sequence[Styled]) -> None:
        maps = [each.series for each in drawn if each.series.mark == "heat"]
        sizes = np.concatenate([[], *(np.abs(numbers(each)["value"]).ravel() for each in maps)])
        sizes = sizes[~np.isnan(sizes)]
        self.limit = (len(sizes) and float(np.quantile(sizes, 0.99))) or 1.0
        self._label = maps[-1].label if maps else None
        found = ticker.MaxNLocator(7, steps=[1, 2, 5, 10]).tick_values(-self.limit, self.limit)
        self._ticks = {float(at): tick(at, Axis("")) for at in found if abs(at) <= self.limit}

    def width(self, height: float) -> float:
        """The room that it takes beside panels of this `height`."""
        if self._label is None:
            return 0.0
        return _BAR_GAP + height / _BAR_ASPECT + self._to_label() + text_height(self._label)

    def draw(self, pen: Pen, left: float, bottom: float, top: float) -> None:
        """Draw it in the room from `left` on."""
        if self._label is None:
            return
        left += _BAR_GAP
        right, tip = left + (top - bottom) / _BAR_ASPECT, _TIP * (top - bottom)
        middle, low, high = (left + right) / 2, bottom + tip, top - tip
        colours = heat_colours(np.linspace(-1.0, 1.0, 256))
        pen.picture(Box(left, low, right, high), colours[:, None].repeat(8, axis=1))
        pen.area([left, middle, right], [low, bottom, low], colours[0] / 255)
        pen.area([left, middle, right], [high, top, high], colours[-1] / 255)
        x, y = [left, middle, right, right, middle, left], [low, bottom, low, high, top, high]
        pen.line([*x, left], [*y, low], style.MUTED, style.SPINE)
        places = np.interp(list(self._ticks), [-self.limit, self.limit], [low, high])
        pen.strokes([right, places, right + style.TICK, places], style.MUTED, style.TICK_WIDTH)
        for place, text in zip(places, self._ticks.values(), strict=True):
            pen.words(right + 2 * style.TICK, place - ASCENT * SIZE / 2, text)
        line = right + self._to_label() + ASCENT * SIZE
        pen.words(line, (bottom + top) / 2, self._label, 0.5, upward=True)

    def _to_label(self) -> float:
        return 2 * style.TICK + max(map(text_width, self._ticks.values())) + style.LABEL_GAP
