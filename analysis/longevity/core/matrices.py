"""Roots and inverses of covariance matrices that may be singular. Leading axes are batches."""

import numpy as np

from longevity.core.arrays import Floats


def symmetric_root(covariance: Floats, *, rounding: float = 0.0) -> Floats:
    """The symmetric R with R R = `covariance`; unlike its eigenvectors, it has no arbitrary signs.

    Variances below the share `rounding` of the largest count as zero.

    >>> symmetric_root(np.array([[4.0, 0.0], [0.0, 0.0]])).tolist()
    [[2.0, 0.0], [0.0, 0.0]]
    """
    variances, axes = np.linalg.eigh(covariance)
    variances[variances < rounding * variances.max(axis=-1, keepdims=True, initial=0.0)] = 0.0
    return np.asarray(axes * np.sqrt(variances)[..., None, :] @ np.swapaxes(axes, -1, -2))


def scaled_root(covariance: Floats) -> Floats:
    """R with R R' = `covariance`, whose variables may be of very different sizes."""
    deviations, scale = _scaling(covariance)
    return np.asarray(deviations[..., None] * symmetric_root(covariance * scale))


def scaled_inverse(matrix: Floats) -> Floats:
    """The inverse of a covariance or of normal equations; zero where the diagonal is zero."""
    scale = _scaling(matrix)[1]
    return np.asarray(np.linalg.inv(matrix * scale + 1e-12 * np.eye(matrix.shape[-1])) * scale)


def _scaling(matrix: Floats) -> tuple[Floats, Floats]:
    """The roots of the diagonal, and the factors that bring it to one."""
    sizes = np.sqrt(np.einsum("...ii->...i", matrix))
    unit = np.divide(1.0, sizes, out=np.zeros_like(sizes), where=sizes > 0)
    return sizes, unit[..., :, None] * unit[..., None, :]
