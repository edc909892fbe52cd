"""Newton's method under linear constraints."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from longevity.core.arrays import Bools, Floats
from longevity.models import likelihood
from longevity.models.design import Design

TOLERANCE = 1e-12
"""Converged means score' H⁻¹ score below this: within a millionth of a standard error."""
STILL = 1e-4
"""The last step must be smaller than this too, which a rate sinking to zero never achieves."""
MOST_STEPS = 300
_SINGULAR = 1e-12
_NEAR = 1e-5


@dataclass(frozen=True, eq=False)
class Curvature:
    """An information matrix, scaled to a unit diagonal and confined to the constraints."""

    scale: Floats
    normals: Floats
    matrix: Floats

    @classmethod
    def of(cls, information: Floats, rows: Floats) -> Curvature:
        """`rows` are those of the constraints; the identity stands in across them."""
        diagonal = np.diagonal(information)
        scale = 1.0 / np.sqrt(np.where(diagonal > 0, diagonal, 1.0))
        matrix = information * scale
        matrix *= scale[:, None]
        normals = np.linalg.qr((rows[rows.any(axis=1)] * scale).T)[0]
        across = matrix @ normals
        across -= 0.5 * normals @ (normals.T @ across + np.eye(normals.shape[1]))
        matrix -= np.hstack([across, normals]) @ np.hstack([normals, across]).T
        return cls(scale, normals, matrix)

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

    def inverse(self) -> Floats | None:
        """The covariance that the information implies, or None if there is none."""
        factor = self.factor()
        return None if factor is None else self.solve(factor, np.eye(len(factor)))

    def undetermined(self) -> int:
        """The number of directions on which there is no information."""
        from scipy.linalg.lapack import dpstrf

        return int(len(self.matrix) - dpstrf(self.matrix, tol=_SINGULAR)[2])


@dataclass(frozen=True, eq=False)
class Ascent:
    """Where the search ended."""

    vector: Floats
    steps: int
    converged: bool


def local(
    design: Design, vector: Floats, moving: Bools, *, exact: bool = True
) -> tuple[Floats, Curvature]:
    """The score and the curvature of the likelihood in the `moving` entries."""
    mean, variance = likelihood.moments(
        design.model.link, design.predictor(vector), design.exposure
    )
    excess = design.deaths - mean
    information = design.information(vector, variance, moving, excess if exact else None)
    rows = design.constraints[0][:, moving]
    return design.score(vector, excess)[moving], Curvature.of(information, rows)


def maximise(design: Design, start: Floats, most_steps: int = MOST_STEPS) -> Ascent:
    """Climb from `start`, which meets the constraints, with Levenberg and Marquardt's damping."""
    vector, damping = start, 0.0
    for steps in range(1, most_steps + 1):
        score, curvature = local(design, vector, design.free)
        before = design.predictor(vector)
        while damping < 1e12:
            factor = curvature.factor(damping)
            if factor is not None:
                step = curvature.solve(factor, score)
                trial, decrement = vector.copy(), float(score @ step)
                trial[design.free] += step
                if damping == 0.0 and decrement < TOLERANCE:
                    still = np.abs(design.predictor(trial) - before).max() < STILL
                    return Ascent(trial, steps, bool(still))
                # So near the top, the gain is lost in rounding.
                if decrement < _NEAR or design.gain(before, design.predictor(trial)) > 0:
                    break
            damping = max(4.0 * damping, 1e-9)
        else:
            break
        vector, damping = trial, damping / 5.0 if damping > 1e-9 else 0.0
    return Ascent(vector, steps, False)
