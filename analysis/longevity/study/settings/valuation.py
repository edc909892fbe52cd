"""Settings that every valuation in the report shares."""

from __future__ import annotations

import datetime
import re
from dataclasses import fields, replace
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PrivateAttr, model_validator

from longevity.core.arrays import Sex
from longevity.core.curve import Curve
from longevity.core.dates import elapsed
from longevity.core.errors import InputError
from longevity.core.terms import AgeBasis, Frequency, PartnerConvention, Terms, Timing
from longevity.study.settings.base import Section, by_format
from longevity.valuation.margin import REGIMES, Regime, RegimeName, regime_on


def _years(value: object) -> object:
    found = re.fullmatch(r"(\d+) *y\w* *(0?\d|1[01]) *m\w*", str(value))
    return int(found[1]) + int(found[2]) / 12 if found else value


Age = Annotated[
    float, Field(ge=0, le=120), BeforeValidator(_years, json_schema_input_type=float | str)
]
Rate = Annotated[float, Field(gt=-0.2, lt=0.2)]
Growth = Rate | Annotated[dict[Annotated[int, Field(gt=0)], Rate], Field(min_length=1)]
Chance = Annotated[float, Field(ge=0, le=1)]
Chances = Chance | dict[int, Chance]


class MarginRules(Section):
    """Values that replace a regime's own; any that is left out stays as it is."""

    cost_of_capital: float | None = Field(None, gt=0, lt=0.5)
    """The yearly cost of capital, as a decimal."""
    taper: float | None = Field(None, gt=0, le=1)
    """Capital held after t years counts for this to the power t."""
    floor: float | None = Field(None, ge=0, le=1)
    """The least that it counts for."""


class ValuationSettings(Section):
    """How pensions are paid and discounted, and the rules for capital."""

    frequency: Frequency = by_format({1: 1, 2: 12})
    """How many times a year pensions are paid."""
    timing: Timing = by_format({1: "arrears", 2: "advance"})
    """Whether they are paid at the start of each period, at its end, or half at each."""
    age_basis: AgeBasis = by_format({1: "last", 2: "exact"})
    """What a birth date becomes: the exact age, or that at the nearest or the last birthday."""
    retirement_age: Age = 65
    """The age from which rows without a retirement age of their own are paid, such as `67.25`
    or `67y3m`."""
    partner: PartnerConvention = "at-death"
    """For rows without a known partner: whether one is there whenever the member dies, may die
    first, or (`dutch`) the one until retirement and the other after it."""
    partner_age_gap: int = Field(3, ge=0, le=20)
    """How much younger a man's partner is, and how much older a woman's."""
    partner_frequency: Chances | dict[Sex, Chances] = 1.0
    """The chance that there is a partner, for rows without a known one: a number, numbers by the
    member's age such as `{30: 0.7, 65: 0.85}`, or either under `male` and `female`."""
    indexation: Growth = 0.0
    """The yearly growth of amounts that have no rate of their own, as a decimal; or a curve of
    zero-coupon inflation rates by maturity, such as `{1: 0.025, 10: 0.02}`."""
    deferred_indexation: Growth | None = None
    """The same before retirement. By default `indexation`."""
    expense_per_policy: float = Field(0.0, ge=0)
    """The yearly cost of each life, in the portfolio's currency."""
    expense_share: float = Field(0.0, ge=0, lt=1)
    """The cost of paying pensions, as a share of them."""
    expense_inflation: Rate = 0.0
    """The yearly growth of `expense_per_policy`."""
    future_rates: Literal["forward", "constant"] = "forward"
    """Whether values at future dates use the curve's forward rates, or today's curve again."""
    shock: float = Field(0.2, ge=0, le=1)
    """The standard formula's fall in death probabilities."""
    confidence: float = Field(0.995, gt=0.5, lt=1)
    """The level of every simulated capital figure."""
    regime: Literal["eu-2016", "eu-2027", "uk"] | None = None
    """The risk margin's rules. By default the EU's on the valuation date."""
    margin_rules: dict[RegimeName, MarginRules] = {}
    """Other values for a regime, such as `{eu-2027: {floor: 0.4}}`."""

    _elapsed: float = PrivateAttr(0.0)

    def on(self, date: datetime.date) -> ValuationSettings:
        """The same settings, whose `terms` are those of a valuation on `date`.

        A study does this itself, so its `valuation.terms()` always know its valuation date.
        """
        dated = self.model_copy()
        dated._elapsed = elapsed(date)
        return dated

    def terms(self) -> Terms:
        """The conventions of a valuation."""
        given: dict[str, Any] = {
            each.name: getattr(self, each.name, None) for each in fields(Terms)
        }
        for name in ("indexation", "deferred_indexation"):
            if isinstance(rates := given[name], dict):
                given[name] = Curve.from_rates(sorted(rates), [rates[t] for t in sorted(rates)])
        given["elapsed"] = self._elapsed
        return Terms(**given)

    @model_validator(mode="after")
    def _valid_terms(self) -> Self:
        try:
            self.terms()
        except InputError as error:
            raise ValueError(str(error)) from None
        return self

    def regime_on(self, date: datetime.date) -> RegimeName:
        """The regime that the report's headline figures follow."""
        return self.regime or regime_on(date)

    def regimes(self) -> dict[RegimeName, Regime]:
        """Every regime, with the study's own values."""
        return REGIMES | {
            name: replace(REGIMES[name], **own.model_dump(exclude_none=True))
            for name, own in self.margin_rules.items()
        }

    def rules_on(self, date: datetime.date) -> Regime:
        """The values of the regime that the headline figures follow."""
        return self.regimes()[self.regime_on(date)]


class ValuationOnly(Section):
    """The settings of a valuation without a study, under the names that a study gives them."""

    valuation: ValuationSettings = ValuationSettings()
