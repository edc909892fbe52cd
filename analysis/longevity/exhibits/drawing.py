"""Laying out a chart's panels, and drawing their frames.

Matplotlib chooses the ticks, sets the words and writes the SVG. Its figures and axes are not used:
they take several times as long, mostly to measure the same labels again and again.
"""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import matplotlib
import numpy as np

from longevity.core.reuse import cached
from longevity.exhibits import style
from longevity.exhibits.keys import ColourBar, Legend
from longevity.exhibits.marks import Frame, Styled, styled
from longevity.exhibits.panels import Axis, Panel
from longevity.exhibits.pen import ASCENT, SIZE, TITLE_SIZE, Box, Pen, text_height, text_width
from longevity.exhibits.scales import Scale, scale
from longevity.exhibits.style import LABEL_GAP, TICK

_INCH, _PAD, _TITLE_GAP, _GRID, _SMALLEST = 72.0, 3.0, 6.0, 0.5, 10.0


def draw(
    panels: list[Panel],
    x: Axis,
    y: Axis,
    *,
    columns: int,
    height: float,
    share_x: bool,
    share_y: bool,
) -> str:
    """A chart's panels as SVG, the same to the byte every time. A run draws it only once."""
    columns_of = (data for panel in panels for each in panel.series for data in each.data.values())
    arguments = panels, x, y, columns, height, share_x, share_y
    storable = not any(data.dtype.hasobject for data in columns_of)
    return cached(drawings, *arguments) if storable else drawings(*arguments)


def drawings(
    panels: list[Panel], x: Axis, y: Axis, columns: int, height: float, share_x: bool, share_y: bool
) -> str:
    """`draw` without the cache. A run names it among the steps that it reused."""
    with matplotlib.rc_context(style.settings()), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        columns, looks = min(columns, len(panels)), styled(panels)
        across = _scales(panels, "x", x, share_x, 6 if columns < 3 else 3, 9)
        up = _scales(panels, "y", y, share_y, 6, max(4, round(4 * height - 3)))
        cells = []
        for place, panel in enumerate(panels):
            below, first = place + columns >= len(panels) or not share_x, place % columns == 0
            x_edge = _Edge(across[place], below, _label(panel.x or x) * below)
            named = first or panel.y is not None
            y_edge = _Edge(up[place], first or not share_y, _label(panel.y or y) * named)
            cells.append(_Cell(panel.title, x_edge, y_edge, looks[place]))

        everything = [each for own in looks for each in own]
        legend, bar = Legend(everything), ColourBar(everything)
        rows = -(-len(panels) // columns)
        width, top = _INCH * style.WIDTH, _INCH * (rows * height + 0.2 * legend.rows)
        boxes = [Box(0, 0, width / columns, _INCH * height)] * len(cells)
        for _ in range(3):  # How far a label sticks out depends on its panel's size.
            right = width - bar.width(boxes[0].top - boxes[-1].bottom)
            boxes = _arranged(cells, boxes, columns, Box(0, legend.height, right, top))

        pen = Pen(width, top)
        for cell, box in zip(cells, boxes, strict=True):
            cell.draw(pen, box, bar.limit)
        bar.draw(pen, right - _PAD, boxes[-1].bottom, boxes[0].top)
        legend.draw(pen, width / 2)
        return pen.finish()


@dataclass(frozen=True)
class _Edge:
    """One axis of a panel: whether its ticks are `numbered`, and its label, if it shows one."""

    scale: Scale
    numbered: bool
    label: str

    def numbers(self, first: float, last: float) -> list[tuple[float, str]]:
        """The place and the text of each tick's label."""
        places = self.scale.placed(list(self.scale.ticks), first, last).tolist()
        return list(zip(places, self.scale.ticks.values(), strict=True)) * self.numbered


@dataclass(frozen=True)
class _Cell:
    """A panel with what stands around it."""

    title: str
    x: _Edge
    y: _Edge
    drawn: Sequence[Styled]

    def margins(self, box: Box) -> tuple[float, float, float, float]:
        """The room that it needs left of `box`, below, right of and above it."""
        left, below = (
            depth + (LABEL_GAP + text_height(edge.label) if edge.label else 0)
            for depth, edge in zip(self._depths(), (self.y, self.x), strict=True)
        )
        right = above = 0.0
        if self.title:
            above = _TITLE_GAP + text_height(self.title, TITLE_SIZE) - (1 - ASCENT) * TITLE_SIZE
        for at, text in self.x.numbers(box.left, box.right):
            half = text_width(text) / 2
            left, right = max(left, box.left - at + half), max(right, at + half - box.right)
        for at, text in self.y.numbers(box.bottom, box.top):
            above = max(above, _first_line(at, text) + ASCENT * SIZE - box.top)
        return left + _PAD, below + _PAD, right + _PAD, above + _PAD

    def draw(self, pen: Pen, box: Box, heat_limit: float) -> None:
        frame = Frame(box, self.x.scale, self.y.scale)
        x, y = frame.across(list(frame.x.ticks)), frame.up(list(frame.y.ticks))
        if frame.y.names:
            pen.strokes([x, box.bottom, x, box.top], style.RULE, _GRID)
        elif all(each.series.mark != "heat" for each in self.drawn):
            pen.strokes([box.left, y, box.right, y], style.RULE, _GRID)
        pen.strokes([x, box.bottom, x, box.bottom - TICK], style.MUTED, style.TICK_WIDTH)
        if not frame.y.names:
            pen.strokes([box.left, y, box.left - TICK, y], style.MUTED, style.TICK_WIDTH)
        pen.within = box
        for each in sorted(self.drawn, key=lambda each: each.layer):
            each.draw(pen, frame, heat_limit)
        pen.within = None
        corner = [box.left, box.left, box.right], [box.top, box.bottom, box.bottom]
        pen.line(*corner, style.MUTED, style.SPINE)
        self._write(pen, box)

    def _write(self, pen: Pen, box: Box) -> None:
        (left, below), rise = self._depths(), ASCENT * SIZE
        for at, text in self.x.numbers(box.left, box.right):
            pen.words(at, box.bottom - 2 * TICK - rise, text, 0.5)
        for at, text in self.y.numbers(box.bottom, box.top):
            pen.words(box.left - self._to_numbers(), _first_line(at, text), text, 1.0)
        line = box.bottom - below - LABEL_GAP - rise
        pen.words((box.left + box.right) / 2, line, self.x.label, 0.5)
        line = box.left - left - LABEL_GAP - text_height(self.y.label) + rise
        pen.words(line, (box.bottom + box.top) / 2, self.y.label, 0.5, upward=True)
        line = box.top + _TITLE_GAP + text_height(self.title, TITLE_SIZE) - TITLE_SIZE
        pen.words(box.left, line, self.title, title=True)

    def _to_numbers(self) -> float:
        return TICK if self.y.scale.names else 2 * TICK

    def _depths(self) -> tuple[float, float]:
        """How far the ticks and their labels reach, to the left and downward."""
        left = self._to_numbers() - TICK
        if self.y.numbered:
            left += TICK + max(map(text_width, self.y.scale.ticks.values()), default=0.0)
        return left, 2 * TICK + SIZE if self.x.numbered else TICK


def _scales(panels: list[Panel], which: str, axis: Axis, shared: bool, *ticks: int) -> list[Scale]:
    """The scale of each panel along x or y."""
    if not shared:
        return [scale(p.series, which, getattr(p, which) or axis, *ticks) for p in panels]
    everything = [series for panel in panels for series in panel.series]
    return [scale(everything, which, getattr(panels[-1], which) or axis, *ticks)] * len(panels)


def _arranged(cells: list[_Cell], boxes: list[Box], columns: int, page: Box) -> list[Box]:
    """Boxes of one size that fill `page`, with the margins that `cells` need around `boxes`."""
    rows = -(-len(cells) // columns)
    needs = np.zeros((rows * columns, 4))
    needs[: len(cells)] = [cell.margins(box) for cell, box in zip(cells, boxes, strict=True)]
    grid = needs.reshape(rows, columns, 4)
    (left, _, right, _), (_, below, _, above) = grid.max(axis=0).T, grid.max(axis=1).T
    width = max((page.right - page.left - left.sum() - right.sum()) / columns, _SMALLEST)
    height = max((page.top - page.bottom - below.sum() - above.sum()) / rows, _SMALLEST)
    starts = page.left + np.cumsum(left + width + right) - right - width
    feet = page.top - np.cumsum(above + height + below) + below
    return [Box(x, y, x + width, y + height) for y in feet for x in starts][: len(cells)]


def _first_line(middle: float, text: str) -> float:
    """The first baseline of a label that is centred on a height."""
    return middle + (text_height(text) - SIZE - ASCENT * SIZE) / 2


def _label(axis: Axis) -> str:
    unit = axis.style.shown_unit if axis.style else ""
    return f"{axis.label} ({unit})" if unit else axis.label
