"""Smoothing Lee-Carter's age response b. Arrays may have leading axes of replicates."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from typing import Literal

import numpy as np

from longevity.core.arrays import Floats
from longevity.core.errors import ComputationError, InputError

_TOLERANCE = 1e-12
_MOST_STEPS = 2000


@dataclass(frozen=True)
class Smoothing:
    """How b is smoothed: by a polynomial after the fit, by a penalty within it, or not at all.

    Without a `penalty`, cross-validation chooses one for each sex.
    """

    method: Literal["polynomial", "penalised", "none"] = "polynomial"
    degree: int = 5
    penalty: float | None = None

    @property
    def moves_index(self) -> bool:
        """Whether kappa is fitted to the smooth b, and not to the least-squares one."""
        return self.method == "penalised"


def polynomial(b: Floats, degree: int) -> Floats:
    """The least-squares polynomial in age through `b` [..., age]; it keeps the sum of b."""
    if degree >= b.shape[-1]:
        raise InputError(f"A polynomial of degree {degree} needs more than {b.shape[-1]} ages.")
    basis = _polynomials(b.shape[-1], degree)
    return np.asarray(b @ basis @ basis.T)


def penalised(centred: Floats, kappa: Floats, penalty: float) -> tuple[Floats, Floats]:
    """b and kappa that minimise |centred - b kappa'|^2 + penalty |second differences of b|^2.

    The sum of b is held at 1 within each step. Without that the problem has no minimum: b
    shrinks and kappa grows until the penalty vanishes. Each step solves for all of b, then for
    all of kappa, so the objective never rises.
    """
    roughness, modes = _roughness(centred.shape[-2])
    b = np.zeros(centred.shape[:-1])
    for _ in range(_MOST_STEPS):
        size = (kappa**2).sum(axis=-1, keepdims=True)
        free = (
            (centred @ kappa[..., None])[..., 0] @ modes / (size + penalty * roughness)
        ) @ modes.T
        # A constant has no roughness, so the constraint moves every age by the same amount.
        previous, b = b, free + (1.0 - free.sum(axis=-1, keepdims=True)) / free.shape[-1]
        kappa = (b[..., None, :] @ centred)[..., 0, :] / (b**2).sum(axis=-1, keepdims=True)
        if np.abs(b - previous).max() < _TOLERANCE:
            return b, kappa
    raise ComputationError("The penalised Lee-Carter fit did not converge; use the polynomial.")


def cross_validation_error(centred: Floats, kappa: Floats, penalty: float) -> float:
    """Mean squared error of predicting each cell from all others, with kappa held."""
    b, kappa = penalised(centred, kappa, penalty)
    roughness, modes = _roughness(len(b))
    own_weight = (modes**2 / (kappa @ kappa + penalty * roughness)).sum(axis=1)
    leverage = 1.0 / len(kappa) + np.outer(own_weight, kappa**2)
    return float(np.mean(((centred - np.outer(b, kappa)) / (1.0 - leverage)) ** 2))


def choose_penalty(centred: Floats, kappa: Floats) -> float:
    """The penalty with the least cross-validation error, on a grid of quarter decades."""
    candidates = float(kappa @ kappa) * 10.0 ** np.arange(-3.0, 7.01, 0.25)
    errors = [cross_validation_error(centred, kappa, penalty) for penalty in candidates]
    return float(candidates[np.argmin(errors)])


@cache
def _polynomials(ages: int, degree: int) -> Floats:
    """Orthonormal polynomials [age, power]."""
    grid = np.linspace(-1.0, 1.0, ages)
    return np.asarray(np.linalg.qr(np.polynomial.legendre.legvander(grid, degree))[0])


@cache
def _roughness(ages: int) -> tuple[Floats, Floats]:
    """Eigenvalues and eigenvectors of the second-difference penalty."""
    differences = np.diff(np.eye(ages), n=2, axis=0)
    values, vectors = np.linalg.eigh(differences.T @ differences)
    values[:2] = 0.0
    return values, vectors
