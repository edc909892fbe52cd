"""The weights under which a mixture of forecasts has the least CRPS.

With a = E|X - y| for each member and B = E|X - X'| for each pair, the CRPS of the mixture with the
weights w is w'a - w'Bw / 2, which is convex in w (Gneiting and Raftery 2007).
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import combinations, combinations_with_replacement

import numpy as np

from longevity.core.arrays import Floats

EVEN_SHARE = 0.5
"""The part of the weight that is shared evenly. One population's past holds few independent
forecasts, and its best weights often rest on one member, which would leave no model risk."""


@dataclass(frozen=True, eq=False)
class Losses:
    """Sums over so many `cases` of a, `misses` [..., member], and of B, `gaps` [member, member]."""

    cases: int
    misses: Floats
    gaps: Floats

    @classmethod
    def of(cls, draws: Floats, outcomes: Floats) -> Losses:
        """From `draws` [member, case, path] and one or many sets of `outcomes` [..., case]."""
        members, cases, size = draws.shape
        misses = np.abs(draws - outcomes[..., None, :, None]).sum(axis=(-1, -2)) / size
        within, gaps = [_all_gaps(own) for own in draws], np.empty((members, members))
        for m, n in combinations_with_replacement(range(members), 2):
            across = _all_gaps(np.hstack([draws[m], draws[n]])) - within[m] - within[n]
            gaps[m, n] = gaps[n, m] = across / size**2
        return cls(cases, misses, gaps)

    def __add__(self, other: Losses) -> Losses:
        return Losses(self.cases + other.cases, self.misses + other.misses, self.gaps + other.gaps)

    def crps(self, weights: Floats) -> Floats:
        """The mean score of the mixtures with `weights` [..., member]."""
        return np.asarray(((self.misses - weights @ self.gaps / 2) * weights).sum(-1) / self.cases)

    def weights(self) -> Floats:
        """[..., member]: the best weights, drawn towards even ones."""
        return (1.0 - EVEN_SHARE) * self.best_weights() + EVEN_SHARE / len(self.gaps)

    def best_weights(self) -> Floats:
        """[..., member]: the best of the stationary points, one for each set of members."""
        members = len(self.gaps)
        best, least = np.zeros(self.misses.shape), np.full(self.misses.shape[:-1], np.inf)
        for size in range(1, members + 1):
            for chosen in map(list, combinations(range(members), size)):
                system = np.ones((size + 1, size + 1))
                system[:size, :size], system[size, size] = self.gaps[np.ix_(chosen, chosen)], 0.0
                known = np.insert(self.misses[..., chosen], size, 1.0, axis=-1)
                weights = np.zeros_like(best)
                weights[..., chosen] = (known @ np.linalg.pinv(system))[..., :size]
                feasible = (weights >= 0).all(-1) & np.isclose(weights.sum(-1), 1.0)
                score = np.where(feasible, self.crps(weights), np.inf)
                best = np.where((score < least)[..., None], weights, best)
                least = np.minimum(score, least)
        return np.asarray(best / best.sum(axis=-1, keepdims=True))


def _all_gaps(draws: Floats) -> float:
    """|x - x'| summed over the cases and the unordered pairs of `draws` [case, path]."""
    size = draws.shape[1]
    return float((np.sort(draws, axis=1) @ (2.0 * np.arange(size) - size + 1)).sum())
