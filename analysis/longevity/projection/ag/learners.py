"""How the AG's model takes one more year."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from longevity.core.ag_parameters import Series, Terms
from longevity.core.arrays import Bools, Floats
from longevity.core.blocks import Block
from longevity.models.ag.fit import AgFit, Stages, fit_stages, parameters_of, terms_of
from longevity.models.ag.time_series import estimate_series
from longevity.models.two_stages import TwoStages, with_expected_years
from longevity.projection.ag.assembly import Assembly
from longevity.projection.ag.paths import AgPaths, Tables
from longevity.projection.centres import Centres
from longevity.projection.protocol import Learner, next_exposure


@dataclass(frozen=True, eq=False)
class _OnPaths(Learner):
    """`paths` draw next year, and hold the table of `fit`."""

    fit: AgFit
    paths: AgPaths
    assembly: Assembly
    constant: bool

    def today(self) -> Centres:
        return Tables(self.paths.stated_best_estimate())


@dataclass(frozen=True, eq=False)
class FullRefit(_OnPaths):
    """Both stages and the time series are fitted again, with the reference's deaths too.

    `exposure` [sex, age] is next year's, times the excess that is expected in it: so the refit
    does not take that excess for a trend.
    """

    stages: TwoStages
    exposure: Floats

    @classmethod
    def of(
        cls, fit: AgFit, stages: Stages, paths: AgPaths, assembly: Assembly, constant: bool
    ) -> FullRefit:
        """The searches begin at the fit to a year that goes as expected."""
        counts, best = fit.counts, paths.stated_best_estimate()
        exposure, ages, calm = next_exposure(counts), len(counts.ages), Block(0, 0, 1)
        deaths = exposure * np.exp(best.log_rates(calm, 1)[:, :ages, 0, 0])
        if paths.excess:
            excess = paths.excess.log_factors(counts.years[-1:] + 1)
            exposure = exposure * np.exp(excess[:, :ages, 0])
        index = best.index_paths(calm, 1)[1][0, :, 0, 0]
        reference = with_expected_years(stages.common, index)
        longer = fit_stages(stages.label, reference, counts.with_year(deaths, exposure), stages)
        return cls(
            fit, paths, assembly, constant, TwoStages.of(longer.common, longer.own), exposure
        )

    def expected_elsewhere(self, block: Block) -> Floats:
        counts, common = self.fit.counts, self.fit.parameters.common
        index = self.paths.index_paths(block, 1)[1][0, :, 0].T
        rates = np.exp(common.a + common.b * index[..., None])
        own = np.exp(self.paths.log_rates(block, 1)[:, : len(counts.ages), 0]).transpose(2, 0, 1)
        return self.stages.expected_elsewhere(rates, next_exposure(counts) * own)

    def learn(self, deaths: Floats, block: Block) -> Centres | Bools:
        elsewhere = block.generator("elsewhere").poisson(self.expected_elsewhere(block))
        return self.learn_jointly(deaths, elsewhere.astype(np.float64), block)

    def learn_jointly(self, deaths: Floats, elsewhere: Floats, block: Block) -> Centres | Bools:
        common, own = self.stages.refit_last_year(deaths + elsewhere, deaths)
        if not own.converged.all():
            return ~own.converged
        counts = self.stages.own.fit.counts
        refits = parameters_of(counts, terms_of(common), terms_of(own), constant=self.constant)
        closed, sound = self.assembly.closed(refits)
        return Tables(self.assembly.paths(closed, deaths, self.exposure)) if sound.all() else ~sound


@dataclass(frozen=True, eq=False)
class IndicesOnly(_OnPaths):
    """For published parameters, whose data is not at hand: both indices are taken as observed.

    The time series move by as much as their estimate does when the indices gain that year.
    """

    indices_only: ClassVar[bool] = True

    def learn(self, deaths: Floats, block: Block) -> Centres:
        given, drawn = self.fit.parameters, self.paths.index_paths(block, 1)[1]
        before = estimate_series(given.common.index, given.own.index, constant=self.constant)
        common, own = (
            _longer(terms, np.moveaxis(index, 2, 0))
            for terms, index in zip((given.common, given.own), drawn, strict=True)
        )
        after = estimate_series(common, own, constant=self.constant)
        theta, c, a = (
            getattr(given.series, name) + getattr(after, name) - getattr(before, name)
            for name in ("theta", "c", "a")
        )
        revised = replace(
            AgPaths.joined([self.paths] * block.size),
            last_year=given.last_year + 1,
            start=np.stack([common[..., -1], own[..., -1]], axis=1),
            series=Series(theta, c, a, after.covariance),
        )
        return Tables(revised)


def _longer(terms: Terms, index: Floats) -> Floats:
    return np.dstack([np.repeat(terms.index, len(index), axis=0), index])
