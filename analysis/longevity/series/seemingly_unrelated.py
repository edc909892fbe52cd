"""Zellner's seemingly unrelated regression: equations whose errors are correlated."""

from collections.abc import Sequence

import numpy as np

from longevity.core.arrays import Floats, Ints
from longevity.core.matrices import scaled_inverse


def seemingly_unrelated(
    responses: Sequence[Floats], designs: Sequence[Floats]
) -> tuple[list[Floats], list[Floats], Floats]:
    """Fit linear equations alone, and then together.

    Gives each equation's coefficients and their covariance, and the covariance of the errors.
    """
    sizes = np.array([design.shape[1] for design in designs])
    equation, slopes = np.repeat(np.arange(len(sizes)), sizes), np.hstack(designs).T
    own, freedom = equation == np.arange(len(sizes))[:, None], len(responses[0]) - sizes
    alone = np.concatenate(
        [np.linalg.lstsq(*pair)[0] for pair in zip(designs, responses, strict=True)]
    )
    errors = np.array(responses) - own * alone @ slopes
    precision = scaled_inverse(error_covariance(errors, freedom))
    step, covariance = joint_step(errors, slopes, equation, precision)
    return (
        [(alone + step)[part] for part in own],
        [covariance[np.ix_(part, part)] for part in own],
        error_covariance(errors - own * step @ slopes, freedom),
    )


def error_covariance(errors: Floats, freedom: Floats | Ints) -> Floats:
    """The covariance of `errors` [..., equation, time], given each equation's `freedom`."""
    return np.asarray(errors @ np.swapaxes(errors, -1, -2) / np.sqrt(np.outer(freedom, freedom)))


def joint_step(
    errors: Floats, slopes: Floats, equation: Ints, precision: Floats
) -> tuple[Floats, Floats]:
    """The generalised least-squares step [..., coefficient], and the inverse of its equations.

    `slopes` [..., coefficient, time] say how the `errors` [..., equation, time] fall with each
    coefficient, and `equation` whose it is. `precision` weighs the equations.
    """
    weights = precision[..., equation, :]
    inverse = scaled_inverse(slopes @ np.swapaxes(slopes, -1, -2) * weights[..., equation])
    pull = (slopes * (weights @ errors)).sum(axis=-1)
    return (inverse @ pull[..., None])[..., 0], inverse
