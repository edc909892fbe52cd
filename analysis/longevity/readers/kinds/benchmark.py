"""The Danish FSA's benchmark tables."""

from typing import Literal

import numpy as np

from longevity.core.age_profile import AgeProfile
from longevity.readers.sheets import labels, quantities
from longevity.readers.sheets.cells import in_plain_labels, lay_out, without_totals
from longevity.readers.sheets.header import Kind
from longevity.readers.sheets.opening import open_sheet
from longevity.readers.source import File

_KIND = Kind(
    "A benchmark table has the columns Alder, Kvinder and Mænd; or age, sex and rate.",
    ("age", "sex", "rate"),
    fewest=2,
    spread=True,
)
# At the oldest ages, death rates lie far above this and yearly improvements far below.
_BETWEEN = 0.08


def read_benchmark(file: File, part: Literal["level", "trend"] | None = None) -> AgeProfile:
    """Read the benchmark's death rates or yearly improvements: `Alder; Kvinder; Mænd`.

    If `part` says which is meant, a file that holds the other is refused.
    """
    with open_sheet(file, _KIND) as opened:
        opened.require("age")
        sheet = in_plain_labels(without_totals(opened))
        sheet = labels.of_given_sex(sheet.stacked("rate") if sheet.header.axis == "sex" else sheet)
        values = quantities.fractions(sheet, "rate", (-0.2, 2))
        layout = lay_out(sheet)
        axes, array = layout.axes, layout.array(values)
        if np.isnan(array).any():
            sheet.refuse(f"it has no figure for {axes.name(np.isnan(array))}.")
        if part == "level":
            layout.flag(sheet, values < 0, "the death rate is negative for {}.")
        if part and axes.ages[-1] >= 90:
            oldest = array[:, :, -1].max()
            if part == "level" and oldest < _BETWEEN:
                sheet.refuse(
                    "it is given as the benchmark's death rates, but looks like its improvements "
                    "(levetidsforbedringer). The two files may be swapped."
                )
            if part == "trend" and oldest > max(_BETWEEN, 0.9 * array.max()):
                sheet.refuse(
                    "it is given as the benchmark's improvements, but looks like its death rates "
                    "(dødelighed). The two files may be swapped."
                )
        if part == "trend":
            sheet.flag(
                values > 0.2, "the improvement is {}, above 20% a year. Check `unit`.", "rate"
            )
        return AgeProfile(axes.sexes, axes.ages, array[0, :, :, 0])
