"""What kind of rates a curve's file holds, and the discount factors that follow from them."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from longevity.core.arrays import Floats
from longevity.core.curve import Curve
from longevity.core.errors import InputError
from longevity.core.extrapolation import bootstrap_swaps
from longevity.readers.sheets import meaning
from longevity.readers.sheets.sheet import Sheet
from longevity.readers.source import Compounding, RateType

_BANK_OF_ENGLAND = r"^uk (instantaneous )?(nominal|ois|implied real) (spot|forward) curve"
_SWAP = r"\b(swaps?|irs|cmt)\b|swap(rente|curve|satz)"
_ONE_YEAR = r"\b(one|1)[- ]?(year|yr|y|jaars?)\b"
_A_YEAR = {"annual": 1, "semiannual": 2}
_ADVERBS = {"annual": "annually", "semiannual": "half-yearly", "continuous": "continuously"}


def is_bank_spot_curve(title: str) -> bool:
    """Whether a sheet is the Bank of England's whole spot curve."""
    return "spot" in meaning.says(_BANK_OF_ENGLAND, title) and not meaning.says("short end", title)


def as_published(sheet: Sheet) -> Sheet:
    """The table with the conventions that its publisher states elsewhere."""
    if not (sheet.header.axis and meaning.says(_BANK_OF_ENGLAND, sheet.title)):
        return sheet
    sheet.note("It is the Bank of England's curve: in percent, and continuously compounded.")
    given = sheet.source
    source = replace(
        given, unit=given.unit or "percent", compounding=given.compounding or "continuous"
    )
    return replace(sheet, source=source)


def starts_today(sheet: Sheet, terms: Floats) -> bool:
    """Whether these are one-year forward rates that go by the year in which each starts."""
    from_zero = np.array_equal(np.sort(terms), np.arange(len(terms)))
    if not (from_zero and _rate_type(sheet) == "forward"):
        return False
    if not sheet["rate"].take(np.flatnonzero(terms == 0)).matches("[1-9]").all():
        return False
    sheet.note("The forward rates begin at 0, so each runs for a year from its maturity.")
    return True


def require_yearly_par(sheet: Sheet) -> None:
    """Refuse quotes that say they are anything but yearly par rates."""
    kind, compounding = _rate_type(sheet, "par"), _compounding(sheet, "annual")
    if (kind, compounding) != ("par", "annual"):
        sheet.refuse(
            f"it holds {_ADVERBS[compounding]} compounded {kind} rates, but this method needs par "
            "swap rates with yearly payments. If it holds those, set `rate_type: par` and "
            "`compounding: annual`."
        )


def curve_from(sheet: Sheet, terms: Floats, rates: Floats) -> Curve:
    """The curve of these rates, which are spot rates with annual compounding unless it is said."""
    kind = _rate_type(sheet)
    compounding = _compounding(sheet, "continuous" if kind == "instantaneous-forward" else "annual")
    sheet.note(f"Rates are taken as {_ADVERBS[compounding]} compounded {kind} rates.")
    if kind == "par":
        return _bootstrapped(sheet, terms, rates, compounding)
    if (kind, compounding) == ("spot", "annual"):
        return Curve.from_rates(terms, rates)
    times = _A_YEAR.get(compounding)
    force = times * np.log1p(rates / times) if times else rates
    steps = np.diff(terms, prepend=0.0)
    if kind == "spot":
        return Curve(terms, np.exp(-force * terms))
    if kind == "instantaneous-forward":
        sheet.note("The forward rate is linear between maturities, and level before the first.")
        force = (force + np.r_[force[0], force[:-1]]) / 2
    elif np.any(steps != 1) and any(meaning.says(_ONE_YEAR, text) for text in _texts(sheet)):
        sheet.refuse(
            "it holds one-year forward rates, but not for each of the years 1, 2, 3 and on. Fill "
            "the gaps, or give spot rates."
        )
    else:
        sheet.note("Each forward rate runs from the maturity before it to its own.")
    return Curve(terms, np.exp(-np.cumsum(force * steps)))


def _texts(sheet: Sheet) -> list[str]:
    """What may say which rates these are, the nearest first."""
    return [sheet.heading("rate"), sheet.title, sheet.account.sheet]


def _rate_type(sheet: Sheet, usual: RateType = "spot") -> RateType:
    if sheet.source.rate_type:
        return sheet.source.rate_type
    choose = "Set `rate_type: spot`, `rate_type: par` or `rate_type: forward`."
    for position, text in enumerate(_texts(sheet)):
        found = meaning.senses(meaning.RATE_TYPES, text)
        if "instantaneous-forward" in found:
            return "instantaneous-forward"
        if len(found) > 1:
            sheet.refuse(f"its heading speaks of both {found[0]} and {found[1]} rates. {choose}")
        if found:
            return found[0]
        zero = any(meaning.senses(meaning.RATE_TYPES, each) for each in _texts(sheet))
        if meaning.says(_SWAP, text) and not zero:
            if position == 0 or usual == "par":
                return "par"
            sheet.refuse(f"it is a swap curve, which may be of par or of zero rates. {choose}")
    named = meaning.senses(meaning.RATE_TYPES, sheet.source.name)
    if named and usual not in named:
        sheet.refuse(f"its name speaks of {named[0]} rates, but its header does not. {choose}")
    return usual


def _compounding(sheet: Sheet, usual: Compounding) -> Compounding:
    stated = meaning.sense(meaning.COMPOUNDINGS, *_texts(sheet))
    if not (sheet.source.compounding or stated) and (
        other := meaning.says(
            r"\b(monthly|quarterly|daily) compound|compounded (month|quarter|dai)",
            " ".join(_texts(sheet)),
        )
    ):
        sheet.refuse(f"its heading says {other!r}. Give annual, half-yearly or continuous rates.")
    return sheet.source.compounding or stated or usual


def _bootstrapped(sheet: Sheet, terms: Floats, rates: Floats, compounding: Compounding) -> Curve:
    if compounding == "continuous":
        sheet.refuse(
            "par rates have coupons. Set `compounding: annual` or `compounding: semiannual`."
        )
    times = _A_YEAR[compounding]
    short = terms * times < 1
    sheet.flag(
        ~short & (terms * times % 1 != 0),
        "the maturity {} falls between two coupons. Remove the row.",
        "maturity",
    )
    sheet.settle()
    sheet.note("Par rates are bootstrapped, with constant forward rates between their maturities.")
    try:
        long = bootstrap_swaps(terms[~short] * times, rates[~short] / times)
    except InputError as error:
        sheet.refuse(str(error))
    # Before its first coupon, a par rate is simple interest.
    factors = 1 / (1 + rates[short] * terms[short])
    return Curve(np.r_[terms[short], long.maturities / times], np.r_[factors, long.factors])
