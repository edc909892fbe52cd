"""Fitting the state-space model."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from longevity.core.arrays import Floats
from longevity.core.counts import MortalityCounts
from longevity.models import year_weights
from longevity.models.state_space.filtering import filtered
from longevity.models.state_space.kalman import Belief, System
from longevity.models.state_space.pace import USUAL_PACE, by_spline, pace_of
from longevity.models.state_space.structure import VOLATILITIES, structure
from longevity.models.state_space.surface import fit_surface, splines

STATE_SPACE = "state-space"

_NEGLIGIBLE = 1e-5
"""Settings of the volatilities that are less likely than this are dropped after the last year."""


@dataclass(frozen=True, eq=False)
class StateSpaceFit:
    """What the data says of the last year's state and of the `volatilities` [setting, 4].

    Log rates are `pattern` [sex, age] + `basis` [age, spline] times the effects of `system`.
    `states` [year, state] holds each year's expected state, given the data up to that year.
    `fitted_log_rates` include each year's passing effect, but for the years without weight.
    """

    counts: MortalityCounts
    weights: Floats
    references: tuple[str, ...]
    pattern: Floats
    basis: Floats
    volatilities: Floats
    system: System
    belief: Belief
    states: Floats
    fitted_log_rates: Floats

    def underlying(self, states: Floats) -> Floats:
        """Log rates [sex, age, case] without any passing effect, at `states` [case, state]."""
        effects = (self.system.loading @ states.T).reshape(len(self.pattern), -1, len(states))
        return np.asarray(self.pattern[:, :, None] + self.basis @ effects)


def fit_state_space(
    counts: MortalityCounts,
    weights: Floats | None = None,
    references: Mapping[str, MortalityCounts] | None = None,
) -> StateSpaceFit:
    """Filter `counts`, with `weights` by year. The `references` set the long-run pace."""
    weights, basis = year_weights.checked(weights, counts.years), splines(counts.ages)
    pace = USUAL_PACE
    if references:
        pace = pace_of(references, dict(zip(counts.years.tolist(), weights, strict=True)))
    surface = fit_surface(counts, weights, basis)
    system, first = structure(counts.sexes, by_spline(pace))
    last, means = filtered(first, system, *surface.observations(), weights)
    kept = last.weights > _NEGLIGIBLE
    fit = StateSpaceFit(
        counts,
        weights,
        references=tuple(references or ()),
        pattern=surface.recent_pattern(counts.ages),
        basis=basis,
        volatilities=VOLATILITIES[kept],
        system=replace(system, shocks=system.shocks[kept], passing=system.passing[kept]),
        belief=Belief(last.means[kept], last.covariances[kept], last.log_weights[kept]),
        states=last.weights @ means,
        fitted_log_rates=surface.log_rates,
    )
    seen = surface.exposure.any(axis=1, keepdims=True)
    fitted = np.where(seen, surface.log_rates, fit.underlying(fit.states))
    return replace(fit, fitted_log_rates=fitted)
