"""Stationary yearly factors, estimated jointly with the population's index.

The method is from Plat's paper on portfolio mortality, as van Wijk (2012) gives it; the equation
numbers are van Wijk's.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from longevity.core.arrays import Bools, Floats, Ints, Sex
from longevity.core.blocks import Block
from longevity.core.errors import InputError
from longevity.experience.population_index import Index
from longevity.experience.selection import Innovations
from longevity.series.seemingly_unrelated import seemingly_unrelated

FactorDynamics: TypeAlias = Literal["ar1", "white-noise"]

FEWEST_YEARS = 6
MOST_PERSISTENCE = 0.9
"""Nearer to one, a short series says next to nothing about its long-run mean."""


@dataclass(frozen=True, eq=False)
class FactorProcess:
    """Each sex's factor as an AR(1) about its `mean` (4.8); white noise has no `persistence`.

    `history` [sex, year] holds the yearly estimates. `mean_error` is the standard error of the
    mean, and `memory_p` tests whether there is any persistence.
    """

    sexes: tuple[Sex, ...]
    years: Ints
    history: Floats
    mean: Floats
    mean_error: Floats
    persistence: Floats
    memory_p: Floats
    innovations: Innovations
    index: Index

    def drawn(self, shocks: Floats, block: Block) -> Floats:
        """Innovations [sex, year, path], given the index's standardised steps [year, path]."""
        noise = block.generator("factors").standard_normal((*shocks.shape, len(self.sexes)))
        return self.innovations.values(shocks, noise)

    def start(self, year: int, block: Block | None = None) -> Floats:
        """The factor less its mean [sex, path] in `year`.

        Years between the experience and `year` are drawn if a `block` is given, else expected.
        """
        if year < self.years[0]:
            return np.zeros((len(self.sexes), 1))
        known = min(year, int(self.years[-1]))
        start = (self.history[:, known - self.years[0]] - self.mean)[:, None]
        for unseen in range(known, year):
            start = self.persistence[:, None] * start
            if block is not None:
                rng = block.generator("unseen", unseen)
                shocks = rng.standard_normal((1, block.size))
                noise = rng.standard_normal((1, block.size, len(self.sexes)))
                start = start + self.innovations.values(shocks, noise)[:, 0]
        return np.asarray(start)

    def deviations(self, start: Floats, innovations: Floats) -> Floats:
        """The factor less its mean [sex, year, path], from `start` on."""
        deviations = np.empty_like(innovations)
        for year in range(innovations.shape[1]):
            start = deviations[:, year] = self.persistence[:, None] * start + innovations[:, year]
        return deviations

    def after_one_year(self, first: Floats, horizon: int) -> Floats:
        """The innovations [sex, year, path] to expect, once the `first` [sex, 1, path] is seen.

        That year joins the estimate of the intercept, and so moves every later one a little.
        """
        later = np.repeat(first / (len(self.years) + 1), horizon - 1, axis=1)
        return np.concatenate([first, later], axis=1)


def fit_process(
    history: Mapping[Sex, Floats],
    years: Ints,
    steps: Floats,
    index: Index,
    dynamics: FactorDynamics | None = None,
) -> FactorProcess:
    """Fit each sex's yearly factors together with the `steps` of the population's index (4.12).

    Without `dynamics`, a sex gets an AR(1) if its persistence is significant at 5%.
    """
    series = np.array(list(history.values()))
    if len(years) < FEWEST_YEARS or np.isfinite(steps[1:]).sum() < FEWEST_YEARS - 1:
        raise InputError(
            f"Stochastic factors need {FEWEST_YEARS} years of experience with population data, "
            f"but there are {len(years)}. Choose another experience.relation."
        )
    memory_p = np.array([_memory_p(row) for row in series])
    free = memory_p < 0.05 if dynamics is None else np.full(len(series), dynamics == "ar1")
    used = np.flatnonzero(np.isfinite(steps))
    used = used[used > 0] if free.any() else used
    persistence = np.zeros(len(series))
    while True:
        intercept, estimate, covariances, errors = _fit(series, steps, used, free, persistence)
        beyond = np.abs(estimate) > MOST_PERSISTENCE
        if not beyond.any():
            break
        persistence = np.where(beyond, np.sign(estimate) * MOST_PERSISTENCE, persistence)
        free = free & ~beyond
    mean = intercept / (1.0 - estimate)
    slopes = np.column_stack([np.ones(len(mean)), mean]) / (1.0 - estimate[:, None])
    variance = [g[: len(c)] @ c @ g[: len(c)] for g, c in zip(slopes, covariances, strict=True)]
    return FactorProcess(
        tuple(history),
        years,
        series,
        mean,
        np.sqrt(variance),
        estimate,
        memory_p,
        Innovations.of(errors),
        index,
    )


def _fit(
    series: Floats, steps: Floats, used: Ints, free: Bools, persistence: Floats
) -> tuple[Floats, Floats, list[Floats], Floats]:
    """Intercepts, persistences, and covariances; `persistence` holds where it is not `free`."""
    ones, before = np.ones((len(used), 1)), series[:, used - 1]
    designs = [
        np.column_stack([ones, lag]) if fitted else ones
        for lag, fitted in zip(before, free, strict=True)
    ]
    responses = series[:, used] - persistence[:, None] * before
    thetas, covariances, errors = seemingly_unrelated([*responses, steps[used]], [*designs, ones])
    intercept, last = (np.array([theta[n] for theta in thetas[:-1]]) for n in (0, -1))
    return intercept, np.where(free, last, persistence), covariances[:-1], errors


def _memory_p(series: Floats) -> float:
    """The t-test of a regression on the year before."""
    from scipy import special

    if min(np.ptp(series[1:]), np.ptp(series[:-1])) < 1e-12:
        return 1.0
    explained = min(np.corrcoef(series[1:], series[:-1])[0, 1] ** 2, 1.0)
    return float(special.betainc((len(series) - 3) / 2, 0.5, 1.0 - explained))
