"""Forecasts of the years lived between 65 and 90, scored against what followed.

The outcome takes a year's crude rates. Each scenario draws Poisson deaths on that year's real
exposure, so both hold the same chance.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from longevity.core import compiled
from longevity.core.arrays import Floats, Ints, Sex, span_slice
from longevity.core.blocks import Block
from longevity.core.counts import MortalityCounts
from longevity.core.quantiles import CONFIDENCE
from longevity.projection.scenarios import Projection
from longevity.projection.stack.years_lived import AGES, origins_before, years_lived

HORIZONS = (1, 5, 10, 20)
LAST_ORDINARY_YEAR = 2019
"""The last year before the pandemic."""
ORIGINS = 6
LEVELS = (0.025, 0.25, 0.5, 0.75, 0.975, CONFIDENCE)
_HIGHEST_Q = 1.0 - 1e-9


def crps(draws: Floats, outcome: float) -> float:
    """The continuous ranked probability score E|X - y| - E|X - X'| / 2; lower is better.

    The second mean is over different draws, so the score does not depend on their number.

    >>> crps(np.array([0.0, 2.0]), 3.0)
    1.0
    """
    size = len(draws)
    half_gap = np.sort(draws) @ (2.0 * np.arange(size) - size + 1) / (size * (size - 1))
    return float(np.abs(draws - outcome).mean() - half_gap)


@dataclass(frozen=True)
class Scored:
    """One forecast from `origin`: its `mean`, its `quantiles` at `LEVELS`, and the `outcome`."""

    population: str
    sex: Sex
    origin: int
    horizon: int
    outcome: float
    mean: float
    quantiles: tuple[float, ...]
    crps: float

    def quantile(self, level: float) -> float:
        """The quantile at one of the `LEVELS`."""
        return self.quantiles[LEVELS.index(level)]


@dataclass(frozen=True)
class Failure:
    """Why there is no forecast from `origin`."""

    population: str
    origin: int
    reason: str


@dataclass(frozen=True, eq=False)
class Scorecard:
    """What a set of `forecasts` says together. Without any, each figure is NaN."""

    forecasts: tuple[Scored, ...]

    @property
    def crps(self) -> float:
        """The mean score, in years."""
        return self._mean(lambda each: each.crps)

    @property
    def bias(self) -> float:
        """The mean of outcome less forecast, in years: positive where people lived longer."""
        return self._mean(lambda each: each.outcome - each.mean)

    @property
    def inside_50(self) -> float:
        """The share of outcomes between the quartiles."""
        return self._mean(lambda each: each.quantile(0.25) <= each.outcome <= each.quantile(0.75))

    @property
    def inside_95(self) -> float:
        """The share of outcomes inside the 95% interval."""
        return self._mean(lambda each: each.quantile(0.025) <= each.outcome <= each.quantile(0.975))

    @property
    def above(self) -> float:
        """The share of outcomes above the 99.5% quantile: the side that costs an insurer."""
        return self._mean(lambda each: each.outcome > each.quantile(CONFIDENCE))

    def by(self, name: str) -> dict[str | int, Scorecard]:
        """A scorecard for each `horizon`, `sex`, `origin` or `population`."""
        keys = sorted({getattr(each, name) for each in self.forecasts})
        return {
            key: Scorecard(tuple(each for each in self.forecasts if getattr(each, name) == key))
            for key in keys
        }

    def shared_with(self, others: Sequence[Scorecard]) -> Scorecard:
        """Only the forecasts that all `others` made too, so that scores compare like with like."""
        made = [set(map(_case, other.forecasts)) for other in others]
        return Scorecard(tuple(f for f in self.forecasts if all(_case(f) in m for m in made)))

    def _mean(self, figure: Callable[[Scored], float]) -> float:
        return float(np.mean([figure(each) for each in self.forecasts] or np.nan))


def usual_origins(first: int, until: int, number: int = ORIGINS) -> list[int]:
    """The last years ending in 4 or 9 before `until`, as far as twenty years remain to fit."""
    return origins_before(first, until)[-number:] if number else []


def draw_years_lived(
    projection: Projection, counts: MortalityCounts, years: Sequence[int]
) -> tuple[Floats, Floats]:
    """The outcomes [sex, year] in `years` of `counts`, and the forecasts [sex, year, path]."""
    later, columns = counts.select(ages=AGES), np.array(years) - counts.years[0]
    rows = span_slice(projection.ages, AGES, "ages", "The projection")
    steps = np.array(years) - projection.years[0]
    work = partial(_years_lived, rows, steps, later.exposure[:, :, columns, None])
    draws = np.concatenate(list(projection.map(work, horizon=int(steps.max()) + 1)), axis=2)
    return years_lived(later.rates[:, :, columns]), draws


def score(
    projection: Projection, counts: MortalityCounts, years: Sequence[int], population: str = ""
) -> list[Scored]:
    """Hold `projection` against the `years` of `counts`, none of which it has seen."""
    outcomes, draws = draw_years_lived(projection, counts, years)
    origin = int(projection.years[0]) - 1
    return [
        Scored(
            population,
            sex,
            origin,
            year - origin,
            float(outcomes[s, t]),
            float(draws[s, t].mean()),
            tuple(np.quantile(draws[s, t], LEVELS).tolist()),
            crps(draws[s, t], outcomes[s, t]),
        )
        for s, sex in enumerate(counts.sexes)
        for t, year in enumerate(years)
    ]


def _case(forecast: Scored) -> tuple[str, Sex, int, int]:
    return forecast.population, forecast.sex, forecast.origin, forecast.horizon


def _years_lived(rows: slice, steps: Ints, exposure: Floats, q: Floats, block: Block) -> Floats:
    rates = compiled.forces(np.minimum(q[:, rows][:, :, steps], _HIGHEST_Q))
    return years_lived(block.generator("deaths").poisson(exposure * rates) / exposure)
