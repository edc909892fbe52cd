"""How a life table ends."""

from __future__ import annotations

import numpy as np

from longevity.core.arrays import LAST_AGE, Floats, Ints
from longevity.readers.sheets.cells import Axes
from longevity.readers.sheets.sheet import Sheet

_FROM_AGE = 65
_MANY, _SOME = 0.05, 0.01
"""Shares of survivors at the last age: the first is refused below `_OLD`, the second warned of."""
_OLD, _OLDEST = 99, 110
_FITTED_AGES = 15
_FRAGMENT = 10
"""A table of fewer ages is an excerpt or an example, and never taken for a whole one."""


def closed(sheet: Sheet, axes: Axes, q: Floats, *, stated: bool) -> tuple[Ints, Floats]:
    """The ages and q [sex, age, year], extended if the user asks for that.

    A table's end is `stated` if the file itself lets all die at a single last age.
    """
    ages, closure = axes.ages, sheet.source.closure
    if axes.open_age is not None:
        kept = ages <= axes.open_age
        ages, q = ages[kept], q[:, kept]
    if closure == "kannisto":
        return _extended(sheet, ages, q)
    if np.any(q[:, -1] < 1):
        sheet.note(f"The last age, {ages[-1]}, closes the table: q is 1 there.")
    start = max(min(_FROM_AGE, ages[-1] - _FRAGMENT), ages[0])
    # The figures of some rows may say that all die before the last one.
    ending = np.cumsum(q[:, ::-1] < 1, axis=1)[:, ::-1] == 0
    last = int(ages[min(int((~ending).any(axis=(0, 2)).sum()), len(ages) - 1)])
    within = (ages >= start) & (ages < last)
    alive = float(np.prod(1 - q[:, within], axis=1).max())
    fragment = len(ages) < _FRAGMENT
    if closure or last >= _OLDEST or alive <= _SOME or (fragment and stated):
        return ages, q
    facts = f"ends at age {last}, which up to {alive:.0%} of those aged {start} reach"
    cure = (
        "Give a longer table; or set `closure: kannisto` to extend it to age 120, or "
        f"`closure: last-age` to let all die at {last}."
    )
    if alive > _MANY and last < _OLD and not (fragment or stated):
        sheet.refuse(f"it {facts}. {cure}")
    sheet.warn(f"It {facts}, so pensions are undervalued. {cure}")
    return ages, q


def _extended(sheet: Sheet, ages: Ints, q: Floats) -> tuple[Ints, Floats]:
    """Kannisto's law: the logit of the force of mortality is a line in age."""
    count = int(np.cumprod(np.all(q < 1, axis=(0, 2))).sum())
    count = min(count, len(ages) - 1)
    fitted = slice(max(count - _FITTED_AGES, 0), count)
    force = -np.log1p(-q[:, fitted])
    if count < 5 or ages[count - 1] < 70 or not np.all((force > 0) & (force < 1)):
        sheet.refuse(
            "`closure: kannisto` needs five or more ages that reach 70, with death probabilities "
            "above 0 and below 0.63. Give a longer table, or set `closure: last-age`."
        )
    logits = np.moveaxis(np.log(force / (1 - force)), 1, 0)
    slope, level = np.polyfit(ages[fitted], logits.reshape(len(logits), -1), 1)
    if np.any(slope <= 0):
        sheet.refuse("its mortality does not rise at its last ages, so it cannot be extended.")
    added = np.arange(ages[count], max(LAST_AGE, ages[count]) + 1)
    line = (level + slope * added[:, None]).reshape(len(added), *logits.shape[1:])
    sheet.note(
        f"From age {added[0]} it is extended by Kannisto's law, fitted to the ages "
        f"{ages[fitted][0]}-{ages[count - 1]} of each sex and year."
    )
    tail = -np.expm1(-1 / (1 + np.exp(-np.moveaxis(line, 0, 1))))
    return np.r_[ages[:count], added], np.concatenate([q[:, :count], tail], axis=1)
