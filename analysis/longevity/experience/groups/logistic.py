"""The logistic regression of each year on age and class: the slides' (2).

People of one class and age have the same regressors, so the regression on their counts is the
regression on the people. All years of all replicates take their Newton steps together.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from longevity.core.arrays import Floats, Ints
from longevity.core.errors import ComputationError

AgeSlope: TypeAlias = Literal["shared", "by-class"]

_MOST_STEPS = 60
_TOLERANCE = 1e-9
_LONGEST_STEP = 2.0
_AGE_UNIT = 10.0


@dataclass(frozen=True, eq=False)
class Logits:
    """logit q = `level` + `slope` (age - `pivot`); both are [..., class, year]."""

    pivot: float
    level: Floats
    slope: Floats

    @property
    def effects(self) -> Floats:
        """Each class's log odds at the pivot, less the first class's."""
        return self.level - self.level[..., :1, :]

    def rates(self, ages: Ints) -> Floats:
        """Central death rates [..., class, age, year]."""
        logits = self.level[..., None, :] + self.slope[..., None, :] * (ages - self.pivot)[:, None]
        return np.asarray(np.log1p(np.exp(logits)))


def fit_logits(
    lives: Floats, deaths: Floats, ages: Ints, pivot: float, age_slope: AgeSlope = "shared"
) -> Logits:
    """Maximum likelihood on `lives` and `deaths` [..., class, age, year].

    A class without a death in some year has no estimate there, and is given half a death.
    """
    classes, (*lead, _, _, years) = lives.shape[-3], lives.shape
    deaths = _with_half_deaths(lives, deaths)
    indicators = np.repeat(np.eye(classes), len(ages), axis=0)
    age = np.tile((ages - pivot) / _AGE_UNIT, classes)[:, None]
    design = np.hstack([indicators, age if age_slope == "shared" else indicators * age])
    trials, events = (np.moveaxis(x, -1, -3).reshape(-1, len(design)) for x in (lives, deaths))
    theta = np.moveaxis(_newton(design, trials, events, classes).reshape(*lead, years, -1), -2, -1)
    level = theta[..., :classes, :]
    return Logits(pivot, level, np.broadcast_to(theta[..., classes:, :] / _AGE_UNIT, level.shape))


def _with_half_deaths(lives: Floats, deaths: Floats) -> Floats:
    """The half death is spread over the ages as all the deaths are."""
    none = deaths.sum(axis=-2, keepdims=True) == 0
    if not none.any():
        return deaths
    died, lived = (x.sum(axis=(-3, -1), keepdims=True) for x in (deaths, lives))
    expected = lives * (died + 0.5) / (lived + 1.0)
    return np.asarray(deaths + none * 0.5 * expected / expected.sum(axis=-2, keepdims=True))


def _newton(design: Floats, trials: Floats, events: Floats, classes: int) -> Floats:
    """Coefficients [regression, coefficient], starting from mortality that doubles in 7 years."""
    size = design.shape[1]
    products = (design[:, :, None] * design[:, None, :]).reshape(len(design), -1)
    theta = np.ones((len(trials), size))
    by_age = trials * np.exp(design[:, classes:].sum(axis=1))
    theta[:, :classes] = np.log((events @ design[:, :classes]) / (by_age @ design[:, :classes]))
    for _ in range(_MOST_STEPS):
        q = 0.5 + 0.5 * np.tanh(0.5 * theta @ design.T)
        information = ((trials * q * (1.0 - q)) @ products).reshape(-1, size, size)
        try:
            step = np.linalg.solve(information, ((events - trials * q) @ design)[..., None])[..., 0]
        except np.linalg.LinAlgError:
            break
        longest = np.abs(step).max(axis=1, keepdims=True)
        theta += step * (_LONGEST_STEP / np.maximum(longest, _LONGEST_STEP))
        if longest.max() < _TOLERANCE:
            return theta
    raise ComputationError(
        "The logistic regression has no solution in some year or resample: there are too few "
        "deaths, or too few ages with any. Merge classes, or share the slope in age."
    )
