"""Figures described by their data, so that each has one style and its data can be exported."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

from longevity.core.arrays import Sex
from longevity.exhibits.formats import PEOPLE
from longevity.exhibits.panels import Axis, Panel

__all__ = ["Axis", "Chart", "Panel"]


@dataclass(eq=False)
class Chart:
    """A figure of panels in `columns` columns, with one legend under them.

    `alt` describes it to a reader who cannot see it. `height` is that of a row of panels, in
    inches.
    """

    caption: str
    alt: str
    x: Axis
    y: Axis
    columns: int = 2
    height: float = 2.3
    share_x: bool = True
    share_y: bool = True
    panels: list[Panel] = field(default_factory=list)

    def panel(self, title: str = "", *, x: Axis | None = None, y: Axis | None = None) -> Panel:
        """Add a panel."""
        self.panels.append(Panel(title, x, y))
        return self.panels[-1]

    def panel_for(self, sex: Sex) -> Panel:
        """Add a panel for men or women."""
        return self.panel(PEOPLE[sex].capitalize())

    def data(self) -> tuple[list[str], list[list[object]]]:
        """Everything drawn, as the header and rows of one long table."""
        drawn = [(panel, series) for panel in self.panels for series in panel.series]
        names = list(dict.fromkeys(name for _, series in drawn for name in series.data))
        rows: list[list[object]] = []
        for panel, series in drawn:
            size = next(iter(series.data.values())).size
            columns = [
                series.data[name].ravel().tolist() if name in series.data else [None] * size
                for name in names
            ]
            rows += ([panel.title, series.label, *row] for row in zip(*columns, strict=True))
        return ["panel", "series", *names], rows

    @cached_property
    def svg(self) -> str:
        """The finished figure."""
        from longevity.exhibits.drawing import draw

        return draw(
            self.panels,
            self.x,
            self.y,
            columns=self.columns,
            height=self.height,
            share_x=self.share_x,
            share_y=self.share_y,
        )

    def _repr_svg_(self) -> str:
        return self.svg
