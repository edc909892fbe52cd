"""Whether a projection keeps to a pace that real populations have shown.

The pace is the yearly fall in the log of the age-standardised death rate.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from longevity.assessment.stand_ins import StandIn
from longevity.core.arrays import Floats, span_slice
from longevity.core.blocks import Block
from longevity.core.counts import MortalityCounts

YEARS_AHEAD = 20
STRETCH = 10
FASTEST_KNOWN = 0.035
"""The fastest pace over twenty years at the ages 60-90, rounded up, in thirteen populations of
the Human Mortality Database from 1950 to 1989: 3.2% for Japanese women."""
_CENTRAL_PATHS = 60


@dataclass(frozen=True, eq=False)
class Bounds:
    """By sex, the `slowest` and `fastest` plausible pace.

    They are 0 and `FASTEST_KNOWN`, unless the population went beyond those in some `stretch` of
    years. Its own past alone is no guide: improvement has often outrun it.
    """

    stretch: int
    slowest: Floats
    fastest: Floats

    @classmethod
    def of(cls, counts: MortalityCounts, weights: Floats) -> Bounds:
        """Stretches begin and end in years with full weight, and are shorter where the data is."""
        full = weights == 1
        stretch = max(min(STRETCH, int(full.sum()) // 2), 1)
        # Both ends of a stretch are summed over the ages that both have.
        both = counts.observed[..., stretch:] & counts.observed[..., :-stretch]
        first, last = (
            (np.where(both, rates, 0.0) * _standard(counts)).sum(axis=1)
            for rates in (counts.rates[..., :-stretch], counts.rates[..., stretch:])
        )
        usable = full[stretch:] & full[:-stretch] & (first * last > 0).all(axis=0)
        past = np.log(first[:, usable] / last[:, usable]) / stretch
        return cls(stretch, past.min(axis=1, initial=0.0), past.max(axis=1, initial=FASTEST_KNOWN))

    def hold(self, pace: Floats) -> bool:
        """Whether the `pace` of every sex lies within them."""
        return bool(np.all((self.slowest <= pace) & (pace <= self.fastest)))


@dataclass(frozen=True, eq=False)
class Plausibility:
    """Each model's pace by sex.

    A model is `doubtful` if that is out of `bounds`, or if its cohort effect is forced to revert.
    """

    bounds: Bounds
    paces: dict[str, Floats]
    doubtful: tuple[str, ...]


def pace(rates: Floats, counts: MortalityCounts) -> Floats:
    """That of `rates` [sex, age, year] at the ages of `counts`, by its mean exposure."""
    level = np.log((rates * _standard(counts)).sum(axis=1))
    return np.asarray((level[:, 0] - level[:, -1]) / (rates.shape[2] - 1))


def plausibility(
    models: Sequence[StandIn], counts: MortalityCounts, weights: Floats
) -> Plausibility:
    """Judge the central projections at the ages of `counts`, whose years have `weights`."""
    bounds, paces, doubtful = Bounds.of(counts, weights), {}, []
    for each in models:
        if each.central is None:
            continue
        ages = (
            max(counts.ages[0], each.central.ages[0]),
            min(counts.ages[-1], each.central.ages[-1]),
        )
        rows = span_slice(each.central.ages, ages, "ages", "The model")
        log_rates = each.central.log_rates(Block(0, 0, _CENTRAL_PATHS), YEARS_AHEAD + 1)
        own = pace(np.exp(log_rates[:, rows].mean(axis=3)), counts.select(ages=ages))
        paces[each.name] = own
        if (each.processes and each.processes.forced_to_revert) or not bounds.hold(own):
            doubtful.append(each.name)
    return Plausibility(bounds, paces, tuple(doubtful))


def _standard(counts: MortalityCounts) -> Floats:
    return np.asarray(np.where(counts.observed, counts.exposure, 0.0).mean(axis=2, keepdims=True))
