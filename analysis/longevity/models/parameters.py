"""The terms of any model in the age-period-cohort family."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from longevity.core.arrays import Floats
from longevity.models.cells import cohort_positions


@dataclass(frozen=True, eq=False)
class Parameters:
    """predictor = a + sum over terms of b kappa + b0 gamma. Terms that a model lacks are zero.

    a and b0 are [sex, age], b is [sex, term, age], kappa [sex, term, year] and gamma
    [sex, cohort]. Refits put an axis of replicates before all of these.
    """

    a: Floats
    b: Floats
    kappa: Floats
    b0: Floats
    gamma: Floats

    @property
    def predictor(self) -> Floats:
        """The linear predictor [..., sex, age, year]."""
        cohort = self.gamma[..., cohort_positions(self.a.shape[-1], self.kappa.shape[-1])]
        periods = np.swapaxes(self.b, -1, -2) @ self.kappa
        return self.a[..., None] + periods + self.b0[..., None] * cohort

    @property
    def vectors(self) -> Floats:
        """All parameters in a row [..., sex, entry], in the order of the fields."""
        terms = (self.a, self.b, self.kappa, self.b0, self.gamma)
        return np.concatenate([term.reshape(*self.a.shape[:-1], -1) for term in terms], axis=-1)


def one_index(a: Floats, b: Floats, kappa: Floats) -> Parameters:
    """The terms of Lee-Carter in the general form."""
    gamma = np.zeros((*a.shape[:-1], a.shape[-1] + kappa.shape[-1] - 1))
    return Parameters(a, b[..., None, :], kappa[..., None, :], np.zeros_like(a), gamma)


def unpack(vectors: Floats, terms: int, ages: int, years: int) -> Parameters:
    """The parameters whose `vectors` these are."""
    ends = np.cumsum([ages, terms * ages, terms * years, ages])
    a, b, kappa, b0, gamma = (part.copy() for part in np.split(vectors, ends, axis=-1))
    lead = vectors.shape[:-1]
    return Parameters(
        a, b.reshape(*lead, terms, ages), kappa.reshape(*lead, terms, years), b0, gamma
    )
