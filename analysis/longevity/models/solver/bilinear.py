"""Maximum likelihood with free age factors, by variable projection.

For given age factors the model is linear, so the search runs over the age factors alone, with
Newton steps on the Schur complement of the Hessian, and a, kappa and gamma are solved anew at
each trial. That follows the curved valleys in which a joint search crawls.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from longevity.core.arrays import Floats
from longevity.models import likelihood
from longevity.models.solver import newton
from longevity.models.solver.design import Design
from longevity.models.solver.newton import Ascent, Curvature

_MOST_STEPS = 80
_LEAST_DAMPING, _MOST_DAMPING = 1e-8, 1e6
_NEAR_RIDGE = 8.0
_LOST = 3000.0
"""A search is given up when one term adds this much to a log rate, and another takes it away."""


def maximise(design: Design, start: Floats, scoring: bool) -> Ascent:
    """Climb from `start`, which meets the constraints, with Levenberg and Marquardt's damping.

    With `scoring`, Fisher's information stands in for the Hessian while the top is far, which
    makes for bolder steps. A search converges only where the exact Hessian shows a maximum.
    """
    exact, damping = not scoring, 1e-5 if scoring else 1e-3
    vector, factors = start, design.free & design.age_factors
    for steps in range(1, _MOST_STEPS + 1):
        here = _Point.at(design, vector, exact)
        if here is None:
            break
        while damping < _MOST_DAMPING:
            factor = here.curvature.factor(damping)
            if factor is not None:
                step = here.curvature.solve(factor, here.score)
                decrement = (here.linear_decrement + float(here.score @ step)) / design.unit
                moved = vector.copy()
                moved[factors] += step
                trial = here.completed(moved)
                if trial is not None:
                    after = design.predictor(trial)
                    if exact and damping == 0.0 and decrement < newton.TOLERANCE:
                        still = np.abs(after - here.predictor).max() < newton.STILL
                        return Ascent(trial, steps, bool(still))
                    if decrement < newton.NEAR or design.gain(here.predictor, after) > 0:
                        break
            damping = max(4.0 * damping, _LEAST_DAMPING)
        else:
            break
        assert trial is not None
        size = reach(design, trial)
        if size > max(_NEAR_RIDGE, reach(design, vector)):
            across = here.completed(_mirrored(design, trial))
            if across is not None and design.gain(after, design.predictor(across)) > 0:
                trial = across
            elif size > _LOST:
                return Ascent(trial, steps, False)
        vector, exact = trial, not scoring or decrement < 0.01
        damping = damping / 8.0 if damping > _LEAST_DAMPING and decrement > 0.01 else 0.0
    return Ascent(vector, steps, False)


def reach(design: Design, vector: Floats) -> float:
    """The most that the cohort term adds to or takes from a predictor, around its mean level."""
    gamma = vector[design.parts["gamma"].of_cell]
    return float(np.abs((gamma - gamma.mean()) * design.slopes(vector, "gamma")).max())


def rescaled(design: Design, vector: Floats) -> Floats:
    """`vector` with each age factor at the scale its constraint sets, and the same predictor."""
    rows, values = design.constraints
    vector = vector.copy()
    for name, row in design.scales.items():
        part, now = design.parts[name], rows[row] @ vector
        if part.partner and abs(now) > 1e-12 * (np.abs(rows[row]) @ np.abs(vector)):
            vector[part.where] *= values[row] / now
            vector[design.parts[part.partner].where] *= now / values[row]
    return vector


@dataclass(frozen=True, eq=False)
class _Point:
    """The likelihood near one point, with a, kappa and gamma profiled out."""

    design: Design
    predictor: Floats
    variance: Floats
    working: Floats
    score: Floats
    curvature: Curvature
    linear_decrement: float

    @classmethod
    def at(cls, design: Design, vector: Floats, exact: bool) -> _Point | None:
        predictor, factors = design.predictor(vector), design.free & design.age_factors
        mean, variance = likelihood.moments(design.model.link, predictor, design.exposure)
        excess = design.deaths - mean
        linear = newton.linear_curvature(design, vector, variance)
        factor = linear.factor()
        if factor is None or not variance.min() > 0:
            return None
        score = design.score(vector, excess)
        cross = design.information(
            vector, variance, factors, design.linear, excess if exact else None
        )
        white = linear.whiten(factor, np.vstack([cross, score[design.linear]]).T)
        taken = white.T @ white
        own = design.information(vector, variance, factors)
        diagonal = np.diagonal(own)
        # A step may not change a factor's length, whatever constraint sets its scale afterwards:
        # so the path does not depend on that choice, and a factor's sum can pass through zero.
        rows = design.constraints[0].copy()
        for name, row in design.scales.items():
            rows[row, design.parts[name].where] = vector[design.parts[name].where]
        curvature = Curvature.of(own - taken[:-1, :-1], rows[:, factors], diagonal)
        working, profiled = predictor + excess / variance, score[factors] - taken[-1, :-1]
        return cls(design, predictor, variance, working, profiled, curvature, taken[-1, -1])

    def completed(self, vector: Floats) -> Floats | None:
        """The age factors of `vector`, with the other parameters one Newton step from here."""
        vector = rescaled(self.design, vector)
        return newton.least_squares(self.design, vector, self.working, self.variance)


def _mirrored(design: Design, vector: Floats) -> Floats:
    """`vector` with one age factor reflected in the nearest ridge.

    Where b1 is b0 times an exponential in age, kappa and gamma can trade a trend without limit.
    A search that nears such a ridge sees them grow for ever; yet the likelihood goes on smoothly
    on the other side, where they come back from infinity with the opposite sign.
    """
    free = [name for name in design.model.estimated if name.startswith("b")]
    own, other = (design.parts[name].where for name in (free[0], "b1" if free[0] == "b0" else "b0"))
    age = np.linspace(-1.0, 1.0, len(vector[own]))
    ridge = vector[other]
    for _ in range(6):
        level, tilt = np.linalg.lstsq(np.transpose([ridge, ridge * age]), vector[own])[0]
        ridge = level * ridge * np.exp(np.clip(tilt / (level or 1.0), -1.0, 1.0) * age)
    mirrored = vector.copy()
    mirrored[own] = 2.0 * ridge - vector[own]
    return mirrored if free[0] in design.scales else vector
