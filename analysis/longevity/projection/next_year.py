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
from longevity.models.lee_carter import LeeCarterFit
from longevity.models.li_lee import LiLeeFit
from longevity.projection.family.from_fit import Fit
from longevity.projection.family.lee_carter_paths import JumpOff
from longevity.projection.family.paths import ModelPaths, pool
from longevity.projection.next_year_refits import Lines, Window, without_log_bias
from longevity.projection.scenarios import BLOCK_PATHS, Simulator

_MOST_REDRAWS = 5


@dataclass(frozen=True, eq=False)
class Centrals:
    """Central projections by path, pooled over the windows; paths past the last start over."""

    sexes: tuple[Sex, ...]
    ages: Ints
    last_year: int
    windows: Lines | tuple[ModelPaths, ...]

    def log_rates(self, block: Block, horizon: int) -> Floats:
        """Log rates [sex, age, year, path]."""
        rates = np.empty((len(self.sexes), len(self.ages), horizon, block.size))
        self.fill(block.start + np.arange(block.size), rates)
        return rates

    def fill(self, paths: Ints, rates: Floats) -> None:
        """Write the log rates of `paths` into `rates`."""
        if isinstance(lines := self.windows, Lines):
            steps = np.arange(1.0, rates.shape[2] + 1)[:, None]
            np.multiply(lines.slope.take(paths, 2, mode="wrap")[:, :, None], steps, out=rates)
            rates += lines.level.take(paths, 2, mode="wrap")[:, :, None]
            return
        rates[:] = 0.0
        for window in lines:
            rates += window.central_log_rates(rates.shape[2], paths % len(window.level))
        rates /= len(lines)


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
            self.revised.fill(paths, rates[:, :, 1:])
        return rates


def refit_next_year(
    fits: Sequence[Fit],
    simulators: Sequence[Simulator],
    *,
    refits: int,
    seed: int,
    jump_off: JumpOff = "observed",
) -> OneYear:
    """Simulate next year `refits` times, and each time refit every window.

    `fits` and `simulators` hold one entry for each window; the simulators take scenarios in turn.
    """
    windows = [Window.of(*pair, jump_off) for pair in zip(fits, simulators, strict=True)]
    # Blocks are all of one size, so that their parameter sets can be joined.
    blocks = split(-(-refits // BLOCK_PATHS) * BLOCK_PATHS, BLOCK_PATHS, seed)
    parts = map_blocks(partial(_revise, windows, simulators), blocks)
    next_year, revised, redrawn = zip(*parts, strict=True)
    sexes, ages, last = simulators[0].sexes, simulators[0].ages, simulators[0].last_year
    return OneYear(
        Centrals(sexes, ages, last, _pooled([window.today for window in windows])),
        np.concatenate(next_year, axis=2)[:, :, :refits],
        Centrals(sexes, ages, last + 1, _joined(revised)),
        int(np.concatenate(redrawn)[:refits].sum()),
        indices_only=isinstance(fits[0], LiLeeFit),
        log_scale=isinstance(fits[0], LeeCarterFit),
    )


def draw_next_year(simulators: Sequence[Simulator], block: Block) -> Floats:
    """Next year's true log rates [sex, age, path]."""
    drawn = np.stack([simulator.log_rates(block, 1)[:, :, 0] for simulator in simulators])
    turn = (block.start + np.arange(block.size)) % len(simulators)
    return np.asarray(np.take_along_axis(drawn, turn[None, None, None], axis=0)[0])


def _revise(
    windows: Sequence[Window], simulators: Sequence[Simulator], block: Block
) -> tuple[Floats, Lines | tuple[ModelPaths, ...], Floats]:
    log_rates, rng = draw_next_year(simulators, block), block.generator("deaths")
    expected = windows[0].exposure * compiled.exps(np.moveaxis(log_rates, 2, 0))
    deaths, redrawn = rng.poisson(expected).astype(np.float64), np.zeros(block.size)
    if isinstance(windows[0].fit, LeeCarterFit):
        deaths = without_log_bias(deaths, expected)
    for _ in range(_MOST_REDRAWS):
        refits, found = zip(*(window.refit(deaths, block) for window in windows), strict=True)
        failed = ~np.all(found, axis=0)
        if not failed.any():
            paired = zip(windows, refits, strict=True)
            return log_rates, _pooled([each.project(fit, deaths) for each, fit in paired]), redrawn
        deaths[failed], redrawn[failed] = rng.poisson(expected[failed]), 1.0
    raise ComputationError(
        "Refits with one more simulated year do not converge, so this model gives no one-year "
        "value-at-risk. Choose another model, or set capital.refits to 0 to leave it out."
    )


def _pooled(windows: Sequence[Lines | ModelPaths]) -> Lines | tuple[ModelPaths, ...]:
    """The mean of straight lines is one, so those need not be kept apart."""
    lines = [(each.level, each.slope) for each in windows if isinstance(each, Lines)]
    if lines:
        return Lines(*np.mean(lines, axis=0))
    return tuple(each for each in windows if isinstance(each, ModelPaths))


def _joined(blocks: Sequence[Lines | tuple[ModelPaths, ...]]) -> Lines | tuple[ModelPaths, ...]:
    lines = [(each.level, each.slope) for each in blocks if isinstance(each, Lines)]
    if lines:
        return Lines(*np.concatenate(lines, axis=3))
    by_window = zip(*(each for each in blocks if not isinstance(each, Lines)), strict=True)
    return tuple(pool(parts) for parts in by_window)
