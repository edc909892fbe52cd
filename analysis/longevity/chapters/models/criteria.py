"""The criteria of the backtests, and how a test's outcome reaches the prose."""

from __future__ import annotations

import math

from longevity.exhibits.findings import Findings

LEVEL = 0.05
"""The most that a true model may fail one criterion, if its cases were independent."""


def most_misses(cases: int, chance: float) -> int:
    """The most of `cases` that may miss, where each should with that `chance`.

    >>> most_misses(40, 0.05), most_misses(40, 0.005), most_misses(10, 0.005)
    (4, 1, 0)
    """
    from scipy.special import bdtrc

    return next(n for n in range(cases + 1) if bdtrc(n, cases, chance) <= LEVEL)


def widest_spread(cases: int) -> float:
    """The largest standard deviation that so many standard normal `cases` may show.

    >>> round(widest_spread(20), 2)
    1.26
    """
    from scipy.special import chdtri

    return math.sqrt(chdtri(cases - 1, LEVEL) / (cases - 1))


def judge(
    found: Findings, name: str, title: str, criterion: str, seen: str, *, passed: bool
) -> None:
    """A row of the summary's tests, with the phrase `verdict.NAME` and the flag `fails.NAME`."""
    found.test(name, title, criterion, seen, passed=passed)
    found.phrase(f"verdict.{name}", "passed" if passed else "failed")
    found.flag(f"fails.{name}", not passed)
