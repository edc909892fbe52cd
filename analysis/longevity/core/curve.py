"""Discount curves."""

from __future__ import annotations

import datetime
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from longevity.core.arrays import Floats
from longevity.core.errors import InputError
from longevity.core.shown import Shown, frame

if TYPE_CHECKING:
    from pandas import DataFrame

FutureRates: TypeAlias = Literal["forward", "constant"]


@dataclass(frozen=True, eq=False, repr=False)
class Curve(Shown):
    """Discount factors at increasing maturities, in years.

    Forward rates are constant between maturities. Past the last one, its spot rate holds.
    `parameters` keeps what the publisher says of the curve, such as its ultimate forward rate.
    `basic` is the same curve without its volatility adjustment, where it has one.
    """

    maturities: Floats
    factors: Floats
    name: str = ""
    date: datetime.date | None = None
    parameters: dict[str, float] = field(default_factory=dict)
    basic: Curve | None = None

    _shown = ("name", "maturities")

    def __post_init__(self) -> None:
        if self.maturities.size == 0 or self.maturities.shape != self.factors.shape:
            raise InputError("A curve needs one discount factor for each maturity.")
        if not np.all(np.diff(self.maturities, prepend=0.0) > 0):
            raise InputError("A curve's maturities must be positive and increasing.")
        if not np.all(np.isfinite(self.factors) & (self.factors > 0)):
            raise InputError("A curve's discount factors must be positive numbers.")

    @classmethod
    def from_rates(cls, maturities: ArrayLike, rates: ArrayLike, name: str = "") -> Curve:
        """A curve from annually compounded spot rates, as decimals."""
        terms = np.asarray(maturities, dtype=np.float64)
        growth = 1.0 + np.asarray(rates, dtype=np.float64)
        if not np.all(growth > 0):
            raise InputError("A spot rate must be a number above -100%.")
        return cls(terms, growth**-terms, name)

    @classmethod
    def flat(cls, rate: float) -> Curve:
        """One annually compounded rate for every maturity.

        >>> float(Curve.flat(0.25).discount(2).round(6))
        0.64
        """
        return cls.from_rates([1.0], [rate], f"flat {rate:.2%}")

    @property
    def rates(self) -> Floats:
        """Annually compounded spot rates at the curve's maturities."""
        return np.asarray(self.factors ** (-1.0 / self.maturities) - 1.0)

    def discount(self, terms: ArrayLike) -> Floats:
        """Today's price of 1 paid after each of `terms` years."""
        times = np.asarray(terms, dtype=np.float64)
        logs = np.log(self.factors)
        within = np.interp(times, np.r_[0.0, self.maturities], np.r_[0.0, logs])
        beyond = logs[-1] * times / self.maturities[-1]
        return np.asarray(np.exp(np.where(times > self.maturities[-1], beyond, within)))

    def future_discount(self, horizon: int, rates: FutureRates) -> Floats:
        """Prices [date, year] of 1 paid at the end of `year`, seen at the start of year `date`.

        Payments that are past at a date have the price 0.
        """
        date, year = np.ogrid[:horizon, :horizon]
        if rates == "forward":
            prices = self.discount(year + 1) / self.discount(date)
        else:
            prices = self.discount(year + 1 - date)
        return np.where(year >= date, prices, 0.0)

    def to_frame(self) -> DataFrame:
        """A row for each maturity."""
        return frame(maturity=self.maturities, rate=self.rates, discount_factor=self.factors)
