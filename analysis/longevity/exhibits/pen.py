"""Lines, areas and words through Matplotlib's SVG writer, in points from the lower left corner."""

from __future__ import annotations

import io
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

import numpy as np
from matplotlib.backends.backend_svg import RendererSVG
from matplotlib.colors import to_rgba
from matplotlib.font_manager import FontProperties
from matplotlib.markers import MarkerStyle
from matplotlib.path import Path
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Affine2D, Bbox, IdentityTransform
from numpy.typing import ArrayLike

from longevity.core.arrays import Floats
from longevity.exhibits import style

SIZE, TITLE_SIZE = 9.0, 9.5
ASCENT, LEADING = 0.75, 1.2
"""The height of a line above its baseline, and the step to the next, in font sizes."""
_AS_GIVEN = IdentityTransform()


@dataclass(frozen=True)
class Box:
    """A rectangle on the page."""

    left: float
    bottom: float
    right: float
    top: float


def text_width(text: str) -> float:
    """The room that `text` takes across."""
    return max(map(_line_width, text.split("\n")))


def text_height(text: str, size: float = SIZE) -> float:
    """The room that `text` takes up and down."""
    return size * (1 + LEADING * text.count("\n"))


class Pen:
    """One white page. What is drawn is cut off at `within`, if that is set."""

    def __init__(self, width: float, height: float) -> None:
        self.within: Box | None = None
        self._height, self._text = height, io.StringIO()
        undated = {"Date": None, "Creator": None}
        writer: Any = RendererSVG
        self._writer = writer(width, height, self._text, metadata=undated)
        self.rectangle(Box(0, 0, width, height), "white")

    def finish(self) -> str:
        """The page as SVG."""
        self._writer.finalize()
        return self._text.getvalue()

    def line(
        self, x: ArrayLike, y: ArrayLike, colour: str, width: float, dashes: Sequence[float] = ()
    ) -> None:
        """A line, with a gap at each missing value. `dashes` are in line widths."""
        points = _points(x, y)
        look = self._look(colour, width, points)
        if dashes:
            look.set_dashes(0, [width * length for length in dashes])
        look.set_capstyle("butt" if dashes else "projecting")
        self._writer.draw_path(look, Path(points), _AS_GIVEN)

    def strokes(self, ends: Sequence[ArrayLike], colour: str, width: float) -> None:
        """Separate straight lines. `ends` are their x and y at one end, then at the other."""
        points = _points(*ends).reshape(-1, 2)
        if len(points):
            path = Path(points, [Path.MOVETO, Path.LINETO] * (len(points) // 2))
            self._writer.draw_path(self._look(colour, width, points), path, _AS_GIVEN)

    def markers(
        self, x: ArrayLike, y: ArrayLike, marker: str, colour: str, *, filled: bool
    ) -> None:
        """A marker at each point: small and hollow, or larger and `filled`."""
        size, edge = (4.0, 1.0) if filled else (2.8, 0.7)
        points, shape = _points(x, y), MarkerStyle(marker)
        look, sized = (
            self._look(colour, edge, points),
            shape.get_transform() + Affine2D().scale(size),
        )
        look.set_joinstyle(shape.get_joinstyle())
        face = to_rgba(colour) if filled else None
        self._writer.draw_markers(look, shape.get_path(), sized, Path(points), _AS_GIVEN, face)

    def area(
        self, x: ArrayLike, y: ArrayLike, colour: Any, *, opacity: float = 1.0, hatch: str = ""
    ) -> None:
        """A polygon without an outline. Its `hatch` is white."""
        points = _points(x, y)
        look = self._look(colour, 0, points)
        look.set_hatch(hatch or None)
        look.set_hatch_color(to_rgba("white"))
        path = Path(np.vstack([points, points[:1]]), closed=True)
        self._writer.draw_path(look, path, _AS_GIVEN, to_rgba(colour, opacity))

    def rectangle(self, box: Box, colour: Any, **options: Any) -> None:
        """An `area` that fills `box`."""
        x, y = [box.left, box.right, box.right, box.left], [box.bottom] * 2 + [box.top] * 2
        self.area(x, y, colour, **options)

    def picture(self, box: Box, pixels: Any) -> None:
        """Colours [row from below, column, channel] stretched over `box`."""
        look = self._look("white", 0, _points([box.left, box.right], [box.bottom, box.top]))
        stretch = Affine2D().scale(box.right - box.left, box.top - box.bottom)
        self._writer.draw_image(look, box.left, box.bottom, pixels, stretch)

    def words(
        self,
        x: float,
        y: float,
        text: str,
        align: float = 0.0,
        *,
        title: bool = False,
        upward: bool = False,
    ) -> None:
        """`text` as outlines, its first line's baseline through (x, y).

        `align` is the share of each line that stands before that point.
        """
        font, look = _font(title), self._writer.new_gc()
        look.set_foreground(style.INK)
        for number, line in enumerate(text.split("\n") if text else ()):
            back, down = align and align * _line_width(line), number * LEADING * font.get_size()
            at = (x + down, y - back) if upward else (x - back, y - down)
            self._writer.draw_text(look, at[0], self._height - at[1], line, font, 90 * upward)

    def _look(self, colour: Any, width: float, points: Floats) -> Any:
        look = self._writer.new_gc()
        look.set_foreground(colour)
        look.set_linewidth(width)
        # Viewers are slow to clip, so only what does stick out is clipped.
        if box := self.within:
            low, high = np.array([(box.left, box.bottom), (box.right, box.top)])
            if (points < low - 0.01).any() or (points > high + 0.01).any():
                look.set_clip_rectangle(Bbox([low, high]))
        return look


def _points(*columns: ArrayLike) -> Floats:
    return np.column_stack(np.broadcast_arrays(*columns)).astype(np.float64)


@cache
def _font(title: bool) -> FontProperties:
    size, weight = (TITLE_SIZE, 600) if title else (SIZE, 400)
    return FontProperties(family=list(style.FONTS), size=size, weight=weight)


@lru_cache(4000)
def _line_width(line: str) -> float:
    return float(text_to_path.get_text_width_height_descent(line, _font(False), ismath=False)[0])
