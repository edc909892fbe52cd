"""The last line of defence: whether death probabilities can be those of people."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from longevity.core.arrays import Floats, Ints

_ADULT_AGES = (50, 100)
_FEWEST_AGES = 10
# The tables of the 19th century lie up to five times above the yardstick, and those projected for
# women in a hundred years as far below it.
_WIDEST, _NEAR = 10.0, 5.0


def against_yardstick(ages: Ints, q: Floats) -> Floats:
    """q [sex, age, year] at the adult ages, over 1.2% at 65 growing by 10% a year of age."""
    adult = (ages >= _ADULT_AGES[0]) & (ages < _ADULT_AGES[1])
    return np.asarray(q[:, adult] / (0.012 * np.exp(0.1 * (ages[adult, None] - 65))))


def is_clearly_human(ages: Ints, q: Floats, fewest: int = _FEWEST_AGES) -> bool:
    """Whether each adult age, on average over sexes and years, lies near the yardstick."""
    ratios = _means(against_yardstick(ages, q))
    return len(ratios) >= fewest and bool(np.all((ratios > 1 / _NEAR) & (ratios < _NEAR)))


def doubts(ages: Ints, q: Floats) -> Iterator[str]:
    """What is unlike human mortality in q [sex, age, year], as sentences."""
    ratios = _means(against_yardstick(ages, q))
    if len(ratios) < _FEWEST_AGES:
        return
    level = float(np.median(ratios))
    if not 1 / _WIDEST < level < _WIDEST / 2 or np.mean(ratios > 2 * _WIDEST) > 0.2:
        side = "below" if level < 1 else "above"
        yield f"Its death probabilities at the ages from 50 lie far {side} those of any population."
    elif len(ratios) > 25 and np.mean(ratios[-5:]) < np.mean(ratios[:5]) * np.exp(
        0.2 - 0.1 * (len(ratios) - 5)
    ):
        yield "Its mortality hardly rises with age."
    if len(q) == 2:
        men, women = (_means(against_yardstick(ages, each[None])) for each in q)
        if np.array_equal(q[0], q[1], equal_nan=True):
            yield "The women's rates equal the men's."
        elif len(men) == len(women) and np.mean(women > men) > 0.8:
            yield "The women's rates are above the men's, as if the two were swapped."


def _means(ratios: Floats) -> Floats:
    """By age, for the ages that have any figure."""
    counts = np.isfinite(ratios).sum(axis=(0, 2))
    return np.asarray(np.nansum(ratios, axis=(0, 2))[counts > 0] / counts[counts > 0])
