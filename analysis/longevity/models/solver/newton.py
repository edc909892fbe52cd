"""Newton's method under linear constraints."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from longevity.core import compiled
from longevity.core.arrays import Floats
from longevity.core.compiled import dot
from longevity.models import likelihood
from longevity.models.solver.design import Design

TOLERANCE = 1e-12
"""Converged means score' H⁻¹ score below this: within a millionth of a standard error."""
STILL = 1e-4
"""The last step must be smaller than this too, which a rate sinking to zero never achieves."""
NEAR = 1e-5
"""Below this predicted gain a step is taken untested: rounding would hide the true gain."""
_MOST_STEPS = 100
_SINGULAR = 1e-12


@dataclass(frozen=True, eq=False)
class Curvature:
    """An information matrix, scaled to a unit diagonal and confined to the constraints."""

    scale: Floats
    normals: Floats
    matrix: Floats

    @classmethod
    def of(cls, information: Floats, rows: Floats, diagonal: Floats | None = None) -> Curvature:
        """`rows` are those of the constraints; the identity stands in across them.

        `diagonal` sets the scale, where that of `information` itself should not.
        """
        diagonal = np.diagonal(information) if diagonal is None else diagonal
        scale = 1.0 / np.sqrt(np.where(diagonal > 0, diagonal, 1.0))
        normals, matrix = np.ascontiguousarray(rows[rows.any(axis=1)] * scale), information * scale
        _confine(matrix, scale, normals)
        return cls(scale, normals.T, matrix)

    def factor(self, damping: float = 0.0) -> Floats | None:
        """The Cholesky factor, or None if the matrix is not positive definite."""
        from scipy.linalg.lapack import dpotrf

        matrix = self.matrix.copy()
        matrix.flat[:: len(matrix) + 1] += damping
        factor, failed = dpotrf(matrix.T, lower=True, overwrite_a=True, clean=False)
        return None if failed else np.asarray(factor)

    def solve(self, factor: Floats, score: Floats) -> Floats:
        """The step, or the steps for the columns of `score`, that keep the constraints."""
        from scipy.linalg.lapack import dpotrs

        scaled = (score.T * self.scale).T
        step = dpotrs(factor, scaled - self.normals @ (self.normals.T @ scaled), lower=True)[0]
        step -= self.normals @ (self.normals.T @ step)
        return np.asarray((step.T * self.scale).T)

    def whiten(self, factor: Floats, columns: Floats) -> Floats:
        """W such that W' W is `columns`' times the inverse times `columns`."""
        from scipy.linalg.blas import dtrsm

        scaled = columns.T * self.scale
        scaled -= (scaled @ self.normals) @ self.normals.T
        return np.asarray(dtrsm(1.0, factor, scaled.T, lower=True, overwrite_b=True))

    def inverse(self) -> Floats | None:
        """The covariance that the information implies, or None if there is none."""
        factor = self.factor()
        return None if factor is None else self.solve(factor, np.eye(len(factor)))

    def undetermined(self) -> int:
        """The number of directions on which there is no information."""
        from scipy.linalg.lapack import dpstrf

        return int(len(self.matrix) - dpstrf(self.matrix, tol=_SINGULAR)[2])


@compiled.loop
def _confine(matrix: Floats, scale: Floats, normals: Floats) -> None:
    """Scale the rows of `matrix`, and put the identity across `normals`, made orthonormal."""
    count, size = normals.shape
    for k in range(count):
        for other in range(2 * k):  # A second round of Gram and Schmidt takes out the rounding.
            _take(normals[k], dot(normals[k], normals[other % k]), normals[other % k])
        length = math.sqrt(dot(normals[k], normals[k]))
        for i in range(size):
            normals[k, i] /= length
    across = np.empty((count, size))
    for row in range(size):
        own = matrix[row]
        for i in range(size):
            own[i] *= scale[row]
        for k in range(count):
            across[k, row] = dot(own, normals[k])
    for k in range(count):
        for other in range(count):
            share = dot(across[k], normals[other]) + (k == other)
            _take(across[k], 0.5 * share, normals[other])
    for row in range(size):
        for k in range(count):
            _take(matrix[row], across[k, row], normals[k])
            _take(matrix[row], normals[k, row], across[k])


@compiled.borrowing_loop
def _take(target: Floats, multiple: float, source: Floats) -> None:
    for i in range(len(target)):
        target[i] -= multiple * source[i]


@dataclass(frozen=True, eq=False)
class Ascent:
    """Where a search ended."""

    vector: Floats
    steps: int
    converged: bool


def curvature_at(design: Design, vector: Floats) -> Curvature:
    """Minus the exact Hessian in all estimated entries."""
    predictor = design.predictor(vector)
    mean, variance = likelihood.moments(design.model.link, predictor, design.exposure)
    information = design.information(vector, variance, design.free, excess=design.deaths - mean)
    return Curvature.of(information, design.constraints[0][:, design.free])


def linear_curvature(design: Design, vector: Floats, variance: Floats) -> Curvature:
    """The information on a, kappa and gamma, at the age factors of `vector`."""
    information = design.information(vector, variance, design.linear)
    return Curvature.of(information, design.constraints[0][:, design.linear])


def least_squares(
    design: Design, vector: Floats, target: Floats, weights: Floats, ridge: float = 0.0
) -> Floats | None:
    """`vector` with the a, kappa and gamma whose predictor is nearest to `target`, if unique."""
    curvature = linear_curvature(design, vector, weights)
    factor = curvature.factor(ridge)
    if factor is None:
        return None
    score = design.score(vector, weights * (target - design.predictor(vector)))
    nearest = vector.copy()
    nearest[design.linear] += curvature.solve(factor, score[design.linear])
    return nearest


def maximise(design: Design, start: Floats) -> Ascent:
    """The best a, kappa and gamma for the age factors of `start`, which meets the constraints.

    In these the log-likelihood is concave, so halving a step until it gains is all it takes.
    """
    vector = start
    for steps in range(1, _MOST_STEPS + 1):
        before = design.predictor(vector)
        mean, variance = likelihood.moments(design.model.link, before, design.exposure)
        curvature = linear_curvature(design, vector, variance)
        factor = curvature.factor()
        if factor is None:
            break
        score = design.score(vector, design.deaths - mean)
        step = np.zeros(len(vector))
        step[design.linear] = curvature.solve(factor, score[design.linear])
        decrement = float(score @ step) / design.unit
        change = design.predictor(vector + step) - before
        if decrement < TOLERANCE:
            return Ascent(vector + step, steps, bool(np.abs(change).max() < STILL))
        size = 1.0
        while decrement > NEAR and size > 1e-9 and design.gain(before, before + size * change) <= 0:
            size /= 2.0
        vector = vector + size * step
    return Ascent(vector, steps, False)
