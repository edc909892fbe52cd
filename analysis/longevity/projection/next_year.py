"""One more year of data: what it may show, and how the refitted model then projects.

Each scenario draws next year's rates from the model, and Poisson deaths at those rates on the
last year's exposure. Every fitting window keeps its start year, and takes that year in as the
model does: by a new fit, or by a step of its filter. The windows' central projections are pooled
as the mean of their log rates.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from longevity.core import compiled
from longevity.core.arrays import Floats, Ints, Sex
from longevity.core.blocks import Block, map_blocks, split
from longevity.core.counts import MortalityCounts
from longevity.core.errors import ComputationError
from longevity.projection.centres import Centres
from longevity.projection.protocol import Fit, Learner, Paths, next_exposure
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
    """A simulator: true rates in the twelve months after the valuation, `revised` ones after them.

    The valuation falls `lag` whole years after the data and a share `elapsed` of the next. `true`
    holds the log rates [sex, age, path] by the year's position: those of the year that arrives,
    and of the two that the twelve months can touch.

    `today` is the projection before the year that arrives, and `updating` says how that year was
    taken in. `redrawn` counts the scenarios whose deaths were drawn again because a refit had no
    maximum. With `indices_only`, no age term was refitted. With `log_scale`, the deaths were freed
    of the bias in their logarithm.
    """

    today: Centrals
    true: dict[int, Floats]
    revised: Centrals
    lag: int = 0
    elapsed: float = 0.0
    redrawn: int = 0
    updating: str = "refit"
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
        return int(self.true[0].shape[2])

    def log_rates(self, block: Block, horizon: int) -> Floats:
        """Log rates [sex, age, year, path]."""
        paths = (block.start + np.arange(block.size)) % self.paths
        rates = np.empty((len(self.sexes), len(self.ages), horizon, block.size))
        if horizon > 1:
            self.revised.centres.fill(paths, rates[:, :, 1:])
        for year in {0, self.lag} & set(range(horizon)):
            rates[:, :, year] = self.true[year][:, :, paths]
        if self.elapsed and (year := self.lag + 1) < horizon:
            lived, later = np.exp(self.true[year][:, :, paths]), np.exp(rates[:, :, year])
            rates[:, :, year] = np.log(later + self.elapsed * (lived - later))
        return rates


def refit_next_year(
    recipe: Recipe,
    fits: Sequence[Fit],
    simulators: Sequence[Simulator],
    *,
    refits: int,
    seed: int,
    lag: int = 0,
) -> OneYear:
    """Simulate next year `refits` times, and each time let every window learn from it.

    `fits` and `simulators` hold one entry for each window; the simulators take scenarios in turn.
    `lag` counts the whole years between the data and the valuation.
    """
    pairs = zip(fits, simulators, strict=True)
    windows = [recipe.verbs.learner(fit, paths, recipe) for fit, paths in pairs]
    # Blocks are all of one size, so that their parameter sets can be joined.
    blocks = split(-(-refits // BLOCK_PATHS) * BLOCK_PATHS, BLOCK_PATHS, seed)
    years = sorted({0, lag, lag + 1})
    work = partial(_revise, windows, simulators, next_exposure(fits[0].counts), years)
    true, revised, redrawn = zip(*map_blocks(work, blocks), strict=True)
    sexes, ages, last = simulators[0].sexes, simulators[0].ages, simulators[0].last_year
    return OneYear(
        Centrals(sexes, ages, last, _mean([window.today() for window in windows])),
        {
            year: np.concatenate([part[:, :, n] for part in true], axis=2)[:, :, :refits]
            for n, year in enumerate(years)
        },
        Centrals(sexes, ages, last + 1, revised[0].joined(revised)),
        lag,
        redrawn=int(np.concatenate(redrawn)[:refits].sum()),
        updating=windows[0].updating,
        indices_only=windows[0].indices_only,
        log_scale=windows[0].log_scale,
    )


def with_expected_year(counts: MortalityCounts, paths: Paths) -> MortalityCounts:
    """`counts` and one more year, with the deaths that the model's `paths` expect."""
    exposure, calm = next_exposure(counts), paths.without_process_risk()
    log_rates = calm.log_rates(Block(0, 0, BLOCK_PATHS), 1)[:, : len(counts.ages), 0].mean(axis=2)
    return counts.with_year(exposure * np.exp(log_rates), exposure)


def true_rates(simulators: Sequence[Simulator], block: Block, years: int) -> Floats:
    """The true log rates [sex, age, year, path] of the first `years` years."""
    return _in_turn([each.log_rates(block, years) for each in simulators], block, axis=3)


def _in_turn(by_window: Sequence[Floats], block: Block, axis: int) -> Floats:
    """Along the `axis` of paths, each path's figures from the window whose turn it is."""
    turn = (block.start + np.arange(block.size)) % len(by_window)
    by_path = np.moveaxis(np.stack(by_window), axis + 1, 1)
    return np.asarray(np.moveaxis(by_path[turn, np.arange(block.size)], 0, axis))


def _revise(
    windows: Sequence[Learner],
    simulators: Sequence[Simulator],
    exposure: Floats,
    years: list[int],
    block: Block,
) -> tuple[Floats, Centres, Floats]:
    true, rng = true_rates(simulators, block, years[-1] + 1), block.generator("deaths")
    # A model may project older ages than it has counts for.
    expected = exposure * compiled.exps(np.moveaxis(true[:, : exposure.shape[1], 0], 2, 0))
    deaths = windows[0].seen(rng.poisson(expected).astype(np.float64), expected)
    elsewhere, redrawn = _deaths_elsewhere(windows, block), np.zeros(block.size)
    for _ in range(_MOST_REDRAWS):
        answers = [
            window.learn(deaths, block)
            if elsewhere is None
            else window.learn_jointly(deaths, elsewhere, block)
            for window in windows
        ]
        learnt = [each for each in answers if isinstance(each, Centres)]
        if len(learnt) == len(windows):
            return true[:, :, years], _mean(learnt), redrawn
        failed = np.any([each for each in answers if not isinstance(each, Centres)], axis=0)
        deaths[failed], redrawn[failed] = rng.poisson(expected[failed]), 1.0
    raise ComputationError(
        "Refits with one more simulated year do not converge, so this model gives no one-year "
        "value-at-risk. Choose another model, or set capital.refits to 0 to leave it out."
    )


def _deaths_elsewhere(windows: Sequence[Learner], block: Block) -> Floats | None:
    """The reference populations' deaths [path, ...], the same for every window."""
    asked = (window.expected_elsewhere(block) for window in windows)
    if not (expected := [each for each in asked if each is not None]):
        return None
    drawn = block.generator("deaths elsewhere").poisson(_in_turn(expected, block, axis=0))
    return np.asarray(drawn, dtype=np.float64)


def _mean(windows: Sequence[Centres]) -> Centres:
    return windows[0].mean(windows)
