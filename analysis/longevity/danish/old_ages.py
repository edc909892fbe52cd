"""The logistic curve that replaces sparse death rates at the oldest ages (appendix A)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from longevity.core import compiled
from longevity.core.arrays import Floats, Ints
from longevity.core.errors import ComputationError

NO_DEATHS = 1e-7
"""The supervisor's death rate for a cell without deaths."""
_FEWEST_FITTED = 9
_PIVOT = 95.0
_MOST_STEPS, _SETTLED = 500, 1e-10
_LONGEST_STEPS = (1.0, 0.05)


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
        return compiled.logs(np.where(rates > 0, rates, NO_DEATHS))


def logistic(ages: Ints, curve: Floats) -> Floats:
    """Death rates [age, column] on the curves [2, column]: the logit at age 95, and its slope."""
    return 1.0 / (1.0 + compiled.exps(-curve[0] - np.outer(ages - _PIVOT, curve[1])))


def fit_logistic(ages: Ints, deaths: Floats, exposure: Floats) -> Floats:
    """The curve of greatest Poisson likelihood for each column, by Fisher scoring."""
    curve = np.tile([[-0.9], [0.12]], deaths.shape[1])
    died, exposed = np.array(np.broadcast_arrays(deaths, exposure), np.float64, order="C")
    if _score(ages.astype(np.float64) - _PIVOT, died, exposed, curve):
        return curve
    raise ComputationError(
        f"The benchmark's logistic curve cannot be fitted: in some year there are too few deaths "
        f"from age {ages[0]} on. The benchmark needs the data of a whole country or sector."
    )


@compiled.loop
def _score(x: Floats, deaths: Floats, exposure: Floats, curve: Floats) -> bool:
    """Move each `curve` to its maximum, and say whether all got there."""
    columns, (level, slope) = curve.shape[1], (curve[0], curve[1])
    for _ in range(_MOST_STEPS):
        g0, g1 = np.zeros(columns), np.zeros(columns)
        h0, h1, h2 = np.zeros(columns), np.zeros(columns), np.zeros(columns)
        residual, weight = np.empty(columns), np.empty(columns)
        for row, age in enumerate(x):
            for i in range(columns):
                weight[i] = 1.0 / (1.0 + compiled.exp(-level[i] - age * slope[i]))
            for i in range(columns):
                expected, rest = exposure[row, i] * weight[i], 1.0 - weight[i]
                residual[i], weight[i] = (deaths[row, i] - expected) * rest, expected * rest * rest
            for i in range(columns):
                g0[i] += residual[i]
                g1[i] += age * residual[i]
            for i in range(columns):
                h0[i] += weight[i]
                h1[i] += age * weight[i]
                h2[i] += age * age * weight[i]
        settled = True
        for i in range(columns):
            determinant = h0[i] * h2[i] - h1[i] * h1[i]
            up = (h2[i] * g0[i] - h1[i] * g1[i]) / determinant
            steeper = (h0[i] * g1[i] - h1[i] * g0[i]) / determinant
            settled &= abs(up) < _SETTLED and abs(steeper) < _SETTLED
            excess = max(abs(up) / _LONGEST_STEPS[0], abs(steeper) / _LONGEST_STEPS[1], 1.0)
            level[i] += up / excess
            slope[i] += steeper / excess
        if settled:
            return True
    return False
