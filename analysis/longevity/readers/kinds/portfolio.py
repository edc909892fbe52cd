"""Portfolios: a row for each policy or age group."""

from __future__ import annotations

import datetime

import numpy as np

from longevity.core.dates import moment
from longevity.core.portfolio import Portfolio
from longevity.readers import limits
from longevity.readers.kinds.policies import ages, benefits, doubts, status
from longevity.readers.kinds.policies.totals import doubt_last_row, policies_only
from longevity.readers.sheets import labels
from longevity.readers.sheets.header import Kind
from longevity.readers.sheets.opening import open_sheet
from longevity.readers.sheets.sheet import Sheet
from longevity.readers.source import File

_INCIDENTAL = ("status", "id", "currency")
_AGES = ("birth_date", "birth_year", "age")
_PARTNER = ("partner_amount", "partner_share", "partner_birth_date", "partner_age", "partner_sex")
_TERM = ("retirement_age", "retirement_date", "end_age", "end_date", "remaining_term", "guarantee")
_PAYMENT = ("indexation", "deferred_indexation", "frequency", "timing", "in_payment")
_OTHERS = ("death_date", "died", "lives", "group", "segment", *_INCIDENTAL)
_KIND = Kind(
    "A portfolio needs the columns sex, age or birth_date, and amount.",
    ("sex", *_AGES, "amount", *_PARTNER, *_TERM, *_PAYMENT, *_OTHERS),
    fewest=3,
    incidental=_INCIDENTAL,
    options=("amount_per",),
)


def read_portfolio(file: File, valuation: datetime.date | int | None = None) -> Portfolio:
    """Read a row for each policy or age group.

    Dates need the `valuation` date, or the year at whose start it lies. A 31 December counts as
    its end, the same moment as the next 1 January.
    """
    with open_sheet(file, _KIND) as opened:
        opened.require(next(filter(opened.has, _AGES), "age"), "amount")
        doubts.warn_of_ignored(opened)
        sheet = labels.of_given_sex(policies_only(benefits.with_shares_named(opened)))
        sheet = status.in_force(sheet, valuation)
        sex, (age, exact) = labels.sexes(sheet), ages.member_ages(sheet, valuation)
        frequency, timing = benefits.frequencies(sheet), benefits.timings(sheet)
        amount, partner = benefits.amounts(sheet, frequency)
        paid = status.in_payment(sheet)
        sheet.flag(
            paid & (amount == 0) & (partner > 0),
            "this pension is in payment, but only partner_amount is filled in. A partner's pension "
            "in payment goes under amount, with the partner's own sex and age.",
        )
        retirement = np.where(paid, 0.0, ages.retirement_ages(sheet, age, valuation))
        group, group_names = labels.groups(sheet) if sheet.filled("group") else (None, ())
        segment, segment_names = None, tuple[str, ...]()
        if sheet.filled("segment"):
            segment, segment_names = labels.groups(sheet, limits.MOST_GROUPS, "segment")
        optional = {
            "lives": benefits.figures(sheet, "lives") if sheet.filled("lives") else None,
            "age_fraction": age % 1 if exact else None,
            "end_age": ages.end_ages(sheet, age, retirement, valuation),
            "guarantee": benefits.guarantees(sheet),
            "indexation": benefits.indexations(sheet, "indexation"),
            "deferred_indexation": benefits.indexations(sheet, "deferred_indexation"),
            "frequency": frequency,
            "timing": timing,
            "partner_age": ages.partner_ages(sheet, valuation),
        }
        partner_sex = labels.sexes(sheet, "partner_sex") if sheet.filled("partner_sex") else None
        sheet.settle()
        if not (amount.any() or partner.any()):
            sheet.refuse("every amount is zero, so there is nothing to value.")
        portfolio = Portfolio(
            sex,
            age.astype(np.int64),
            amount,
            partner,
            retirement if np.any(retirement % 1) else retirement.astype(np.int64),
            group=group,
            group_names=group_names,
            segment=segment,
            segment_names=segment_names,
            partner_sex=partner_sex,
            aged_on=_aged_on(sheet, valuation),
            **optional,  # type: ignore[arg-type]
        )
        doubt_last_row(sheet, amount)
        doubts.warn_of_rows(sheet, portfolio)
        return portfolio


def _aged_on(sheet: Sheet, valuation: datetime.date | int | None) -> datetime.date | None:
    if valuation is None or not (sheet.filled("birth_date") or sheet.filled("birth_year")):
        return None
    return datetime.date.fromordinal(moment(valuation).toordinal())
