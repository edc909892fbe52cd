"""One year's loss, taken apart into trend, level and volatility."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from longevity.core.arrays import Floats
from longevity.core.quantiles import Estimate, quantile

PERCENTILES = (
    *(0.001, 0.005, 0.01, 0.05, 0.1, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.7, 0.75, 0.8, 0.9),
    *(0.975, 0.98, 0.985, 0.99, 0.995, 0.997, 0.999),
)
"""The levels that template S.26.14.01 asks for, in the order of its columns C0100 to C0310."""


@dataclass(frozen=True, eq=False)
class LossDistribution:
    """A one-year loss in money; a gain is negative. `percentiles` go by their level."""

    scr: Estimate
    mean: float
    standard_deviation: float
    percentiles: dict[float, float]

    @classmethod
    def of(cls, losses: Floats, confidence: float) -> LossDistribution:
        """Summarise equally likely `losses`."""
        high = quantile(losses, confidence)
        return cls(
            Estimate(max(high.value, 0.0), high.error),
            float(losses.mean()),
            float(losses.std(ddof=1)),
            dict(zip(PERCENTILES, np.quantile(losses, PERCENTILES).tolist(), strict=True)),
        )


@dataclass(frozen=True, eq=False)
class RiskBySource:
    """The joint one-year loss, and that from each source while the others go as expected.

    `trend` is the population's mortality, `level` the portfolio's factors, and `volatility` the
    chance in who dies. A source that is not modelled is None.
    """

    bel: float
    paths: int
    total: LossDistribution
    trend: LossDistribution
    level: LossDistribution | None
    volatility: LossDistribution | None

    @classmethod
    def of(
        cls,
        bel: float,
        systematic: Floats,
        trend: Floats,
        level: Floats | None,
        volatility: Floats | None,
        confidence: float,
    ) -> RiskBySource:
        """From losses on the same paths; the `systematic` ones hold trend and level together."""
        total = systematic if volatility is None else systematic + volatility
        return cls(
            bel,
            len(total),
            LossDistribution.of(total, confidence),
            LossDistribution.of(trend, confidence),
            None if level is None else LossDistribution.of(level, confidence),
            None if volatility is None else LossDistribution.of(volatility, confidence),
        )

    @property
    def parts(self) -> dict[str, LossDistribution]:
        """The sources that are modelled, by name."""
        named = {"trend": self.trend, "level": self.level, "volatility": self.volatility}
        return {name: part for name, part in named.items() if part}

    @property
    def diversification(self) -> float:
        """The joint SCR less the sum of the sources' own: as a rule negative."""
        return self.total.scr.value - sum(part.scr.value for part in self.parts.values())
