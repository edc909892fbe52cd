"""Our layout against Matplotlib's own axes, and what a reader takes from the picture."""

import io
import re
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib import ticker
from matplotlib.figure import Figure
from matplotlib.image import imread

from longevity.exhibits import style
from longevity.exhibits.charts import Axis, Chart, Panel
from longevity.exhibits.scales import scale
from longevity.publish.typesetting import pictures

X, Y = np.arange(60.0, 65.0), np.array([0.02, 0.05, np.nan, 0.3, 0.11])
NAMES = ["a", "b"]
CASES = {
    "line": (lambda p: p.line(X, Y, ""), lambda a: a.plot(X, Y)),
    "flat": (lambda p: p.line(X, 3.0, ""), lambda a: a.plot(X, 0 * X + 3)),
    "band": (lambda p: p.band(X, Y, 2 * Y, ""), lambda a: a.fill_between(X, Y, 2 * Y)),
    "rule": (
        lambda p: (p.rule(y=1.0), p.points(X, Y, "")),
        lambda a: (a.axhline(1.0), a.plot(X, Y, "o")),
    ),
    "bars": (lambda p: p.bars(NAMES, [3, 7], ""), lambda a: a.barh([0, 1], [3, 7])),
    "losses": (lambda p: p.bars(NAMES, [-3, -7], ""), lambda a: a.barh([0, 1], [-3, -7])),
    "ranges": (
        lambda p: p.ranges(NAMES, [2, 3], [1, 2], [4, 9], ""),
        lambda a: (a.hlines([0, 1], [1, 2], [4, 9]), a.margins(x=0.06)),
    ),
    "heat": (
        lambda p: p.heat(X, [7, 8], np.ones((2, 5)), ""),
        lambda a: a.imshow(np.ones((2, 5)), extent=(59.5, 64.5, 6.5, 8.5)),
    ),
}


@pytest.mark.parametrize(
    ("case", "which", "log"),
    [
        *((case, "x", False) for case in CASES),
        *((case, "y", False) for case in ("line", "flat", "band", "rule", "heat")),
        *((case, "y", True) for case in ("line", "band", "rule")),
    ],
)
def test_spans_and_ticks_are_those_of_matplotlibs_axes(case, which, log):
    panel, axes = Panel(), Figure().subplots()
    axes.margins(0.02, 0.05)
    axes.set(**{f"{which}scale": "log" if log else "linear"})
    for draw, on in zip(CASES[case], (panel, axes), strict=True):
        draw(on)
    theirs = getattr(axes, f"{which}axis")
    theirs.set_major_locator(
        ticker.LogLocator(subs=(1, 2, 5)) if log else ticker.MaxNLocator(6, steps=[1, 2, 5, 10])
    )
    low, high = theirs.get_view_interval()
    ours = scale(panel.series, which, Axis("", log=log), 6, 9)
    assert ours.placed([low, high], 0, 1) == pytest.approx([0, 1], abs=1e-12)
    ticks = [at for at in theirs.get_majorticklocs() if low <= at <= high]
    assert list(ours.ticks) == pytest.approx(ticks)
    assert [float(text.replace("−", "-")) for text in ours.ticks.values()] == pytest.approx(ticks)


def words(svg):
    """Each text with the start of its baseline, from the top left corner."""
    found = re.findall(r"<!-- (.*) -->\s*<g [^>]*translate\(([-\d.]+) ([-\d.]+)\)", svg)
    return [(text, float(x), float(y)) for text, x, y in found]


def points(svg, colour):
    """The corners of each path in `colour`."""
    paths = ElementTree.fromstring(svg).iterfind(".//{*}path")
    own = (path.get("d") for path in paths if colour in path.get("style", ""))
    return [np.array(re.findall(r"[-\d.]+", each), float).reshape(-1, 2) for each in own]


@pytest.mark.parametrize("log", [False, True])
def test_a_value_stands_level_with_its_label_in_every_panel(log):
    chart = Chart("", "", Axis("x"), Axis("y", log=log))
    chart.panel("One").line([1, 2], [10, 20], "a")
    chart.panel("Two").line([1, 2], [20, 50], "a")
    level = {text: y - 0.375 * 9 for text, _, y in words(chart.svg)}
    one, two = points(chart.svg, style.COLOURS[0])
    assert [*one[:, 1], *two[:, 1]] == pytest.approx([level[n] for n in ("10", "20", "20", "50")])
    assert one[1, 0] < two[0, 0]


def test_a_bar_stands_beside_its_name_though_the_panels_list_other_names():
    chart = Chart("", "", Axis("x"), Axis(""))
    chart.panel().bars(["first", "second"], [1, 2], "", 0)
    chart.panel().bars(["third", "first"], [4, np.nan], "", 0)
    level = {text: y - 0.375 * 9 for text, _, y in words(chart.svg)}
    bars = points(chart.svg, style.COLOURS[0])
    assert [bar[:4, 1].mean() for bar in bars] == pytest.approx(
        [level[name] for name in ("first", "second", "third")]
    )
    widths = np.array([np.ptp(bar[:, 0]) for bar in bars])
    assert widths / widths[0] == pytest.approx([1, 2, 4])


def picture(chart, folder):
    (folder / "chart.svg").write_text(chart.svg, encoding="utf-8")
    source = '#set page(width: auto, height: auto, margin: 10pt)\n#image("chart.svg")'
    return imread(io.BytesIO(pictures(source, folder, 72)[0]))[10:-10, 10:-10, :3]


def test_a_heat_map_has_its_first_row_below_and_the_colours_of_its_bar(tmp_path):
    chart = Chart("", "", Axis("x"), Axis("y"))
    chart.panel().heat([1, 2], [1, 2], [[-2.0, np.nan], [2.0, -2.0]], "Residual")
    shown = picture(chart, tmp_path)
    x, y = next((x, y) for text, x, y in words(chart.svg) if text == "−2")
    lowest = shown[round(y) - 6, round(x) - 10]
    (top_left, top_right), (bottom_left, bottom_right) = shown[40:101:60, 120:301:180]
    assert np.array([top_right, bottom_left]) == pytest.approx(np.array([lowest] * 2), abs=0.1)
    assert lowest[2] > lowest[0]  # Purple.
    assert top_left[0] > top_left[2]  # Orange.
    assert bottom_right.tolist() == [1, 1, 1]


def test_nothing_reaches_the_edge_of_the_page(tmp_path):
    chart = Chart("", "", Axis("x"), Axis("y", limits=(0, 1e6)), share_y=False)
    chart.panel("Rows").bars(["a name that is long enough to be wrapped in two lines"], 1e5, "bar")
    panel = chart.panel()
    for n in range(9):
        panel.line([0, 1e5], [-1e6, n * 1e6], f"a long label for the line {n}")
    chart.panel("Empty").band([1, 2], np.nan, np.inf, "none")
    inked = (picture(chart, tmp_path) < 0.9).any(axis=2)
    assert inked.sum() == inked[2:-2, 2:-2].sum() > 1000
