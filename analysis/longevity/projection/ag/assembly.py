"""From the AG's parameters to its paths: the closure, the jump-off and the excess."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from longevity.core.ag_parameters import AgParameters
from longevity.core.arrays import LAST_AGE, Bools, Floats, Span
from longevity.models.lee_carter import DEATHS_IN_EMPTY_CELL
from longevity.projection.ag.closure import closed_log_rates, closed_parameters, sound
from longevity.projection.ag.excess import Excess
from longevity.projection.ag.paths import AgPaths


@dataclass(frozen=True, eq=False)
class Assembly:
    """What a fit and all its refits share.

    With `closure_ages`, the parameters are closed on the rates of `closure_year`. A refit keeps
    that year, since the closure divides by its kappa, and a simulated kappa may be near zero.
    """

    closure_ages: Span | None
    closure_year: int
    excess: Excess | None
    observed_jump_off: bool

    def closed(self, given: AgParameters) -> tuple[AgParameters, Bools]:
        """The parameters at every age that is simulated, and the sets for which they are sound."""
        if self.closure_ages is None or given.ages[-1] == LAST_AGE:
            return given, np.ones(len(given.own.a), bool)
        closed = closed_parameters(given, self.closure_ages, self.closure_year)
        return closed, sound(closed, len(given.ages))

    def paths(self, closed: AgParameters, deaths: Floats, exposure: Floats) -> AgPaths:
        """The paths, given the last year's `deaths` [..., sex, age] and `exposure` [sex, age]."""
        if not self.observed_jump_off:
            return AgPaths.of(closed, self.excess)
        fitted, ages = closed.common.latest + closed.own.latest, exposure.shape[1]
        with np.errstate(all="ignore"):
            seen = np.log(np.where(deaths == 0, DEATHS_IN_EMPTY_CELL, deaths) / exposure)
        seen = np.where(np.isfinite(seen), seen, fitted[..., :ages])
        if self.closure_ages:
            seen = closed_log_rates(seen, closed.ages[:ages], self.closure_ages)
        return AgPaths.of(closed, self.excess, seen - fitted)
