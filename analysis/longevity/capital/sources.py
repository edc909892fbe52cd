"""One year's loss, taken apart into trend, level and volatility."""

from __future__ import annotations

from dataclasses import dataclass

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
    def of(cls, sample: Sample, losses: Floats, high: Figures) -> LossDistribution:
        """Summarise `losses` [..., path] about their mean of zero; `high` is their quantile."""
        percentiles = sample.percentiles(losses, PERCENTILES).tolist()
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
        """From the `joint` capital, and the `trend`'s losses on its paths if it has level risk."""
        sample, deaths = joint.sample, joint.own_deaths

        def centred(losses: Floats) -> LossDistribution:
            high = sample.quantile(losses, confidence) - sample.mean(losses).errors_only()
            return LossDistribution.of(sample, losses, high)

        return cls(
            joint.bel,
            joint.paths,
            LossDistribution.of(sample, joint.all_losses, joint.figures[0]),
            centred(joint.losses if trend is None else trend),
            None if trend is None else centred(joint.losses - trend),
            None
            if deaths is None
            else LossDistribution.of(sample, deaths, sample.quantile(deaths, confidence)),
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
