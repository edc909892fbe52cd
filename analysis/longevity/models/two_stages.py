"""Two Poisson Lee-Carter fits, one on top of the other: a group's, and one member's deviation.

    ln m = A + B K  +  alpha + beta kappa

Li-Lee and the AG's model both have this form. Here both stages are refitted many times at once.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from longevity.core.arrays import Floats
from longevity.core.counts import MortalityCounts
from longevity.models.likelihood_fit import ModelFit
from longevity.models.many_surfaces import Refits, Refitter


@dataclass(frozen=True, eq=False)
class TwoStages:
    """The `common` fit, and the `own` fit on exposure times the common rates.

    Both end in the same year, and the common fit begins no later than the own.
    """

    common: Refitter
    own: Refitter

    @classmethod
    def of(cls, common: ModelFit, own: ModelFit) -> TwoStages:
        """Every search begins at these fits. A weak deviation would make exact ones slow."""
        return cls(Refitter.of(common, rough=True), Refitter.of(own, rough=True))

    def expected_elsewhere(self, common: Floats, own: Floats) -> Floats:
        """The last year's expected deaths in the rest of the group.

        `common` holds the whole group's rates, and `own` the member's expected deaths.
        """
        return np.maximum(self.common.fit.counts.exposure[..., -1] * common - own, 0.0)

    def redrawn(self, replicates: int, rng: np.random.Generator) -> tuple[Refits, Refits]:
        """Refits to Poisson deaths around the observed ones. The member's count in the group's."""
        group, member = (np.nan_to_num(each.fit.counts.deaths) for each in (self.common, self.own))
        years = member.shape[2]
        group[..., -years:] = np.maximum(group[..., -years:] - member, 0.0)
        common, own = (
            rng.poisson(each, (replicates, *each.shape)).astype(np.float64)
            for each in (group, member)
        )
        common[..., -years:] += own
        return self._with_own(self.common.refit(common), own)

    def refit_last_year(self, common: Floats, own: Floats) -> tuple[Refits, Refits]:
        """Refit to all years, with these deaths [replicate, sex, age] in the last."""
        deaths = np.repeat(self.own.fit.counts.deaths[None], len(own), axis=0)
        deaths[..., -1] = own
        return self._with_own(self.common.refit_last_year(common), deaths)

    def _with_own(self, common: Refits, deaths: Floats) -> tuple[Refits, Refits]:
        """A replicate counts as converged in the second stage only if it did in both."""
        years = deaths.shape[-1]
        change = common.b[:, :, 0, :, None] * common.kappa[..., -years:]
        change += common.a[..., None]
        change -= self.common.fit.fitted_log_rates[..., -years:]
        change[~common.converged] = 0.0
        own = self.own.refit_scaled(deaths, np.exp(change, out=change))
        return common, replace(own, converged=own.converged & common.converged)


def with_expected_years(common: ModelFit, index: Floats) -> MortalityCounts:
    """The group's counts and one more year, which goes as the `index` [sex] says.

    Last years that the group lacks get their fitted deaths too. All take the latest exposure.
    """
    counts, known = (
        common.counts,
        int(np.flatnonzero(common.counts.observed.any(axis=(0, 1)))[-1]) + 1,
    )
    seen = counts.observed[..., :known]
    latest = known - 1 - np.argmax(seen[..., ::-1], axis=2, keepdims=True)
    exposure = np.take_along_axis(counts.exposure, latest, axis=2)[..., 0]
    longer = counts.select(years=(int(counts.years[0]), int(counts.years[known - 1])))
    for kappa in (*common.kappa[:, 0, known:].T, index):
        rates = np.exp(common.a + common.b[:, 0] * kappa[:, None])
        longer = longer.with_year(exposure * rates, exposure)
    return longer
