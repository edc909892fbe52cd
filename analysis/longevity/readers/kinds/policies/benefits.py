"""How much a policy pays, how often, and how that grows."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from longevity.core.arrays import LAST_AGE, Floats
from longevity.readers.account import quoted, typed
from longevity.readers.sheets import labels, meaning, quantities, vocabulary
from longevity.readers.sheets.numbers import written
from longevity.readers.sheets.sheet import Sheet
from longevity.readers.source import Period

_A_YEAR: dict[Period, float] = {"year": 1, "half-year": 2, "quarter": 4, "month": 12, "week": 52}
_SHARE = r"\b(share|fraction|proportion|ratio|factor|andel|anteil|aandeel|taux)\b"
# A title's period is that of the amounts only if it stands with a word for them.
_OF_AMOUNTS = r"amount|pension|benefit|bedrag|uitkering|belob|ydelse|rente|betrag|montant|\bper\b"
_MOST_GROWTH = 0.2
_TINY_SHARE = 0.03


def with_shares_named(sheet: Sheet) -> Sheet:
    """The table with a partner's pension under `partner_share`, if it is given as a share."""
    if not sheet.has("partner_amount") or sheet.has("partner_share"):
        return sheet
    heading, column = sheet.heading("partner_amount"), sheet["partner_amount"]
    signed = not column.all_stored and column.matches("%").any()
    if signed or meaning.unit_in(heading) or meaning.says(_SHARE, heading):
        return sheet.renamed("partner_amount", "partner_share")
    return sheet


def amounts(sheet: Sheet, frequency: Floats | None) -> tuple[Floats, Floats]:
    """The member's and the partner's yearly pensions."""
    if unit := meaning.unit_in(sheet.heading("amount")):
        sheet.refuse(f"the header of amount says {unit}, but it must be money. Name that column.")
    period = _period(sheet, "amount") or _unstated_period(sheet, frequency)
    amount = figures(sheet, "amount") * _times(sheet, "amount", period, frequency)
    partner = np.full(len(sheet), np.nan)
    if sheet.has(name := "partner_amount"):
        times = _times(sheet, name, _period(sheet, name) or period, frequency)
        partner = figures(sheet, name, required=False) * times
        _doubt_tiny(sheet, amount, partner)
    if sheet.has("partner_share"):
        shared = _shares(sheet) * amount
        sheet.flag(
            (partner > 0) & (shared > 0) & (np.abs(partner - shared) > 1 + 0.001 * shared),
            "partner_amount and partner_share disagree. Keep one in each row, or pass one over "
            "with `columns: {partner_share: null}`.",
        )
        partner = np.where((partner > 0) | np.isnan(shared), partner, shared)
    given = [name for name in ("partner_amount", "partner_share") if sheet.has(name)]
    if given and (missing := np.all([sheet[name].missing for name in given], axis=0)).any():
        sheet.warn(
            f"{given[0]} is missing in {sheet.where(missing)}, so no partner's pension is "
            "valued there. Write 0 where that is meant."
        )
    return amount, np.nan_to_num(partner)


def figures(sheet: Sheet, name: str, *, required: bool = True) -> Floats:
    """A column of amounts or of lives."""
    size: quantities.Size = "count" if name == "lives" else "money"
    values = quantities.numbers(sheet, name, size, required=required)
    sheet.flag(values < 0, f"{name} is {{}}, but it cannot be negative.", name)
    return values


def frequencies(sheet: Sheet) -> Floats | None:
    """Payments a year; NaN where a row does not say."""
    return _coded(sheet, "frequency", vocabulary.FREQUENCIES, "1, 2, 4, 12 or continuous")


def timings(sheet: Sheet) -> Floats | None:
    """The share that is paid in advance; NaN where a row does not say."""
    return _coded(sheet, "timing", vocabulary.TIMINGS, "advance, arrears or average")


def guarantees(sheet: Sheet) -> Floats | None:
    """The years for which a pension is still paid after a death."""
    if not sheet.filled(name := "guarantee"):
        return None
    years, heading = quantities.terms(sheet, name, required=False), sheet.heading(name)
    sheet.flag(
        (years < 0) | (years > LAST_AGE), f"{name} is {{}}, which is no term in years.", name
    )
    if vocabulary.rank(vocabulary.key(heading), name) == 2 and name not in sheet.source.columns:
        sheet.warn(
            f"The column {quoted(heading)} is taken as the years of guarantee that are left, and "
            f"not those at the start. `columns: {{{name}: {typed(heading)}}}` confirms that."
        )
    return years


def indexations(sheet: Sheet, name: str) -> Floats | None:
    """Yearly increases, as decimals."""
    if not sheet.filled(name):
        return None
    rates = quantities.fractions(sheet, name, (-_MOST_GROWTH, _MOST_GROWTH))
    if not sheet.problems:
        sheet.flag(np.abs(rates) > _MOST_GROWTH, f"{name} is {{}}, beyond 20% a year.", name)
    return rates


def _coded(sheet: Sheet, name: str, known: Mapping[str, float], choices: str) -> Floats | None:
    if not sheet.filled(name):
        return None
    codes = labels.meanings(sheet, name, {word: n for n, word in enumerate(known)})
    sheet.flag(
        (codes == labels.UNKNOWN) & ~sheet[name].missing,
        f"{name} is {{}}, but it must be {choices}. Correct it, or map it with `codes`.",
        name,
    )
    return np.array([*known.values(), np.nan])[codes]


def _period(sheet: Sheet, name: str) -> Period | None:
    """The period that the header states, or else the one that is set."""
    stated, given = meaning.senses(meaning.PERIODS, sheet.heading(name)), sheet.source.amount_per
    if len(stated) > 1 and not given:
        sheet.refuse(
            f"the header {quoted(sheet.heading(name))} names several periods. Say which holds "
            f"with `amount_per: {stated[0]}` or `amount_per: {stated[1]}`."
        )
    if len(stated) == 1 and given not in (None, stated[0]) and name == "amount":
        sheet.warn(f"The header of amount says per {stated[0]}, but `amount_per` is followed.")
        return given
    return stated[0] if len(stated) == 1 else given


def _unstated_period(sheet: Sheet, frequency: Floats | None) -> Period:
    titled = [each for each in meaning.senses(meaning.PERIODS, sheet.title) if each != "year"]
    if titled and meaning.says(_OF_AMOUNTS, sheet.title):
        sheet.refuse(
            f"its title suggests amounts per {titled[0]}. Set `amount_per: {titled[0]}` if they "
            "are, or else `amount_per: year`."
        )
    if titled:
        sheet.warn(
            f"Its title speaks of a {titled[0]}, but amounts are taken as yearly; `amount_per` "
            "settles that."
        )
    if frequency is not None:
        sheet.flag(
            np.isfinite(frequency) & (frequency > 1),
            "frequency is {}, which leaves open whether amount is yearly or for each payment. Set "
            "`amount_per: year` or `amount_per: payment`.",
            "frequency",
        )
    return "year"


def _times(sheet: Sheet, name: str, period: Period, frequency: Floats | None) -> Floats | float:
    if period != "year":
        sheet.note(f"{name} is per {period}, and is turned into a yearly amount.")
    if period != "payment":
        return _A_YEAR[period]
    if frequency is None:
        sheet.refuse(
            f"{name} is per payment, but there is no column frequency. Name the period, as in "
            "`amount_per: month`."
        )
    sheet.flag(~np.isfinite(frequency), "an amount per payment needs a frequency of 1, 2, 4 or 12.")
    return np.where(np.isfinite(frequency), frequency, 1.0)


def _shares(sheet: Sheet) -> Floats:
    """No partner gets 0.5% of a pension, or 50 times it, so a share's size tells its unit."""
    name = "partner_share"
    cells = written(sheet[name])
    bare = np.fmin(cells.values("point"), cells.values("comma"))[~cells.percent]
    percent = bool(np.any(bare > 2))
    plain = replace(sheet, source=replace(sheet.source, unit="percent" if percent else "decimal"))
    shares = quantities.fractions(plain, name, (0, 2))
    sheet.flag((shares < 0) | (shares > 2), f"{name} is {{}}, outside 0-200%.", name)
    sheet.flag(
        (shares > 0) & (shares < _TINY_SHARE),
        f"{name} is {{}}, which is read as less than 3%. Write every share alike: 70% or 0.7.",
        name,
    )
    return shares


def _doubt_tiny(sheet: Sheet, amount: Floats, partner: Floats) -> None:
    both = (amount > 0) & (partner > 0)
    if both.any() and (share := np.median(partner[both] / amount[both])) < _TINY_SHARE:
        heading = typed(sheet.heading("partner_amount"))
        sheet.warn(
            f"Partners' pensions are typically only {share:.2%} of the member's. If the column "
            f"holds shares, set `columns: {{partner_share: {heading}}}`."
        )
