"""How much larger a model's simulations must be for its capital to reach a given precision."""

from __future__ import annotations

from dataclasses import astuple, dataclass

import numpy as np

from longevity.core.sampling.figures import Figures

_TOLERATED, _AIMED = 0.95, 0.9
"""Shares of the error asked for, as it is itself an estimate and differs a little by curve."""
_COSTS = np.array([1.0, 1.0, 3.0])
"""Roughly, of one more multiple of each."""


@dataclass(frozen=True)
class Multiples:
    """Of the scenarios of the quantile and of the best estimate, and of the sets of parameters."""

    capital_paths: int = 1
    paths: int = 1
    sets: int = 1

    def needed(self, capital: Figures, precision: float, most: int) -> Multiples:
        """Those under which the error of `capital`, which had these, is a share `precision` of it.

        Each variance falls in inverse proportion to its size. The one that gains most for its cost
        grows first, and none beyond `most`.
        """
        sizes, allowed = np.array(astuple(self)), (precision * float(capital.values)) ** 2
        if not 0 < _TOLERATED**2 * allowed < capital.variances.sum():
            return self
        each = capital.variances * sizes
        while (each / sizes).sum() > _AIMED**2 * allowed:
            gains = np.where(sizes < most, each / sizes / (sizes + 1), 0.0)
            if gains.max() < 0.02 * (each / sizes).sum():
                break
            sizes[(gains / _COSTS).argmax()] += 1
        return Multiples(*sizes.tolist())
