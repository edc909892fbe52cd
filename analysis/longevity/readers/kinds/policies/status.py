"""Who is alive, whose policy is in force, and whose pension is in payment."""

from __future__ import annotations

import numpy as np

from longevity.core.arrays import Bools
from longevity.readers.kinds.policies.ages import When, years_ahead
from longevity.readers.sheets import labels, vocabulary
from longevity.readers.sheets.sheet import Sheet

_WAITING, _PAID, _DEAD, _ENDED = range(4)
_STATUS = (
    dict.fromkeys(vocabulary.NOT_IN_PAYMENT, _WAITING)
    | dict.fromkeys(vocabulary.IN_PAYMENT, _PAID)
    | dict.fromkeys(vocabulary.DEAD, _DEAD)
    | dict.fromkeys((*vocabulary.ENDED, "ended"), _ENDED)
)
_SURVIVING = ("partner_amount", "partner_share", "guarantee")


def in_force(sheet: Sheet, valuation: When) -> Sheet:
    """The table without those who died before the valuation, or whose policy has ended."""
    dead = np.zeros(len(sheet), bool)
    status = labels.meanings(sheet, "status", _STATUS) if sheet.has("status") else dead - 1
    dead |= status == _DEAD
    if sheet.filled("died"):
        dead |= labels.truths(sheet, "died", required=False)
    if sheet.filled("death_date"):
        ahead = years_ahead(sheet, "death_date", valuation)
        dead = np.where(np.isnan(ahead), dead, ahead < 0)
        if (later := ahead >= 0).any():
            sheet.note(
                f"Valued, as the date of death is after the valuation: {sheet.where(later)}."
            )
    if dead.any():
        sheet.warn(f"Not valued, as the member has died: {sheet.where(dead)}.")
        for name in filter(sheet.filled, _SURVIVING):
            owed = dead & ~sheet[name].missing & sheet[name].matches("[1-9]")
            if owed.any():
                sheet.warn(
                    f"The dead in {sheet.where(owed)} have a {name}, which is not valued either. "
                    "Check that whoever now receives it has a row of their own."
                )
    ended = (status == _ENDED)[~dead]
    return sheet.without(dead, "the member has died").without(ended, "the policy has ended")


def in_payment(sheet: Sheet) -> Bools:
    """Rows that are paid from now on whatever their age, such as a widow's."""
    paid, open_rows = np.zeros(len(sheet), bool), np.ones(len(sheet), bool)
    if sheet.filled("in_payment"):
        paid = labels.truths(sheet, "in_payment", required=False)
        open_rows = sheet["in_payment"].empty
    if sheet.filled("status"):
        status = labels.meanings(sheet, "status", _STATUS)
        paid = paid | (open_rows & (status == _PAID))
        if (unknown := (status == labels.UNKNOWN) & ~sheet["status"].missing).any():
            sheet.warn(
                f"The status in {sheet.where(unknown)} is not one that we know, so the pension is "
                "valued as if there were none. Map it to active, in payment, dead or ended, as in "
                "`codes: {status: {X: dead}}`."
            )
    if paid.any():
        sheet.note(f"Marked as in payment, whatever the age: {sheet.where(paid)}.")
    return paid
