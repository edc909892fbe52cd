"""The logistic curve that replaces sparse death rates at the oldest ages (appendix A)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from longevity.core.arrays import Floats, Ints
from longevity.core.errors import ComputationError

NO_DEATHS = 1e-7
"""The supervisor's death rate for a cell without deaths."""
_FEWEST_FITTED = 9
_PIVOT = 95.0
_MOST_STEPS = 500


@dataclass(frozen=True)
class OldAges:
    """The curve is fitted from age `fitted`, and replaces the rates from age `replaced`."""

    fitted: int
    replaced: int

    def ending_at(self, age: int) -> OldAges:
        """The rule for data whose last single age is `age`."""
        return OldAges(min(self.fitted, age + 1 - _FEWEST_FITTED), min(self.replaced, age + 1))

    def log_rates(self, ages: Ints, deaths: Floats, exposure: Floats) -> Floats:
        """Log death rates [age, column], each column with a curve of its own.

        A cell without exposure, at an age that is not replaced, has no rate and holds 0.
        """
        exposure = np.broadcast_to(exposure, deaths.shape)
        rates = np.divide(deaths, exposure, out=np.ones(deaths.shape), where=exposure > 0)
        old, oldest = ages >= self.fitted, ages >= self.replaced
        curve = fit_logistic(ages[old], deaths[old], exposure[old])
        rates[oldest] = logistic(ages[oldest], curve)
        return np.log(np.where(rates > 0, rates, NO_DEATHS))


def logistic(ages: Ints, curve: Floats) -> Floats:
    """Death rates [age, column] on the curves [2, column]: the logit at age 95, and its slope."""
    return np.asarray(1.0 / (1.0 + np.exp(-curve[0] - np.outer(ages - _PIVOT, curve[1]))))


def fit_logistic(ages: Ints, deaths: Floats, exposure: Floats) -> Floats:
    """The curve of greatest Poisson likelihood for each column, by Fisher scoring."""
    x = ages - _PIVOT
    curve = np.tile([[-0.9], [0.12]], deaths.shape[1])
    longest = np.array([[1.0], [0.05]])
    with np.errstate(all="ignore"):
        for _ in range(_MOST_STEPS):
            rates = logistic(ages, curve)
            residual = (deaths - exposure * rates) * (1.0 - rates)
            weight = exposure * rates * (1.0 - rates) ** 2
            g0, g1 = residual.sum(axis=0), x @ residual
            h0, h1, h2 = weight.sum(axis=0), x @ weight, x**2 @ weight
            step = np.stack([h2 * g0 - h1 * g1, h0 * g1 - h1 * g0]) / (h0 * h2 - h1**2)
            if np.all(np.abs(step) < 1e-10):
                return curve
            curve += step / np.maximum(np.max(np.abs(step) / longest, axis=0), 1.0)
    raise ComputationError(
        f"The benchmark's logistic curve cannot be fitted: in some year there are too few deaths "
        f"from age {ages[0]} on. The benchmark needs the data of a whole country or sector."
    )
