"""Individual histories."""

import numpy as np

from longevity.core.arrays import Bools
from longevity.core.panel import Panel
from longevity.readers import limits
from longevity.readers.sheets import labels, quantities
from longevity.readers.sheets.cells import without_totals
from longevity.readers.sheets.header import Kind
from longevity.readers.sheets.opening import open_sheet
from longevity.readers.sheets.sheet import Sheet
from longevity.readers.source import File

_COLUMNS = ("id", "year", "age", "sex", "died", "group")
_KIND = Kind("A panel needs the columns id, year, age, sex, died and group.", _COLUMNS, fewest=4)


def read_panel(file: File) -> Panel:
    """Read a row for each person and year. People are numbered; their ids are not kept."""
    with open_sheet(file, _KIND) as opened:
        opened.require("id", "year", "age", "died", "group")
        sheet = labels.of_given_sex(without_totals(opened, ("id", "sex", "age", "year")))
        sheet.flag(sheet["id"].empty, "id is missing. Fill it in, or remove the row.")
        age, open_ended = quantities.whole_ages(sheet)
        group, names = labels.groups(sheet, limits.MOST_GROUPS)
        panel = Panel(
            person=sheet["id"].numbered()[0],
            year=quantities.years(sheet),
            age=age,
            sex=labels.sexes(sheet),
            died=labels.truths(sheet, "died"),
            group=group,
            group_names=names,
        )
        sheet.flag(open_ended, "age is {}, an open group. Give each person's own age.", "age")
        sheet.settle()
        _check_histories(sheet, panel)
        return panel


def _check_histories(sheet: Sheet, panel: Panel) -> None:
    order = np.argsort(panel.person * (limits.YEARS[1] + 1) + panel.year, kind="stable")
    same, elapsed = np.diff(panel.person[order]) == 0, np.diff(panel.year[order])

    def later(pairs: Bools) -> Bools:
        """The second row of each marked pair of one person's successive rows."""
        rows = np.zeros(len(sheet), bool)
        rows[order[1:][same & pairs]] = True
        return rows

    sheet.flag(later(elapsed == 0), "this person and year occur twice. Keep one row.")
    sheet.flag(
        later(panel.died[order][:-1] & (elapsed > 0)),
        "this person died in an earlier year. Remove the rows after a death.",
    )
    for pairs, what in (
        (np.diff(panel.age[order]) != elapsed, "age does not rise with the year"),
        (np.diff(panel.sex[order]) != 0, "sex changes"),
    ):
        if (rows := later(pairs)).any():
            sheet.warn(f"A person's {what} in {sheet.where(rows)}. Check that ids are not reused.")
