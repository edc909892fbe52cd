"""Individual histories."""

import numpy as np

from longevity.core.panel import Panel
from longevity.readers.sheet import Sheet
from longevity.readers.source import File, Source


def read_panel(file: File) -> Panel:
    """Read a row for each person and year."""
    sheet = Sheet.read(Source.of(file))
    person = np.unique(sheet.text("id").to_numpy(str), return_inverse=True)[1]
    died = sheet.whole("died") > 0
    return Panel(
        person, sheet.whole("year"), sheet.whole("age"), sheet.sexes(), died, *sheet.groups()
    )
