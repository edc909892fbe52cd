"""Population scenarios turned into the portfolio's."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from longevity.core.arrays import Floats, Sex
from longevity.core.blocks import Block
from longevity.experience.factor_process import FactorProcess
from longevity.experience.population_index import SimulatedIndex
from longevity.experience.relations import Relation
from longevity.projection.bands import Bands
from longevity.projection.scenarios import Banded, Layer, Projection, bands_of


@dataclass(frozen=True, eq=False)
class Related(Banded, Layer):
    """The rates of `population` under each sex's relation; a sex without one is left as it is.

    The relation comes before the closure. If `uncertain`, each path draws its own coefficients,
    independently of the population's. A `process` moves stochastic factors about their mean, with
    innovations that follow the steps of `population`. `risk` says for how long anything is drawn.
    """

    relations: dict[Sex, Relation]
    uncertain: bool = False
    process: FactorProcess | None = None
    risk: Literal["run-off", "one-year", "none"] = "run-off"
    _index: SimulatedIndex | None = field(default=None, init=False, repr=False)

    def __post_init__(self) -> None:
        # Measured here, so that it fits whatever the population is and travels to the workers.
        if self.process and self.risk != "none":
            years = {"years": 1} if self.risk == "one-year" else {}
            index = SimulatedIndex.of(self.process.index, self.population, **years)
            object.__setattr__(self, "_index", index)

    @property
    def has_risk(self) -> bool:
        return bool(self.uncertain or self.process)

    def bands(self, block: Block, horizon: int) -> Bands:
        population, ages, deviations = bands_of(self.population, block, horizon), self.ages, {}
        if self.process:
            deviations = self._deviations(whole := population.whole(), block)
            population = Bands.of(whole)
        drawn = {
            sex: self._drawn(relation, sex, block)
            for sex, relation in self.relations.items()
            if sex in self.sexes
        }

        def relate(rows: slice, band: Floats) -> None:
            for sex, theta in drawn.items():
                relation = self.relations[sex]
                if sex in deviations:
                    mean = relation.coefficients if theta is None else theta
                    theta = mean[:, None] + deviations[sex][None, : band.shape[2]]
                relation.apply_in_place(band[self.sexes.index(sex)], ages[rows], theta)

        return population.changed(relate)

    def central(self) -> Related:
        """The same without any draw of its own: stochastic factors decay to their mean."""
        return replace(self, risk="none") if self.has_risk else self

    def over_one_year(self) -> Related:
        """Only the risk that one more year of experience reveals.

        Stochastic factors are drawn in the first year and expected after it. Uncertain
        coefficients from n years move by what one more would revise: 1 / (n + 1) of their variance.
        """
        return replace(self, risk="one-year") if self.has_risk else self

    def _drawn(self, relation: Relation, sex: Sex, block: Block) -> Floats | None:
        """Coefficients [coefficient, path], or None for the estimates."""
        one_year = self.risk == "one-year"
        # Over one year, the process itself revises its mean.
        if not self.uncertain or self.risk == "none" or (one_year and self.process):
            return None
        if one_year:
            relation = replace(relation, covariance=relation.covariance / (relation.years + 1))
        return relation.draw(block.generator("relation", sex), block.size)

    def _deviations(self, log_rates: Floats, block: Block) -> dict[Sex, Floats]:
        """Each stochastic factor less its mean [year, path]."""
        process, index, horizon = self.process, self._index, log_rates.shape[2]
        if process is None:
            return {}
        if index is None:
            innovations = np.zeros((len(process.sexes), horizon, 1))
        elif self.risk == "one-year":
            first = process.drawn(index.shocks(index.levels(log_rates[:, :, :1]), block), block)
            innovations = process.after_one_year(first, horizon)
        else:
            innovations = process.drawn(index.shocks(index.levels(log_rates), block), block)
        start = process.start(self.last_year, block if self.risk == "run-off" else None)
        return dict(zip(process.sexes, process.deviations(start, innovations), strict=True))


def for_portfolio(
    population: Projection,
    relations: dict[Sex, Relation],
    *,
    uncertain: bool = False,
    process: FactorProcess | None = None,
) -> Projection:
    """The portfolio's projection, on the very paths of the population's."""
    return population.with_simulator(Related(population.simulator, relations, uncertain, process))
