"""Drawing a chart with Matplotlib."""

from __future__ import annotations

import io
import textwrap
import warnings
from collections import Counter
from typing import Any

import matplotlib
import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from longevity.core.reuse import cached
from longevity.exhibits import style
from longevity.exhibits.panels import Axis, Panel, Series

_LEGEND_CHARACTERS = 112
_HEAT_PIXELS = 6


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
        columns = min(columns, len(panels))
        rows = -(-len(panels) // columns)
        figure = Figure(layout=(layout := ConstrainedLayoutEngine()), dpi=72)
        FigureCanvasSVG(figure)
        grid = figure.subplots(rows, columns, sharex=share_x, sharey=share_y, squeeze=False)
        painter = _Painter(panels)
        placed = list(zip(grid.flat, panels, strict=False))
        for axes, panel in placed:
            painter.paint(axes, panel)
        # Only now: setting one limit of a shared axis fixes the other at what has been drawn.
        for place, (axes, panel) in enumerate(placed):
            lowest = place + columns >= len(panels)
            _set_axis(axes, "x", panel.x or x, lowest or not share_x, 6 if columns < 3 else 3)
            _set_axis(axes, "y", panel.y or y, place % columns == 0 or panel.y is not None, 6)
            axes.xaxis.set_tick_params(labelbottom=lowest or not share_x)
        for spare in grid.flat[len(panels) :]:
            spare.set_visible(False)
        legend_rows = painter.add_keys(figure)
        figure.set_size_inches(style.WIDTH, rows * height + 0.2 * legend_rows)
        # Left to itself, `savefig` would draw everything twice for the sake of the layout.
        layout.execute(figure)
        figure.set_layout_engine(None)
        text = io.StringIO()
        figure.savefig(text, format="svg", dpi=100, metadata={"Date": None, "Creator": None})
    return text.getvalue()


class _Painter:
    """Draws the series of one chart, and remembers what its legend needs."""

    def __init__(self, panels: list[Panel]) -> None:
        everything = [series for panel in panels for series in panel.series]
        styled = [s.label for s in everything if s.mark not in ("band", "rule", "heat")]
        self.places = {label: place for place, label in enumerate(dict.fromkeys(styled))}
        heat = [np.abs(s.data["value"]).ravel() for s in everything if s.mark == "heat"]
        self.heat_limit = float(np.nanquantile(np.concatenate(heat), 0.99)) if heat else 0.0
        self.keys: dict[str, list[Any]] = {}
        self.heat_key: tuple[Any, str] | None = None

    def paint(self, axes: Axes, panel: Panel) -> None:
        axes.set_title(panel.title)
        named = [series for series in panel.series if "name" in series.data]
        sharing = Counter(name for series in named for name in series.data["name"].tolist())
        rows, taken = {name: row for row, name in enumerate(sharing)}, Counter[str]()
        layers = Counter[int | None]()
        for series in panel.series:
            if "name" in series.data:
                names = series.data["name"].tolist()
                height = np.array([0.72 / sharing[name] for name in names])
                y = np.array([rows[n] for n in names]) - 0.36
                y += height * (np.array([taken[n] for n in names]) + 0.5)
                taken.update(names)
                key = self._row_marks(axes, series, y, height)
            elif series.mark == "band":
                layers[series.style] += 1
                key = self._band(axes, series, layers[series.style])
            else:
                key = self._marks(axes, series)
            if series.label and key is not None:
                kinds = self.keys.setdefault(series.label, [])
                if series.mark not in (mark for mark, _ in kinds):
                    kinds.append((series.mark, key))
        if rows:
            axes.set_yticks(range(len(rows)), [textwrap.fill(name, 44) for name in rows])
            axes.set_ylim(len(rows) - 0.5, -0.5)
            axes.tick_params(axis="y", length=0)
            axes.grid(visible=False, axis="y")
            axes.grid(visible=True, axis="x")

    def add_keys(self, figure: Figure) -> int:
        """Add the colour bar and the legend; gives the legend's number of rows."""
        if self.heat_key:
            image, label = self.heat_key
            bar = figure.colorbar(image, ax=figure.axes, label=label, extend="both", aspect=30)
            bar.solids.set_rasterized(False)  # type: ignore[union-attr]
        if len(self.keys) < 2:
            return 0
        fitting = max(1, _LEGEND_CHARACTERS // (max(map(len, self.keys)) + 9))
        rows = -(-len(self.keys) // fitting)
        handles: list[Any] = [tuple(key for _, key in kinds) for kinds in self.keys.values()]
        legend = figure.legend(
            handles,
            [" "] * len(handles),
            loc="outside lower center",
            ncols=-(-len(handles) // rows),
        )
        # Set afterwards, since Matplotlib hides labels that start with an underscore.
        for text, label in zip(legend.get_texts(), self.keys, strict=True):
            text.set_text(label)
        return rows

    def _look(self, series: Series) -> tuple[str, tuple[float, ...], str, str]:
        place = self.places.get(series.label, 0) if series.style is None else series.style
        size = len(style.COLOURS)
        n, turned = place % size, (place + place // size) % size
        return style.COLOURS[n], style.DASHES[turned], style.MARKERS[turned], style.HATCHES[turned]

    def _marks(self, axes: Axes, series: Series) -> Any:
        colour, dashes, marker, _ = self._look(series)
        data = series.data
        if series.mark == "line":
            return axes.plot(data["x"], data["y"], color=colour, dashes=dashes or (None, None))[0]
        if series.mark == "points":
            look = {"color": colour, "markersize": 2.8, "fillstyle": "none", "markeredgewidth": 0.7}
            return axes.plot(data["x"], data["y"], marker, **look)[0]  # type: ignore[arg-type]
        if series.mark == "rule":
            rule = axes.axvline if "x" in data else axes.axhline
            return rule(next(iter(data.values()))[0], color=style.MUTED, linewidth=0.7, zorder=1.5)
        x, y, limit = data["x"], data["y"], self.heat_limit or 1.0
        # Several pixels a cell keep the edges sharp in viewers that smooth images.
        cells = np.kron(data["value"], np.ones((_HEAT_PIXELS, _HEAT_PIXELS)))
        extent = (x.min() - 0.5, x.max() + 0.5, y.min() - 0.5, y.max() + 0.5)
        image = axes.imshow(
            cells, "PuOr_r", aspect="auto", interpolation="none", origin="lower", extent=extent
        )
        image.set_clim(-limit, limit)
        axes.grid(visible=False)
        self.heat_key = image, series.label
        return None

    def _band(self, axes: Axes, series: Series, layer: int) -> Any:
        strength = min(0.17 * layer, 0.85)
        tint = tuple(1.0 - strength * (1.0 - part) for part in to_rgb(self._look(series)[0]))
        data = series.data
        return axes.fill_between(
            data["x"], data["lower"], data["upper"], color=tint, alpha=0.85, linewidth=0, zorder=1
        )

    def _row_marks(self, axes: Axes, series: Series, y: Any, height: Any) -> Any:
        colour, _, marker, hatch = self._look(series)
        data = series.data
        if series.mark == "bars":
            width = data["x"] - data["start"]
            bars = axes.barh(y, width, height, data["start"], color=colour, hatch=hatch)
            for bar in bars:
                bar.set(edgecolor="white", linewidth=0)
                if data["start"].any():
                    bar.sticky_edges.x.clear()
            return bars[0] if len(bars) else None
        axes.hlines(y, data["lower"], data["upper"], color=colour, linewidth=1.3)
        axes.margins(x=0.06)
        return axes.plot(data["x"], y, marker, color=colour, markersize=4)[0]


def _set_axis(axes: Axes, which: str, axis: Axis, labelled: bool, ticks: int) -> None:
    line = getattr(axes, f"{which}axis")
    if labelled:
        unit = axis.style.shown_unit if axis.style else ""
        line.set_label_text(f"{axis.label} ({unit})" if unit else axis.label)
    if isinstance(line.get_major_locator(), ticker.FixedLocator):
        return
    if axis.log:
        getattr(axes, f"set_{which}scale")("log")
        low, high = line.get_data_interval()
        steps = (1.0,) if high > 200 * low else (1.0, 2.0, 5.0)
        line.set_major_locator(ticker.LogLocator(subs=steps))
        line.set_minor_locator(ticker.NullLocator())
    else:
        whole = axis.style is not None and not axis.style.grouping
        line.set_major_locator(ticker.MaxNLocator(ticks, steps=[1, 2, 5, 10], integer=whole))
    if axis.limits != (None, None):
        getattr(axes, f"set_{which}lim")(*axis.limits)
    line.set_major_formatter(ticker.FuncFormatter(lambda value, _: _tick(value, axis)))


def _tick(value: float, axis: Axis) -> str:
    scale, suffix = (axis.style.scale, axis.style.suffix) if axis.style else (1.0, "")
    grouping = "," if axis.style and axis.style.grouping else ""
    digits = f"{round(value / scale, 9) + 0.0:{grouping}.9f}".rstrip("0").rstrip(".")
    return digits.replace("-", "−") + suffix
