"""The cost-of-capital risk margin under each regime."""

import datetime
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from longevity.core.arrays import Floats
from longevity.core.curve import Curve
from longevity.core.errors import InputError

RegimeName: TypeAlias = Literal["eu-2016", "eu-2027", "uk"]


@dataclass(frozen=True)
class Regime:
    """Capital held in year t costs `cost_of_capital * max(taper ** t, floor)`."""

    cost_of_capital: float
    taper: float = 1.0
    floor: float = 0.0
    name: str = "own"

    def __str__(self) -> str:
        return self.name


REGIMES: dict[RegimeName, Regime] = {
    "eu-2016": Regime(0.06, 1.0, 0.0, "eu-2016"),  # Regulation (EU) 2015/35, articles 37 and 39
    "eu-2027": Regime(0.0475, 0.96, 0.5, "eu-2027"),  # Directive 2025/2, Regulation 2026/269
    "uk": Regime(0.04, 0.9, 0.25, "uk"),  # SI 2023/1347, regulation 7B, life business
}
EU_REVIEW = datetime.date(2027, 1, 30)


def regime_on(date: datetime.date) -> RegimeName:
    """The EU's regime on `date`."""
    return "eu-2027" if date >= EU_REVIEW else "eu-2016"


def margin_weights(years: int, curve: Curve, regime: Regime | RegimeName) -> Floats:
    """Today's cost of holding 1 of capital in each year, on the curve without its adjustment."""
    if isinstance(regime, str):
        if regime not in REGIMES:
            raise InputError(f"The regime is one of {', '.join(REGIMES)}, not {regime!r}.")
        regime = REGIMES[regime]
    t = np.arange(years)
    cost = regime.cost_of_capital * np.maximum(regime.taper**t, regime.floor)
    return np.asarray(cost * (curve.basic or curve).discount(t + 1))


def risk_margin(scr: Floats, curve: Curve, regime: Regime | RegimeName) -> float:
    """The margin for holding the capital `scr[t]` during each year t."""
    return float(scr @ margin_weights(len(scr), curve, regime))
