"""The firm's own factors on a life table."""

from dataclasses import replace

import numpy as np

from longevity.core.age_profile import AgeProfile
from longevity.readers.sheets import labels, quantities
from longevity.readers.sheets.cells import lay_out, without_totals
from longevity.readers.sheets.header import Kind
from longevity.readers.sheets.opening import open_sheet
from longevity.readers.source import File, Source

_KIND = Kind(
    "Factors need the columns sex, age and factor; or age with a column for each sex.",
    ("sex", "age", "factor"),
    fewest=2,
    spread=True,
)
_PLAUSIBLE = (0.0, 5.0)


def read_factors(file: File) -> AgeProfile:
    """Read what the table's death probabilities are multiplied by, for each sex and age."""
    source = Source.of(file)
    with open_sheet(source, replace(_KIND, spread=not source.columns.get("factor"))) as opened:
        opened.require("age")
        sheet = without_totals(opened)
        if sheet.header.axis == "sex" and not sheet.has("factor"):
            sheet = sheet.stacked("factor")
        sheet = labels.of_given_sex(sheet)
        values = quantities.fractions(sheet, "factor", _PLAUSIBLE)
        layout = lay_out(sheet)
        layout.flag(sheet, values <= 0, "the factor must be above 0, and is not for {}.")
        axes, array = layout.axes, layout.array(values)
        if np.isnan(array).any():
            sheet.refuse(f"it has no factor for {axes.name(np.isnan(array))}.")
        if array.max() < 0.25:
            sheet.warn("All factors are below 25%. They multiply q: 0.9 lowers it by a tenth.")
        sheet.note(f"An age outside {axes.ages[0]}-{axes.ages[-1]} takes the nearest one's factor.")
        return AgeProfile(axes.sexes, axes.ages, array[0, :, :, 0])
