"""One year's loss, taken apart into trend, level and volatility."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from longevity.capital.simulated import SimulatedCapital
from longevity.core.arrays import Floats
from longevity.core.quantiles import Estimate
from longevity.core.sampling.figures import Figures, Sample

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
    def of(cls, sample: Sample, losses: Floats, high: Figures, level: float) -> LossDistribution:
        """Summarise `losses` [..., path], whose mean is zero and `level` quantile `high`."""
        percentiles = sample.percentiles(losses, PERCENTILES, level).tolist()
        return cls(
            high.at_least_zero().estimate,
            0.0,
            sample.standard_deviation(losses),
            dict(zip(PERCENTILES, percentiles, strict=True)),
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
    def of(cls, joint: SimulatedCapital, trend: Floats | None, confidence: float) -> RiskBySource:
        """From the `joint` capital and, if it has level risk, the `trend`'s losses.

        Those may be of its first paths only. They then give the trend's difference from the rest.
        """
        sample, deaths, losses = joint.sample, joint.own_deaths, joint.losses
        high, level = joint.quantile_with(np.zeros(1), confidence), None
        alone = LossDistribution.of(sample, losses, high, confidence)
        if trend is not None:
            first = sample.first(len(trend))
            both, both_high = _centred(first, losses[: len(trend)], confidence)
            own, own_high = _centred(first, trend, confidence)
            level, _ = _centred(first, losses[: len(trend)] - trend, confidence)
            moved = [own.percentiles[p] - both.percentiles[p] for p in PERCENTILES]
            percentiles = np.sort(np.add(list(alone.percentiles.values()), moved)).tolist()
            alone = LossDistribution(
                (high + own_high - both_high).at_least_zero().estimate,
                0.0,
                max(alone.standard_deviation + own.standard_deviation - both.standard_deviation, 0),
                dict(zip(PERCENTILES, percentiles, strict=True)),
            )
        return cls(
            joint.bel,
            joint.paths,
            LossDistribution.of(sample, joint.all_losses, joint.figures[0], confidence),
            alone,
            level,
            None
            if deaths is None
            else LossDistribution.of(
                sample, deaths, sample.quantile(deaths, confidence), confidence
            ),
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


def _centred(sample: Sample, losses: Floats, confidence: float) -> tuple[LossDistribution, Figures]:
    mean = sample.mean(losses)
    high = sample.quantile(losses, confidence) - mean
    return LossDistribution.of(sample, losses - mean.values, high, confidence), high
