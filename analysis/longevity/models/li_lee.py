"""Li and Lee (2005): a population's mortality as a common trend and a passing deviation.

    ln m = A + B K  +  a + b kappa

Both parts are Poisson Lee-Carter fits: the first to the population and its references together,
the second to the population given the first. K is a random walk and kappa reverts, so the
population cannot drift away from its references.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from longevity.core.arrays import Floats
from longevity.core.counts import MortalityCounts
from longevity.core.errors import InputError
from longevity.models.cells import cell_weights
from longevity.models.family import LI_LEE
from longevity.models.likelihood_fit import ModelFit
from longevity.models.maximum_likelihood import fit_model
from longevity.models.parameters import Parameters
from longevity.models.statistics import FitStatistics

MOST_YEARS_BEHIND = 5
"""A reference may end this much earlier; the common index then goes on along its drift."""


@dataclass(frozen=True, eq=False)
class LiLeeFit:
    """The `common` fit, and the population's `own` fit on exposure times the common rates."""

    counts: MortalityCounts
    references: tuple[str, ...]
    common: ModelFit
    own: ModelFit
    model: ClassVar[str] = LI_LEE

    @property
    def parameters(self) -> Parameters:
        """Both parts as one model with two indices."""
        return self.joined(self.own)

    def joined(self, own: Parameters) -> Parameters:
        """The common part with `own` parameters, which may have an axis of replicates."""
        return joined(self.common, own)

    @property
    def fitted_log_rates(self) -> Floats:
        """ln m [sex, age, year] of the population."""
        return self.parameters.predictor

    @property
    def likelihood_weights(self) -> Floats:
        """The weights of the cells [sex, age, year] in `statistics`."""
        return self.own.weights

    @property
    def residuals(self) -> Floats:
        """The population's scaled deviance residuals [sex, age, year]."""
        return self.own.residuals

    @property
    def by_sex(self) -> tuple[FitStatistics, ...]:
        """The likelihood of the population's deaths; B and K count as parameters too."""
        return tuple(
            replace(own, parameters=own.parameters + common.parameters - len(self.counts.ages))
            for own, common in zip(self.own.by_sex, self.common.by_sex, strict=True)
        )

    @property
    def statistics(self) -> FitStatistics:
        """The statistics of all sexes together."""
        return FitStatistics.total(self.by_sex)


def joined(common: Parameters, own: Parameters) -> Parameters:
    """Both parts as one model with two indices; either may have an axis of replicates."""
    b, kappa = (
        np.concatenate(np.broadcast_arrays(first, second), axis=-2)
        for first, second in ((common.b, own.b), (common.kappa, own.kappa))
    )
    return Parameters(common.a + own.a, b, kappa, own.b0, own.gamma)


def fit_li_lee(
    counts: MortalityCounts,
    references: Mapping[str, MortalityCounts] | None,
    *,
    weights: ArrayLike | None = None,
    clip_cohorts: int = 0,
) -> LiLeeFit:
    """Fit the population in `counts` with its `references`, which must not hold it again.

    A cell enters the common fit only if every population has it.
    """
    if not references:
        raise InputError(
            "Li-Lee needs the deaths and exposures of at least one reference population "
            "(inputs.references)."
        )
    group = [counts, *(_aligned(label, other, counts) for label, other in references.items())]
    deaths = sum((np.where(each.observed, each.deaths, np.nan) for each in group), np.zeros(()))
    together = replace(counts, deaths=deaths, exposure=np.sum([c.exposure for c in group], axis=0))
    used = cell_weights(counts, weights, clip_cohorts)
    common = fit_model("poisson-lee-carter", together, weights=used)
    relative = replace(counts, exposure=counts.exposure * common.fitted_rates)
    own = fit_model("poisson-lee-carter", relative, weights=used)
    return LiLeeFit(counts, tuple(references), common, own)


def _aligned(label: str, other: MortalityCounts, like: MortalityCounts) -> MortalityCounts:
    """`other` on the sexes, ages and years of `like`."""
    first, last = int(like.years[0]), int(like.years[-1])
    end = max(min(last, int(other.years[-1])), last - MOST_YEARS_BEHIND, first)
    ages = int(like.ages[0]), int(like.ages[-1])
    try:
        parts = [other.select(ages=ages, years=(first, end), sex=sex) for sex in like.sexes]
    except InputError as error:
        raise InputError(f"The reference population {label} is too short. {error}") from None
    deaths, exposure = np.full((2, *like.deaths.shape), np.nan)
    deaths[..., : end - first + 1] = np.concatenate([part.deaths for part in parts])
    exposure[..., : end - first + 1] = np.concatenate([part.exposure for part in parts])
    if np.array_equal(deaths, like.deaths, equal_nan=True):
        raise InputError(f"The reference population {label} is the population itself: remove it.")
    return replace(like, deaths=deaths, exposure=exposure)
