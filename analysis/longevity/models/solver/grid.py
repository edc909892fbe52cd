"""A design's score on the full grid of years and ages, for many surfaces of deaths.

Ages come last here, padded to whole vectors, so that every inner loop runs along them. A cell
without weight has no deaths and no exposure.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from longevity.core import compiled
from longevity.core.arrays import Bools, Floats, Ints
from longevity.core.compiled import dot
from longevity.models.solver.design import Design

_VECTOR = 8


class Surfaces(NamedTuple):
    """Weighted deaths and exposure [replicate, year, age], in place of a design's last years.

    Poisson exposure that does not differ has no replicates.
    """

    deaths: Floats
    exposure: Floats


class Grid(NamedTuple):
    """A design's `deaths` and `exposure` [year, age], and room to work in.

    The rows of `by_age` are a, each b and b0, and `estimated` says which of those are. It and
    `by_cohort`, the youngest first, have a first axis for the parameters and their score.
    """

    ages: int
    binomial: bool
    cohorts: bool
    estimated: Bools
    free: Ints
    deaths: Floats
    exposure: Floats
    by_age: Floats
    by_cohort: Floats
    work: Floats
    total: Floats

    @classmethod
    def of(cls, design: Design) -> Grid:
        """For one search at a time."""
        model, cells = design.model, np.zeros((2, *design.used.shape))
        cells[:, design.used] = design.deaths, design.exposure
        names = ["a", *(f"b{i + 1}" for i in range(len(model.periods))), "b0"]
        deaths, exposure = laid_out(cells)
        years, width = deaths.shape
        return cls(
            len(design.used),
            model.link == "logit",
            "gamma" in model.estimated,
            np.array([name in model.estimated for name in names]),
            np.flatnonzero(design.free),
            deaths,
            exposure,
            np.zeros((2, len(names), width)),
            np.zeros((2, years + width)),
            np.empty(width),
            np.zeros(len(design.free)),
        )


def laid_out(cells: Floats) -> Floats:
    """`cells` [case, age, year] as [case, year, age], with the padding."""
    cases, ages, years = cells.shape
    padded = np.zeros((cases, years, ages + -ages % _VECTOR))
    padded[..., :ages] = cells.swapaxes(1, 2)
    return padded


@compiled.borrowing_loop
def fill_score(grid: Grid, surfaces: Surfaces, case: int, vector: Floats, score: Floats) -> None:
    """Fill the `score` of the free entries at `vector`, on one `case` of the `surfaces`."""
    (years, width), ages, total, work = grid.deaths.shape, grid.ages, grid.total, grid.work
    factors, scores, last = grid.by_age[0], grid.by_age[1], len(grid.estimated) - 1
    kappa, first = last * ages, years - surfaces.deaths.shape[1]
    for k in range(last + 1):
        given = vector[k * ages + (last - 1) * years * (k == last) :]
        for x in range(ages):
            factors[k, x], scores[k, x] = given[x], 0.0
    for c in range(ages + years - 1):
        grid.by_cohort[0, c], grid.by_cohort[1, c] = vector[-1 - c], 0.0
    for t in range(years):
        gamma, on_gamma = grid.by_cohort[0, years - 1 - t :], grid.by_cohort[1, years - 1 - t :]
        for x in range(width):
            work[x] = factors[0, x] + factors[last, x] * gamma[x]
        for k in range(1, last):
            index = vector[kappa + (k - 1) * years + t]
            for x in range(width):
                work[x] += factors[k, x] * index
        for x in range(width):
            work[x] = compiled.exp(work[x])
        for x in range(width * grid.binomial):
            work[x] /= 1.0 + work[x]
        own, own_lives = t >= first, t >= first and len(surfaces.exposure) > 0
        deaths = surfaces.deaths[case, t - first] if own else grid.deaths[t]
        exposure = surfaces.exposure[case, t - first] if own_lives else grid.exposure[t]
        for x in range(width):
            work[x] = deaths[x] - exposure[x] * work[x]
            scores[0, x] += work[x]
        for k in range(1, last):
            place = kappa + (k - 1) * years + t
            total[place], index = dot(work, factors[k]), vector[place]
            for x in range(width * grid.estimated[k]):
                scores[k, x] += work[x] * index
        for x in range(width * grid.cohorts):
            on_gamma[x] += work[x] * factors[last, x]
        for x in range(width * grid.estimated[last]):
            scores[last, x] += work[x] * gamma[x]
    for k in range(last + 1):
        made = total[k * ages + (last - 1) * years * (k == last) :]
        for x in range(ages):
            made[x] = scores[k, x]
    for c in range(ages + years - 1):
        total[-1 - c] = grid.by_cohort[1, c]
    for j, entry in enumerate(grid.free):
        score[j] = total[entry]
