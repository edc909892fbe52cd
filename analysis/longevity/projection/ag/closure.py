"""The closure of AG2022 and later: the parameters go on to age 120, not each year's rates."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from longevity.core import compiled
from longevity.core.ag_parameters import AgParameters, Terms
from longevity.core.arrays import LAST_AGE, Bools, Floats, Ints, Span, span_slice
from longevity.projection.closure import Kannisto

_STEEPEST = 3.0
"""beta above the fitted ages may be so many times its largest size within them."""


@dataclass(frozen=True)
class ClosedParameters:
    """The closure for rates that reach the last age already.

    Others, such as the observed ones, follow Kannisto's line through the `ages`.
    """

    ages: Span | None

    def untouched(self, ages: Ints) -> int:
        """How many of the youngest `ages` it neither reads nor changes."""
        return Kannisto(self.ages).untouched(ages) if ages[-1] < LAST_AGE else len(ages) - 1

    def close(self, log_rates: Floats, ages: Ints) -> Floats:
        """q [sex, age, ...] from `ages[0]` to the last age, given log rates at `ages`."""
        if ages[-1] < LAST_AGE:
            return Kannisto(self.ages).close(log_rates, ages)
        q = compiled.death_probabilities(log_rates)
        q[:, -1] = 1.0
        return q


def closed_log_rates(log_rates: Floats, ages: Ints, span: Span) -> Floats:
    """Log rates [..., age] to the last age, along Kannisto's line."""
    fitted, line = _line(ages, span)
    logits = log_rates[..., fitted] - np.log1p(-np.exp(np.minimum(log_rates[..., fitted], -0.01)))
    return np.concatenate([log_rates, -np.logaddexp(0.0, -logits @ line)], axis=-1)


def closed_parameters(given: AgParameters, span: Span, year: int) -> AgParameters:
    """The parameters to the last age, such that the rates of `year` are those of Kannisto's line.

    ln B continues its own line through the ages `span`, and alpha falls in a straight line to 0.
    A then gives the reference's rates, and beta the population's. See `sound` before using them.
    """
    ages, common, own = given.ages, given.common, given.own
    (fitted, line), seam = _line(ages, span), len(ages)
    index, kappa = (each.index[..., year - given.last_year - 1, None] for each in (common, own))
    shared = common.a + common.b * index
    reference = closed_log_rates(shared, ages, span)[..., seam:]
    population = closed_log_rates(shared + own.a + own.b * kappa, ages, span)[..., seam:]
    alpha = own.a[..., -1:] * np.linspace(1.0, 0.0, LAST_AGE - int(ages[-1]) + 1)[1:]
    with np.errstate(all="ignore"):
        b = np.exp(np.log(common.b[..., fitted]) @ line)
        beta = (population - reference - alpha) / kappa
    return replace(
        given,
        ages=np.arange(ages[0], LAST_AGE + 1),
        common=_longer(common, reference - b * index, b),
        own=_longer(own, alpha, beta),
    )


def sound(closed: AgParameters, fitted_ages: int) -> Bools:
    """The sets whose closure holds: ln B needs B above 0, and beta is divided by kappa."""
    beta = np.abs(closed.own.b)
    calm = beta.max(axis=2) <= _STEEPEST * beta[..., :fitted_ages].max(axis=2)
    return np.asarray((calm & np.isfinite(closed.common.a).all(axis=2)).all(axis=1))


def _line(ages: Ints, span: Span) -> tuple[slice, Floats]:
    """The ages of the regression, and the weights [those ages, later age] of its line."""
    fitted = span_slice(ages, span, "ages", "The model to be closed")
    beyond = np.arange(ages[-1] + 1, LAST_AGE + 1)
    return fitted, (np.vander(beyond, 2) @ np.linalg.pinv(np.vander(ages[fitted], 2))).T


def _longer(terms: Terms, a: Floats, b: Floats) -> Terms:
    return Terms(np.dstack([terms.a, a]), np.dstack([terms.b, b]), terms.index)
