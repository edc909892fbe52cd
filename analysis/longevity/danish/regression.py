"""The Poisson regression of a company on the benchmark, and its sequence of tests (A.1).

The regressors depend on age alone, so deaths and expected deaths by age are all that it needs.
Many sets of deaths are fitted at once, since section 6.2 repeats the procedure.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import permutations

import numpy as np

from longevity.core import compiled
from longevity.core.arrays import Bools, Floats, Ints
from longevity.core.errors import ComputationError

KNOTS = (40, 60, 80, 100)
SEQUENCE = ((0, 3), (2, 3), (1, 2), (0, 1))
"""The tests in order: how many coefficients are free under the hypothesis and its alternative."""
SIGNIFICANCE = 0.05
_MOST_STEPS = 200


def regressors(ages: Ints) -> Floats:
    """The regressors [age, 3] of (33).

    >>> regressors(np.array([50, 90])).tolist()
    [[0.5, 1.0, 1.0], [0.0, 0.0, 0.5]]
    """
    return np.asarray(np.clip((np.array(KNOTS[1:]) - ages[:, None]) / np.diff(KNOTS), 0.0, 1.0))


def factors(ages: Ints, beta: Floats) -> Floats:
    """Model over benchmark mortality [age, ...], for the coefficients [3, ...] (32)."""
    return _exp(regressors(ages) @ beta)


@dataclass(frozen=True, eq=False)
class Regressions:
    """The models with 0 to 3 free coefficients, for each set of deaths.

    `beta` is [model, 3, set], and `gain` [model, set] the log-likelihood above the benchmark's.
    `rank` [model] counts the coefficients that the exposed ages identify; the others stay zero.
    """

    beta: Floats
    gain: Floats
    rank: Ints

    def statistics(self) -> Floats:
        """The likelihood-ratio statistics [test, set]."""
        return np.stack([np.maximum(2 * (self.gain[b] - self.gain[a]), 0.0) for a, b in SEQUENCE])

    def degrees(self) -> Ints:
        """The degrees of freedom of each test."""
        return np.array([self.rank[b] - self.rank[a] for a, b in SEQUENCE])

    def p_values(self) -> Floats:
        """The p-values [test, set]; 1 where there is nothing to test."""
        from scipy.special import chdtrc

        degrees = self.degrees()[:, None]
        return np.where(degrees > 0, chdtrc(np.maximum(degrees, 1), self.statistics()), 1.0)

    def chosen(self, significance: float = SIGNIFICANCE) -> Ints:
        """For each set, how many coefficients the tests leave free."""
        from scipy.special import chdtri

        degrees = self.degrees()[:, None]
        critical = np.where(degrees > 0, chdtri(np.maximum(degrees, 1), significance), np.inf)
        return last_accepted(self.statistics() > critical)

    def of_models(self, chosen: Ints) -> Floats:
        """The coefficients [3, set] of the model `chosen` for each set."""
        return np.asarray(self.beta[chosen, :, np.arange(len(chosen))].T)


def last_accepted(rejected: Bools) -> Ints:
    """The free coefficients of the last model accepted, from `rejected` [test, ...]."""
    return np.select([~rejected[0], rejected[1], rejected[2], rejected[3]], [0, 3, 2, 1], 0)


def steps_taken(rejected: Bools) -> int:
    """How many of the tests are made, from `rejected` [test]."""
    if not rejected[0]:
        return 1
    return next((n + 1 for n in (1, 2) if rejected[n]), len(SEQUENCE))


def regress(ages: Ints, deaths: Floats, expected: Floats, *, tested: bool = True) -> Regressions:
    """Fit `deaths` [age, set] against the deaths `expected` [age] on the benchmark.

    Unless it is to be `tested`, only the full model is fitted.
    """
    exposed = expected > 0
    design = regressors(ages[exposed])
    beta, gain = np.zeros((4, 3, deaths.shape[1])), np.zeros((4, deaths.shape[1]))
    rank, free = np.zeros(4, dtype=np.int64), list[int]()
    ranks = [np.linalg.matrix_rank(design[:, :model]) if design.size else 0 for model in (1, 2, 3)]
    for model, own in enumerate(ranks, start=1):
        if new := own > len(free):
            free.append(model - 1)
        if new and (tested or own == ranks[-1]):
            beta[model, free], gain[model] = _maximise(
                design[:, free], deaths[exposed], expected[exposed]
            )
        else:
            beta[model], gain[model] = beta[model - 1], gain[model - 1]
        rank[model] = len(free)
    return Regressions(beta, gain, rank)


def _maximise(design: Floats, deaths: Floats, expected: Floats) -> tuple[Floats, Floats]:
    """Newton's method, with a step halved while it lowers the likelihood.

    It stops on the likelihood and not on the coefficients, which run to minus infinity where a
    range of ages has no deaths. The test statistics have a limit there, and reach it.
    """
    size, observed = design.shape[1], design.T @ deaths
    rounding = 1e-13 * (expected.sum() + deaths.sum(axis=0))
    # Neighbouring ages with the same regressors count as one.
    starts = np.flatnonzero(np.diff(design, axis=0, prepend=np.nan).any(axis=1))
    design, expected = design[starts], np.add.reduceat(expected, starts)[:, None]
    squares = (design[:, :, None] * design[:, None, :]).reshape(len(design), -1)

    def evaluate(beta: Floats) -> tuple[Floats, Floats]:
        fitted = expected * _exp(design @ beta)
        return fitted, (observed * beta).sum(axis=0) - (fitted - expected).sum(axis=0)

    beta = np.zeros(observed.shape)
    fitted, gain = evaluate(beta)
    for _ in range(_MOST_STEPS):
        score = observed - design.T @ fitted
        hessian = (squares.T @ fitted).reshape(size, size, -1)
        hessian += 1e-14 * np.trace(hessian) * np.eye(size)[..., None]
        step = _solve(hessian, score.copy())
        moving = (score * step).sum(axis=0) > 1e-10
        if not moving.any():
            return beta, gain
        step *= moving
        while np.any(worse := (trial := evaluate(beta + step))[1] < gain - rounding):
            step[:, worse] /= 2
        beta, (fitted, gain) = beta + step, trial
    raise ComputationError("The regression of the company on the benchmark does not converge.")


def _solve(matrix: Floats, vector: Floats) -> Floats:
    """Gauss-Jordan elimination in place, for positive definite matrices [row, column, set]."""
    for pivot, other in permutations(range(len(matrix)), 2):
        share = matrix[other, pivot] / matrix[pivot, pivot]
        matrix[other] -= share * matrix[pivot]
        vector[other] -= share * vector[pivot]
    return np.asarray(vector / np.diagonal(matrix).T)


def _exp(values: Floats) -> Floats:
    return compiled.exps(np.clip(values, -200.0, 100.0))
