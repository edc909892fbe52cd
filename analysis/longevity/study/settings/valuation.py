"""Settings that every valuation in the report shares."""

from __future__ import annotations

import datetime
from dataclasses import replace
from typing import Literal

from pydantic import Field

from longevity.core.portfolio import Terms
from longevity.study.settings.base import Section
from longevity.valuation.margin import REGIMES, Regime, RegimeName, regime_on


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

    retirement_age: int = Field(65, ge=0, le=120)
    """The age from which rows without a retirement age of their own are paid."""
    partner: Literal["at-death", "joint-life"] = "at-death"
    """Whether a partner is there whenever the member dies, or may die first."""
    partner_age_gap: int = Field(3, ge=0, le=20)
    """How much younger a man's partner is, and how much older a woman's."""
    indexation: float = Field(0.0, gt=-0.2, lt=0.2)
    """The yearly growth of all amounts, in payment or not, as a decimal."""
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

    def terms(self) -> Terms:
        """The conventions of a valuation."""
        return Terms(
            self.retirement_age,
            self.partner,
            self.partner_age_gap,
            self.indexation,
            self.future_rates,
        )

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
