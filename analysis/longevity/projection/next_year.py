"""One more year of data: what it may show, and how the refitted model then projects.

Each scenario draws next year's rates from the model, and Poisson deaths at those rates on the
last year's exposure. Every fitting window keeps its start year, gains that year and is fitted
again. The windows' central projections are pooled as the mean of their log rates.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from longevity.core import compiled
from longevity.core.arrays import Floats, Ints, Sex
from longevity.core.blocks import Block, map_blocks, split
from longevity.core.errors import ComputationError
from longevity.projection.centres import Centres
from longevity.projection.protocol import Fit, Learner, next_exposure
from longevity.projection.recipe import Recipe
from longevity.projection.scenarios import BLOCK_PATHS, Simulator

_MOST_REDRAWS = 5


@dataclass(frozen=True, eq=False)
class Centrals:
    """Central projections by path, pooled over the windows; paths past the last start over."""

    sexes: tuple[Sex, ...]
    ages: Ints
    last_year: int
    centres: Centres

    def log_rates(self, block: Block, horizon: int) -> Floats:
        """Log rates [sex, age, year, path]."""
        rates = np.empty((len(self.sexes), len(self.ages), horizon, block.size))
        self.centres.fill(block.start + np.arange(block.size), rates)
        return rates


@dataclass(frozen=True, eq=False)
class OneYear:
    """A simulator: `next_year`'s true log rates [sex, age, path], then the `revised` projection.

    `today` is the projection before that year. `redrawn` counts the scenarios whose deaths were
    drawn again because a refit had no maximum. With `indices_only`, no age term was refitted.
    With `log_scale`, the deaths were freed of the bias in their logarithm.
    """

    today: Centrals
    next_year: Floats
    revised: Centrals
    redrawn: int = 0
    indices_only: bool = False
    log_scale: bool = False

    @property
    def sexes(self) -> tuple[Sex, ...]:
        return self.today.sexes

    @property
    def ages(self) -> Ints:
        return self.today.ages

    @property
    def last_year(self) -> int:
        return self.today.last_year

    @property
    def paths(self) -> int:
        """The number of scenarios."""
        return int(self.next_year.shape[2])

    def log_rates(self, block: Block, horizon: int) -> Floats:
        """Log rates [sex, age, year, path]."""
        paths = (block.start + np.arange(block.size)) % self.paths
        rates = np.empty((*self.next_year.shape[:2], horizon, block.size))
        rates[:, :, 0] = self.next_year[:, :, paths]
        if horizon > 1:
            self.revised.centres.fill(paths, rates[:, :, 1:])
        return rates


def refit_next_year(
    recipe: Recipe, fits: Sequence[Fit], simulators: Sequence[Simulator], *, refits: int, seed: int
) -> OneYear:
    """Simulate next year `refits` times, and each time refit every window.

    `fits` and `simulators` hold one entry for each window; the simulators take scenarios in turn.
    """
    pairs = zip(fits, simulators, strict=True)
    windows = [recipe.verbs.learner(fit, paths, recipe) for fit, paths in pairs]
    # Blocks are all of one size, so that their parameter sets can be joined.
    blocks = split(-(-refits // BLOCK_PATHS) * BLOCK_PATHS, BLOCK_PATHS, seed)
    parts = map_blocks(partial(_revise, windows, simulators, next_exposure(fits[0].counts)), blocks)
    next_year, revised, redrawn = zip(*parts, strict=True)
    sexes, ages, last = simulators[0].sexes, simulators[0].ages, simulators[0].last_year
    return OneYear(
        Centrals(sexes, ages, last, _mean([window.today() for window in windows])),
        np.concatenate(next_year, axis=2)[:, :, :refits],
        Centrals(sexes, ages, last + 1, revised[0].joined(revised)),
        int(np.concatenate(redrawn)[:refits].sum()),
        indices_only=windows[0].indices_only,
        log_scale=windows[0].log_scale,
    )


def draw_next_year(simulators: Sequence[Simulator], block: Block) -> Floats:
    """Next year's true log rates [sex, age, path]."""
    drawn = np.stack([simulator.log_rates(block, 1)[:, :, 0] for simulator in simulators])
    turn = (block.start + np.arange(block.size)) % len(simulators)
    return np.asarray(np.take_along_axis(drawn, turn[None, None, None], axis=0)[0])


def _revise(
    windows: Sequence[Learner], simulators: Sequence[Simulator], exposure: Floats, block: Block
) -> tuple[Floats, Centres, Floats]:
    log_rates, rng = draw_next_year(simulators, block), block.generator("deaths")
    expected = exposure * compiled.exps(np.moveaxis(log_rates, 2, 0))
    deaths = windows[0].seen(rng.poisson(expected).astype(np.float64), expected)
    redrawn = np.zeros(block.size)
    for _ in range(_MOST_REDRAWS):
        answers = [window.learn(deaths, block) for window in windows]
        learnt = [each for each in answers if isinstance(each, Centres)]
        if len(learnt) == len(windows):
            return log_rates, _mean(learnt), redrawn
        failed = np.any([each for each in answers if not isinstance(each, Centres)], axis=0)
        deaths[failed], redrawn[failed] = rng.poisson(expected[failed]), 1.0
    raise ComputationError(
        "Refits with one more simulated year do not converge, so this model gives no one-year "
        "value-at-risk. Choose another model, or set capital.refits to 0 to leave it out."
    )


def _mean(windows: Sequence[Centres]) -> Centres:
    return windows[0].mean(windows)
