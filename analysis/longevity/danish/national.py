"""The Poisson Lee-Carter model that moves national mortality on by a year (appendix B)."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from longevity.core.arrays import Floats, Span
from longevity.core.counts import MortalityCounts
from longevity.core.errors import InputError
from longevity.models.maximum_likelihood import fit_model

OLDEST_MODELLED = 105
_OLD = 90


@dataclass(frozen=True, eq=False)
class NationalModel:
    """ln m = a + b kappa, with `b` [sex, age], `kappa` [sex, year] and m in `rates`."""

    counts: MortalityCounts
    b: Floats
    kappa: Floats
    rates: Floats

    @property
    def drift(self) -> Floats:
        """The mean yearly step of kappa [sex] (39)."""
        return np.asarray(np.diff(self.kappa).mean(axis=1))

    @property
    def volatility(self) -> Floats:
        """The standard deviation of that step [sex] (39)."""
        return np.asarray(np.diff(self.kappa).std(axis=1, ddof=1))

    def with_volatility(self, volatility: Floats) -> NationalModel:
        """The same drift, with the index's steps stretched to this `volatility` [sex]."""
        line = self.kappa[:, :1] + np.outer(self.drift, np.arange(self.kappa.shape[1]))
        stretch = (volatility / self.volatility)[:, None]
        return replace(self, kappa=line + stretch * (self.kappa - line))

    def interval(self, sex: int) -> tuple[Floats, Floats]:
        """Bounds [age, year] within which Poisson variation keeps 95% of the observed rates."""
        from scipy.special import pdtrik

        exposure = np.where(self.counts.observed[sex], self.counts.exposure[sex], np.nan)
        lower, upper = np.ceil(pdtrik([[[0.025]], [[0.975]]], self.rates[sex] * exposure))
        return lower / exposure, upper / exposure


def fit_national(national: MortalityCounts, years: Span) -> NationalModel:
    """Fit the ages to 105, or to the last before one that has deaths in under half the years."""
    if years[1] - years[0] < 2:
        raise InputError(
            f"The Danish stress needs at least three years of national data, not "
            f"{years[0]}-{years[1]}. Check danish.trend_years and danish.trend_end."
        )
    counts = national.select(years=years)
    sparse = (counts.deaths > 0).mean(axis=2).min(axis=0) < 0.5
    beyond = counts.ages[sparse & (counts.ages >= _OLD)].min(initial=counts.ages[-1] + 1)
    counts = counts.select(ages=(int(counts.ages[0]), min(int(beyond) - 1, OLDEST_MODELLED)))
    fit = fit_model("poisson-lee-carter", counts)
    return NationalModel(counts, fit.b[:, 0], fit.kappa[:, 0], fit.fitted_rates)
