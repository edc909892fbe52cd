"""The one look of all figures.

Series differ in line and marker as well as in colour, so they can be told apart in grey. The
colours are those of Okabe and Ito, chosen for readers with colour blindness.
"""

import logging
from functools import cache
from pathlib import Path
from typing import Any

WIDTH = 6.3
"""The text width of the PDF in inches, so that figures are printed at their true size."""
INK, MUTED, RULE = "#1c2630", "#5b6770", "#dfe3e6"
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#1c2630", "#cc79a7", "#e69f00", "#56b4e9", "#7f7f7f")
DASHES = ((), (5, 2), (1, 1.5), (6, 1.5, 1, 1.5), (3, 1), (8, 2), (4, 1, 1, 1, 1, 1), (2, 3))
MARKERS = ("o", "s", "^", "D", "v", "P", "X", "*")
HATCHES = ("", "////", "....", "xxxx", "\\\\\\\\", "----", "++", "oo")
FONTS = ("Source Sans Pro", "DejaVu Sans")
SPINE, TICK, TICK_WIDTH, LABEL_GAP = 0.6, 3.5, 0.8, 4.0
"""In points: the axes' lines, a tick's length and width, and the gap before an axis's label."""


@cache
def settings() -> Any:
    """Matplotlib's settings: its own defaults, so that a user's have no effect, and then ours."""
    import font_source_sans_pro
    import matplotlib
    from matplotlib import font_manager

    # The fallback font has no semibold, which Matplotlib would report for every title.
    logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)
    fonts = Path(font_source_sans_pro.__file__).parent / "files"
    for weight in ("Regular", "Semibold"):
        font_manager.fontManager.addfont(fonts / f"SourceSansPro-{weight}.ttf")
    defaults = {key: value for key, value in matplotlib.rcParamsDefault.items() if key != "backend"}
    return defaults | {"hatch.linewidth": 0.5, "svg.hashsalt": "longevity"}
