"""What fitting a specification gives."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from longevity.core.arrays import Bools, Floats, Ints
from longevity.core.counts import MortalityCounts
from longevity.models import likelihood
from longevity.models.cells import cohorts_of
from longevity.models.parameters import Parameters
from longevity.models.solver.design import Design
from longevity.models.specification import Specification
from longevity.models.statistics import FitStatistics


@dataclass(frozen=True, eq=False)
class ModelFit(Parameters):
    """A maximum of the likelihood for each sex. A fit that failed never becomes one of these.

    `weights` [sex, age, year] are those used: 0 in missing cells and clipped cohorts.
    `given_weights` are the same before clipping.
    `has_gamma` [sex, cohort] marks the cohort effects that were estimated; the others are 0.
    `has_kappa` [sex, year] is False for a year with no weight at all, whose kappa lies on the
    straight line through the others. `by_sex` holds each sex's statistics.
    """

    model: Specification
    counts: MortalityCounts
    weights: Floats
    given_weights: Floats
    clip_cohorts: int
    has_kappa: Bools
    has_gamma: Bools
    by_sex: tuple[FitStatistics, ...]

    @property
    def parameters(self) -> Parameters:
        """The terms, as the family's other fits give them."""
        return self

    @property
    def likelihood_weights(self) -> Floats:
        """The weights of the cells [sex, age, year] in `statistics`."""
        return self.weights

    @property
    def cohorts(self) -> Ints:
        """The years of birth along gamma: every one in the data, estimated or not."""
        return cohorts_of(self.counts)

    @cached_property
    def designs(self) -> tuple[Design, ...]:
        """The likelihood of each sex, of which `vectors` are the maxima."""
        sexes = range(len(self.counts.sexes))
        return tuple(Design.of(self.model, self.counts, self.weights, s) for s in sexes)

    @property
    def statistics(self) -> FitStatistics:
        """The statistics of all sexes together."""
        return FitStatistics.total(self.by_sex)

    def to_log_rates(self, predictor: Floats) -> Floats:
        """ln m from any array of this model's predictor; then q = 1 - exp(-m) for both links."""
        return likelihood.to_log_rates(self.model.link, predictor)

    @cached_property
    def fitted_log_rates(self) -> Floats:
        """ln m [sex, age, year], also in the cells that were left out."""
        return self.to_log_rates(self.predictor)

    @property
    def fitted_rates(self) -> Floats:
        """Central death rates m [sex, age, year]."""
        return np.exp(self.fitted_log_rates)

    @property
    def at_risk(self) -> Floats:
        """Person-years [sex, age, year], or under the logit link the lives E + D / 2."""
        return likelihood.at_risk(self.model.link, self.counts.deaths, self.counts.exposure)

    @property
    def fitted_deaths(self) -> Floats:
        """Expected deaths [sex, age, year]."""
        return likelihood.moments(self.model.link, self.predictor, self.at_risk)[0]

    @property
    def deviance_residuals(self) -> Floats:
        """Signed roots of each cell's weighted deviance [sex, age, year]; NaN if left out."""
        used = self.weights > 0
        deaths, expected = self.counts.deaths[used], self.fitted_deaths[used]
        deviances = likelihood.deviances(self.model.link, deaths, self.at_risk[used], expected)
        residuals = np.full(used.shape, np.nan)
        residuals[used] = np.sign(deaths - expected) * np.sqrt(self.weights[used] * deviances)
        return residuals

    @property
    def residuals(self) -> Floats:
        """The deviance residuals, scaled by each sex's dispersion to a variance near 1."""
        dispersion = np.array([statistics.dispersion for statistics in self.by_sex])
        return (
            self.deviance_residuals
            / np.sqrt(np.where(dispersion > 0, dispersion, 1.0))[:, None, None]
        )
