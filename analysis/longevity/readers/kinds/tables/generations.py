"""Tables by year of birth, as tables by calendar year."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from longevity.core.arrays import Bools, Floats, Ints, runs
from longevity.readers.kinds import hmd
from longevity.readers.sheets import meaning
from longevity.readers.sheets.cells import Axes
from longevity.readers.sheets.sheet import Sheet

_CHOOSE = "Set `year_type: birth` or `year_type: calendar`."
_NO_PENSIONER_BORN = 2010


def by_birth(sheet: Sheet, years: Ints, figures: Floats, *, survivors: bool) -> bool:
    """Whether the years of `figures` [sex, age, year] are years of birth."""
    if not sheet.has("year"):
        return False
    if sheet.source.year_type:
        return sheet.source.year_type == "birth"
    if survivors and _begin_in_one_year(np.nan_to_num(figures) > 0):
        return True
    headings = " ".join(sheet.header.cells[j] for j in sheet.places.values())
    for text in (headings, sheet.title, sheet.account.sheet):
        sure = meaning.says(meaning.BIRTH_YEARS, text)
        word = sure or meaning.says(meaning.GENERATIONS, text)
        calendar = meaning.says(meaning.CALENDAR_YEARS, text)
        heads_years = text is headings and not meaning.says(word, sheet.heading("age"))
        if word and not calendar and (sure or heads_years or hmd.title_of(sheet)):
            return True
        # Tables by calendar year are called generational too, and cohort tables may go by either.
        if word and len(years) > 1 and (sure or years[0] < _NO_PENSIONER_BORN):
            sheet.refuse(f"it says {word!r}, which leaves open what its years are. {_CHOOSE}")
        if word and len(years) > 1:
            sheet.warn(f"It says {word!r}, but its years are taken as calendar years. {_CHOOSE}")
        if word or calendar:
            return False
    if survivors and len(years) > 1:
        sheet.warn(f"The survivors of each year are taken as that year's period table. {_CHOOSE}")
    return False


def by_calendar_year(sheet: Sheet, axes: Axes, q: Floats) -> tuple[Axes, Floats]:
    """q [sex, age, year of birth] by calendar year. NaN stays for a gap among the generations."""
    known, born = np.isfinite(q), axes.years
    sheet.note(
        "Its years are years of birth: those aged x at the start of year t are born in t - x."
    )
    sheet.warn(
        f"It holds the generations {runs(born)}. Any other takes the nearest one's probabilities: "
        "check that these cover the members and their partners."
    )
    calendar = born + axes.ages[:, None]
    reached = calendar[known.any(axis=0)]
    years = np.arange(reached.min(), reached.max() + 1)
    first, last = known.argmax(axis=2), len(born) - 1 - known[..., ::-1].argmax(axis=2)
    wanted = years - axes.ages[:, None] - born[0]
    nearest = np.clip(wanted, first[..., None], last[..., None])
    return replace(axes, years=years), np.take_along_axis(q, nearest, axis=2)


def _begin_in_one_year(alive: Bools) -> bool:
    """Whether each column begins a year of age before the last one, as generations do."""
    start = alive.argmax(axis=1)
    steps = np.diff(start, axis=1)
    return bool(np.any(steps == -1) and np.all((steps == -1) | (start[:, :-1] == 0) & (steps == 0)))
