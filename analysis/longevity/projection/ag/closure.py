"""The AG's two ways to age 120: closing each year's rates, or closing the parameters once."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from longevity.core import compiled
from longevity.core.ag_parameters import AgParameters, Terms
from longevity.core.arrays import LAST_AGE, Floats, Ints, Span, span_slice
from longevity.core.errors import ComputationError
from longevity.projection.closure import Kannisto

REGRESSION_AGES = 11
"""The lines are fitted to so many of the oldest ages: 80 to 90."""


@dataclass(frozen=True)
class AgClosure(Kannisto):
    """Kannisto's line for rates that end early. Those of closed parameters need none."""

    def close(self, log_rates: Floats, ages: Ints) -> Floats:
        """q [sex, age, ...] from `ages[0]` to the last age, given log rates at `ages`."""
        if ages[-1] < LAST_AGE:
            return Kannisto(regression_ages(ages, self.ages)).close(log_rates, ages)
        q = compiled.death_probabilities(log_rates)
        q[:, -1] = 1.0
        return q


def regression_ages(ages: Ints, given: Span | None) -> Span:
    """The ages through which the lines are fitted."""
    return given or (int(ages[-REGRESSION_AGES:][0]), int(ages[-1]))


def closed_log_rates(log_rates: Floats, ages: Ints, span: Span | None) -> Floats:
    """Log rates [..., age] to the last age, along Kannisto's line."""
    fitted, line = _line(ages, span)
    logits = log_rates[..., fitted] - np.log1p(-np.exp(np.minimum(log_rates[..., fitted], -0.01)))
    return np.concatenate([log_rates, -np.logaddexp(0.0, -logits @ line)], axis=-1)


def closed_parameters(given: AgParameters, span: Span | None) -> AgParameters:
    """The parameters to the last age, such that the last year's rates are those of Kannisto's line.

    ln B continues its own line, and alpha falls in a straight line to 0. A then gives the
    reference's rates, and beta the population's.
    """
    ages, common, own = given.ages, given.common, given.own
    if ages[-1] == LAST_AGE:
        return given
    (fitted, line), seam = _line(ages, span), len(ages)
    if (common.b[..., fitted] <= 0).any():
        raise ComputationError(
            "The parameters cannot be closed, since the reference's mortality does not fall at "
            "all of the oldest ages. Set population.ag.closure to yearly."
        )
    b = np.exp(np.log(common.b[..., fitted]) @ line)
    reference = closed_log_rates(common.latest, ages, span)[..., seam:]
    population = closed_log_rates(common.latest + own.latest, ages, span)[..., seam:]
    alpha = own.a[..., -1:] * np.linspace(1.0, 0.0, LAST_AGE - int(ages[-1]) + 1)[1:]
    beta = (population - reference - alpha) / own.index[..., -1:]
    return replace(
        given,
        ages=np.arange(ages[0], LAST_AGE + 1),
        common=_longer(common, reference - b * common.index[..., -1:], b),
        own=_longer(own, alpha, beta),
    )


def _line(ages: Ints, span: Span | None) -> tuple[slice, Floats]:
    """The ages of the regression, and the weights [those ages, later age] of its line."""
    fitted = span_slice(ages, regression_ages(ages, span), "ages", "The model to be closed")
    beyond = np.arange(ages[-1] + 1, LAST_AGE + 1)
    return fitted, (np.vander(beyond, 2) @ np.linalg.pinv(np.vander(ages[fitted], 2))).T


def _longer(terms: Terms, a: Floats, b: Floats) -> Terms:
    return Terms(np.dstack([terms.a, a]), np.dstack([terms.b, b]), terms.index)
