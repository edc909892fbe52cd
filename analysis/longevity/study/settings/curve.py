"""How a study gives a discount curve."""

from __future__ import annotations

import datetime
from typing import Literal, Self

from pydantic import Field, model_validator

from longevity.study.settings.base import Text
from longevity.study.settings.files import InputFile

_NEEDS = {"smith-wilson": ("ufr",), "qb": ("ufr", "alpha"), "eu-2027": ("ufr", "weights")}
_TAKES = {
    "as-given": (),
    "smith-wilson": ("ufr", "alpha", "last_liquid_point", "convergence_point"),
    "qb": ("ufr", "alpha"),
    "eu-2027": (
        "ufr",
        "alpha",
        "weights",
        "first_smoothing_point",
        "credit_risk_adjustment",
        "adjustment",
        "phase_in",
    ),
}


class CurveInput(InputFile):
    """A discount curve: a file as it is, a file to extrapolate, or one flat rate."""

    flat: float | None = Field(None, gt=-0.2, lt=0.5)
    """One annually compounded rate for all maturities, as a decimal, in place of a file."""
    name: Text | None = None
    """The column of EIOPA's workbook: a country, `Euro`, or its code."""
    volatility_adjustment: bool = False
    """Take EIOPA's curve with the volatility adjustment. The risk margin never uses it."""
    date: datetime.date | None = None
    """The curve's date, where the file does not give it."""
    method: Literal["as-given", "smith-wilson", "qb", "eu-2027"] = "as-given"
    """What the file holds: the whole curve, liquid zero rates, a Qb vector, or par swap rates."""
    ufr: float | None = Field(None, gt=-0.05, lt=0.2)
    """The ultimate forward rate, as a decimal."""
    alpha: float | None = Field(None, gt=0, le=2)
    """The speed of convergence. Smith-Wilson solves for it by default; `eu-2027` takes 0.11."""
    last_liquid_point: float | None = Field(None, gt=0)
    """`smith-wilson`: rates past this maturity are dropped. By default all are used."""
    convergence_point: float | None = Field(None, gt=0)
    """`smith-wilson`: by default 40 years past the last liquid point, and 60 at least."""
    first_smoothing_point: int | None = Field(None, gt=0)
    """`eu-2027`: where extrapolation begins; by default 20."""
    weights: dict[int, float] | None = None
    """`eu-2027`: each liquid maturity's weight in the last liquid forward rate."""
    credit_risk_adjustment: float | None = Field(None, ge=0, lt=0.02)
    """`eu-2027`: taken off the swap rates, as a decimal; by default 0."""
    adjustment: float | None = Field(None, gt=-0.02, lt=0.05)
    """`eu-2027`: the size of the volatility adjustment, as a decimal such as 0.0034. It needs
    `volatility_adjustment: true`."""
    phase_in: bool | None = None
    """`eu-2027`: take the alpha of the approved phase-in for the year of `date`: 0.2 in 2027,
    falling by 0.018 a year to 0.11 in 2032."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if (self.path is None) == (self.flat is None):
            raise ValueError("give either a file or a flat rate")
        if self.flat is not None and (self.method != "as-given" or self.volatility_adjustment):
            raise ValueError("a flat rate is neither extrapolated nor adjusted")
        for setting in _NEEDS.get(self.method, ()):
            if getattr(self, setting) is None:
                raise ValueError(f"the method {self.method} needs the setting {setting}")
        for setting in sorted({name for names in _TAKES.values() for name in names}):
            if getattr(self, setting) is not None and setting not in _TAKES[self.method]:
                raise ValueError(f"{setting} has no effect under the method {self.method}")
        if self.method == "eu-2027" and self.volatility_adjustment == (self.adjustment is None):
            raise ValueError(
                "swap quotes carry no volatility adjustment: to add one, give both "
                "`volatility_adjustment: true` and its size, such as `adjustment: 0.0034`"
            )
        if self.phase_in and (self.date is None or self.alpha is not None):
            raise ValueError("phase_in sets alpha by the curve's year: give `date`, and no `alpha`")
        return self
