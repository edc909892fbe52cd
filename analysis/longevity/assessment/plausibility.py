"""Whether a projection keeps to a pace that the population has shown before.

The pace is the yearly fall in the log of the age-standardised death rate.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from longevity.assessment.candidates import Candidate
from longevity.core.arrays import Floats, span_slice
from longevity.core.blocks import Block
from longevity.core.counts import MortalityCounts

YEARS_AHEAD = 20
STRETCH = 10


@dataclass(frozen=True, eq=False)
class Plausibility:
    """By sex: the `slowest` and `fastest` pace over any `stretch` of years, and each model's.

    A model is `doubtful` if for either sex its pace lies outside that range or is negative, or if
    its cohort effect is forced to revert.
    """

    stretch: int
    slowest: Floats
    fastest: Floats
    paces: dict[str, Floats]
    doubtful: tuple[str, ...]


def plausibility(candidates: Sequence[Candidate], counts: MortalityCounts) -> Plausibility:
    """Judge the central projections at the ages of `counts`, standardised by its mean exposure.

    Stretches begin and end in years with full weight, and are shorter where the data is.
    """
    standard = np.where(counts.observed, counts.exposure, 0.0).mean(axis=2, keepdims=True)
    full = candidates[0].recipe.weights(counts) == 1
    stretch = max(min(STRETCH, int(full.sum()) // 2), 1)
    # Both ends of a stretch are summed over the ages that both have.
    both = counts.observed[..., stretch:] & counts.observed[..., :-stretch]
    first, last = (
        (np.where(both, rates, 0.0) * standard).sum(axis=1)
        for rates in (counts.rates[..., :-stretch], counts.rates[..., stretch:])
    )
    usable = full[stretch:] & full[:-stretch] & (first * last > 0).all(axis=0)
    past = np.log(first[:, usable] / last[:, usable]) / stretch
    slowest, fastest = past.min(axis=1, initial=np.inf), past.max(axis=1, initial=-np.inf)

    paces, doubtful = {}, []
    for each in candidates:
        if each.paths is None:
            continue
        rows = span_slice(each.paths.ages, (counts.ages[0], counts.ages[-1]), "ages", "The model")
        central = each.paths.without_process_risk().log_rates(Block(0, 0, 1), YEARS_AHEAD + 1)
        level = np.log((np.exp(central[:, rows, :, 0]) * standard).sum(axis=1))
        pace = paces[each.name] = (level[:, 0] - level[:, -1]) / YEARS_AHEAD
        if each.forced_to_revert or np.any((pace < np.maximum(slowest, 0.0)) | (pace > fastest)):
            doubtful.append(each.name)
    return Plausibility(stretch, slowest, fastest, paces, tuple(doubtful))
