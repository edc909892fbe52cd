"""Rows of totals in a policy file, which must never be valued as policies."""

from __future__ import annotations

import numpy as np

from longevity.core.arrays import Bools, Floats
from longevity.readers.sheets import labels, quantities, vocabulary
from longevity.readers.sheets.sheet import Sheet


def policies_only(sheet: Sheet) -> Sheet:
    """The rows that are policies.

    A row is a total if it is labelled so and is no complete policy, or if its amount is the sum
    of the others and it is either labelled or incomplete.
    """
    names = ("sex", "age", "birth_date", "birth_year")
    keys = [sheet[name] for name in names if sheet.filled(name)]
    incomplete = np.any([column.missing for column in keys], axis=0)
    labelled = np.zeros(len(sheet), bool)
    for j, column in enumerate(sheet.cells):
        if j != sheet.places["amount"] and not column.all_stored:
            # A complete policy's group may well be called All, or its employer Total.
            meant = incomplete if j in map(sheet.places.get, ("group", "segment")) else True
            labelled |= column.matches(vocabulary.TOTAL) & meant
    if labelled.any():
        incomplete |= np.any([column.matches(vocabulary.TOTAL) for column in keys], axis=0)
    if not (labelled.any() or incomplete.any()):
        return sheet
    # The amounts are read again once the totals are gone, and only then are problems reported.
    trial = sheet.trial()
    amount = np.nan_to_num(quantities.numbers(trial, "amount", "money"))

    totals = labelled & incomplete
    suspects = (labelled | incomplete) & ~totals
    whole = amount[~totals & ~suspects].sum()
    if suspects.any():
        sums = _near(amount, whole) | _near(2 * amount, amount[~totals].sum())
        sums |= _sums_rows_above(amount, totals | suspects)
        totals |= suspects & sums & (amount > 0) & (labelled | _is_last(sheet))
    whole = amount[~totals].sum()
    if (counted := labelled & ~totals & sheet.cells[0].matches(vocabulary.TOTAL)).any():
        sheet.warn(
            f"The label in {sheet.where(counted)} suggests a total, but the sex, age and amount "
            "are those of a policy, so it is valued as one. Remove it if it is a total."
        )
    stated = amount[totals]
    if stated.any() and not (_near(np.append(stated, stated.sum()), whole, len(sheet)).any()):
        sheet.warn(
            f"The total in {sheet.where(totals)} differs from the sum of the policies. Check that "
            "no rows are missing."
        )
    return sheet.without(totals, "a total of other rows")


def doubt_last_row(sheet: Sheet, amount: Floats) -> None:
    """Warn of a last row that looks like a policy, but holds the sum of three or more others."""
    if len(amount) > 3 and amount[-1] > 2 and _near(amount[-1:], amount[:-1].sum()):
        sheet.warn(
            f"The amount in the last row, {sheet.rows[-1]}, is the sum of all others. It has a sex "
            "and an age, so it is valued as a policy. Remove it if it is a total."
        )


def _near(values: Floats, target: float | Floats, rounded: int = 0) -> Bools:
    """Equal but for rounding, of the total alone or also of so many amounts."""
    return np.asarray(np.abs(values - target) <= 1.0 + np.sqrt(rounded) + 1e-9 * np.abs(target))


def _sums_rows_above(amount: Floats, breaks: Bools) -> Bools:
    """Which of the rows in `breaks` hold the sum of the rows since the one before."""
    running = np.cumsum(np.where(breaks, 0.0, amount))[breaks]
    found = np.zeros(len(amount), bool)
    rows = np.diff(np.flatnonzero(breaks), prepend=-1) - 1
    found[breaks] = _near(amount[breaks], np.diff(running, prepend=0.0)) & (rows > 1)
    return found


def _is_last(sheet: Sheet) -> Bools:
    """The last row, if it has no sex: a policy that merely lacks its age is an error."""
    last = np.arange(len(sheet)) == len(sheet) - 1
    return np.asarray(last & (sheet.has("sex") and labels.known_sexes(sheet) == labels.UNKNOWN))
