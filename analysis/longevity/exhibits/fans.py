"""Fan charts, and the axes that many charts share."""

from longevity.core.arrays import Floats, Ints
from longevity.exhibits.charts import Axis, Panel
from longevity.exhibits.formats import PLAIN, YEARS
from longevity.projection.outlook import Fan

AGE = Axis("Age", PLAIN)
YEAR = Axis("Year", PLAIN)
BIRTH_YEAR = Axis("Year of birth", PLAIN)
LIFE_EXPECTANCY = Axis("Life expectancy", YEARS)


def draw_bands(panel: Panel, years: Ints, quantiles: Floats) -> None:
    """The 95%, 80% and 50% intervals, from a fan's `quantiles` [level, year]."""
    for n, width in enumerate((95, 80, 50)):
        panel.band(years, quantiles[n], quantiles[-1 - n], f"{width}% interval")


def draw_fan(panel: Panel, fan: Fan, sex: int, age: int, label: str = "Best estimate") -> None:
    """The best estimate and its intervals; `sex` and `age` are positions."""
    draw_bands(panel, fan.years, fan.quantiles[:, sex, age])
    panel.line(fan.years, fan.best[sex, age], label, 0)


def draw_bounds(panel: Panel, fan: Fan, sex: int, age: int, label: str, style: int) -> None:
    """The 95% interval as two lines."""
    for bound in fan.quantiles[[0, -1], sex, age]:
        panel.line(fan.years, bound, label, style)
