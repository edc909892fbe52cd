"""Warnings of what a policy file holds, and the valuation would pass over."""

from __future__ import annotations

import numpy as np

from longevity.core.arrays import LAST_AGE
from longevity.core.portfolio import Portfolio
from longevity.readers.account import quoted, typed
from longevity.readers.sheets import meaning
from longevity.readers.sheets.naming import nearest
from longevity.readers.sheets.sheet import Sheet

_PARTNER = (
    r"partner|spouse|dependa?e?nt|widow|surviv|revers|nabest|aegtef|samlever|hinterbl|witwe"
    r"|conjoint|joint|second life"
)
_END = r"\b(ends?|until|expir\w*|ceas\w*|stop|fin|exit)\b|\beind|udlob|ophor|ablauf|terminat"
# The column of ours that an unknown one may stand for, by the words in its header.
_SUSPECTS = {
    "partner_birth_date": rf"(?=.*({_PARTNER})).*(birth|dob|gebo|gebu|fods|naiss)",
    "partner_age": rf"(?=.*({_PARTNER})).*(\bage\b|leeftijd|alder|alter)",
    "partner_sex": rf"(?=.*({_PARTNER})).*(sex|gender|geslacht|kon\b|geschl)",
    "partner_share": rf"(?=.*({_PARTNER})).*(%|pct|perc|share|frac|prop|rate)|\bshare\b",
    "partner_amount": rf"^(?!.*(name|naam|navn|\bnom\b|\bid\b)).*({_PARTNER})",
    "death_date": r"death|\bdied\b|\bdead\b|deceas|overl[ie]|sterf|\bdods?|sterbe|todes|deces"
    r"|alive",
    "status": r"status|statut|\bstate\b|in ?force|\bactive\b|lapse|surrender",
    "guarantee": r"guarant|\bgtee|garant|certain",
    "end_age": rf"(?=.*({_END})).*(\bage\b|leeftijd|alder|alter)",
    "remaining_term": r"\b(term|temporary|duration|looptijd|laufzeit|lobetid|duree)\b|tijdelijk",
    "end_date": _END,
    "frequency": r"freq|frekv|\bmode\b|instal+ment|zahlw|termijn|periodicit|payments",
    "timing": r"advance|arrear|timing|numerando|schussig",
    "indexation": r"indexa|indexed|indeks|escalat|increase|inflation|\b[cr]pi\b|\bcola\b|toeslag"
    r"|revalu|dynamik",
    "retirement_age": r"retire|pension(ing)? ?(age|date)|defer|vesting|commenc|\bstart|ingangs"
    r"|pensioenl|pensioend|beginn",
    "amount": r"lump|bonus|supplement|orphan|wezen|\b(amount|pension|annuity|benefit)\b|pensioen\b",
}
_WORKING, _ADULT = 15, 18


def warn_of_ignored(sheet: Sheet) -> None:
    """A column that could change the value is never passed over in silence."""
    for heading in sheet.account.ignored:
        alike = (n for n in ("partner_amount", "retirement_age") if nearest(n, [heading], 0.8))
        name = meaning.sense(_SUSPECTS, heading) or next(alike, None)
        if name is None or name in sheet.source.columns:
            continue
        places = [j for j, cell in enumerate(sheet.header.cells) if cell.startswith(heading)]
        if all(sheet.cells[j].missing.all() for j in places):
            continue
        if sheet.has(name):
            cure = f"{name} is read from {quoted(sheet.heading(name))}; "
            cure += f"`columns: {{{name}: {typed(sheet.heading(name))}}}` confirms that."
        else:
            cure = f"If it is {name}, say so with `columns: {{{name}: {typed(heading)}}}`; "
            cure += f"if not, write `columns: {{{name}: null}}`."
        sheet.warn(f"The column {heading!r} is ignored, but may change the value. {cure}")


def warn_of_rows(sheet: Sheet, portfolio: Portfolio) -> None:
    """Pensions for life to minors, several currencies, and rows that occur twice."""
    for_life = True if portfolio.end_age is None else np.isnan(portfolio.end_age)
    due = (portfolio.retirement_age >= 0) & (portfolio.retirement_age <= portfolio.age)
    if (minors := (portfolio.age < _ADULT) & due & for_life & (portfolio.amount > 0)).any():
        sheet.warn(
            f"A pension is paid for life to a minor, in {sheet.where(minors)}. An orphan's pension "
            "needs an end_age."
        )
    if (children := (portfolio.age < _WORKING) & ~due & (portfolio.amount > 0)).any():
        sheet.warn(
            f"A child's pension is deferred to retirement, in {sheet.where(children)}. An orphan's "
            "pension needs in_payment yes, and an end_age."
        )
    if sheet.has("currency") and len(set(map(str.upper, sheet["currency"].distinct[1])) - {""}) > 1:
        sheet.warn("Its rows are in several currencies, but the amounts are added as they stand.")
    if sheet.has("id") and not sheet["id"].ascends:
        person, ids = sheet["id"].numbered()
        if len(ids) < len(sheet):
            keys = (portfolio.amount, portfolio.sex * (LAST_AGE + 1) + portfolio.age, person)
            order = np.lexsort(keys)
            again = np.zeros(len(sheet), bool)
            again[order[1:][np.all([np.diff(key[order]) == 0 for key in keys], axis=0)]] = True
            if (again := again & ~sheet["id"].missing).any():
                sheet.warn(
                    f"An earlier row's id, sex, age and amount recur in {sheet.where(again)}. "
                    "Every row is valued; remove any that is there twice."
                )
