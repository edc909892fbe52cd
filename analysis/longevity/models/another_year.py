"""Least-squares Lee-Carter on one more year, for many versions of that year at once.

The year adds one outer product to the ages' scatter matrix. The first eigenvalue of the sum solves
an equation in the old eigenvalues (Bunch, Nielsen and Sorensen 1978), so no surface is refitted.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from longevity.core.arrays import Floats
from longevity.models import smoothing
from longevity.models.lee_carter import LeeCarterFit, weighted

_MOST_STEPS = 100


@dataclass(frozen=True, eq=False)
class AnotherYear:
    """The `axes` [sex, age, axis] of the scatter of `fit`, and its eigenvalues `sizes` along them.

    It does not serve a penalised fit, whose b is no eigenvector.
    """

    fit: LeeCarterFit
    axes: Floats
    sizes: Floats

    @classmethod
    def of(cls, fit: LeeCarterFit) -> AnotherYear:
        """Ready for the year after `fit`, which counts in full."""
        centred = weighted(fit.log_rates - fit.a[..., None], fit.weights)
        axes, singular, _ = np.linalg.svd(centred, full_matrices=False)
        return cls(fit, axes, singular**2)

    def terms(self, observed: Floats) -> tuple[Floats, Floats, Floats]:
        """a, b and kappa [version, sex, ...] with the `observed` log rates [version, sex, age]."""
        fit, years = self.fit, self.fit.weights.sum()
        step = observed.swapaxes(0, 1) - fit.a[:, None]
        axis = self._first_axis(step * np.sqrt(years / (years + 1)))
        b = axis / axis.sum(axis=2, keepdims=True)
        moved = (b * step).sum(axis=2, keepdims=True)
        scores = np.dstack([b @ (fit.log_rates - fit.a[..., None]), moved]) - moved / (years + 1)
        kappa = scores / (b**2).sum(axis=2, keepdims=True)
        if fit.smoothing.method == "polynomial":
            b = smoothing.polynomial(b, fit.smoothing.degree)
        a = fit.a[:, None] + step / (years + 1)
        return a.swapaxes(0, 1), b.swapaxes(0, 1), kappa.swapaxes(0, 1)

    def _first_axis(self, added: Floats) -> Floats:
        """The first eigenvector once the products of `added` [sex, version, age] are in."""
        along = added @ self.axes
        across = added - along @ self.axes.swapaxes(1, 2)
        parts = np.dstack([along**2, (across**2).sum(axis=2)])
        gaps = (self.sizes[:, :1] - np.pad(self.sizes, ((0, 0), (0, 1))))[:, None]
        # The first eigenvalue rises by the root of sum(parts / (rise + gaps)) = 1. The inverse of
        # that sum is concave, so Newton's method climbs to the root from below.
        parts[..., 0] += 1e-60
        rise = parts[..., :1].copy()
        for _ in range(_MOST_STEPS):
            terms = parts / (rise + gaps)
            total = terms.sum(axis=2, keepdims=True)
            step = total * (total - 1.0) / (terms / (rise + gaps)).sum(axis=2, keepdims=True)
            rise += step
            if (np.abs(step) <= 1e-13 * rise).all():
                break
        along[..., 0] = np.copysign(np.sqrt(parts[..., 0]), along[..., 0])
        shares = 1.0 / (rise + gaps)
        axis = (along * shares[..., :-1]) @ self.axes.swapaxes(1, 2) + across * shares[..., -1:]
        return np.asarray(axis / np.linalg.norm(axis, axis=2, keepdims=True))
