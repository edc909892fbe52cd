"""Portfolios."""

import numpy as np

from longevity.core.portfolio import STANDARD_RETIREMENT, Portfolio
from longevity.readers.sheet import Sheet
from longevity.readers.source import File, Source


def read_portfolio(file: File) -> Portfolio:
    """Read a row for each policy or age group."""
    sheet = Sheet.read(Source.of(file))
    amount = sheet.numbers("amount")
    partner = sheet.numbers("partner_amount") if sheet.has("partner_amount") else 0.0 * amount
    retirement = np.full(len(amount), STANDARD_RETIREMENT)
    if sheet.has("retirement_age"):
        retirement = sheet.whole("retirement_age")
    lives = sheet.numbers("lives") if sheet.has("lives") else None
    return Portfolio(sheet.sexes(), sheet.whole("age"), amount, partner, retirement, lives)
