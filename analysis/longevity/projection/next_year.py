"""One more year of data: what it may show, and how the refitted model then projects.

Each scenario draws next year's rates from the model, and Poisson deaths at those rates on the
last year's exposure. Every fitting window keeps its start year, and takes that year in as the
model does: by a new fit, or by a step of its filter. The windows' central projections are pooled
as the mean of their log rates.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np

from longevity.core import compiled
from longevity.core.arrays import Floats, Ints, Sex
from longevity.core.blocks import Block, map_blocks, split
from longevity.core.counts import MortalityCounts
from longevity.core.errors import ComputationError
from longevity.core.sampling.poisson import poisson_quantiles
from longevity.core.sampling.tilt import Tilt
from longevity.projection.bands import Bands
from longevity.projection.centres import Centres
from longevity.projection.protocol import Fit, Learner, Paths, next_exposure
from longevity.projection.recipe import Recipe
from longevity.projection.scenarios import BLOCK_PATHS, Banded, Simulator

_MOST_REDRAWS = 5


@dataclass(frozen=True, eq=False)
class Centrals(Banded):
    """Central projections by path, pooled over the windows; paths past the last start over."""

    sexes: tuple[Sex, ...]
    ages: Ints
    last_year: int
    centres: Centres

    def bands(self, block: Block, horizon: int) -> Bands:
        return self.centres.bands(block.start + np.arange(block.size), horizon)


@dataclass(frozen=True, eq=False)
class Learnt:
    """What some scenarios brought: the `true` log rates [sex, age, year, path], and `revised` ones.

    The years are the `NextYear`'s. `redrawn` marks the scenarios whose deaths were drawn again
    because a refit had no maximum.
    """

    true: Floats
    revised: Centres
    redrawn: Floats

    @classmethod
    def joined(cls, blocks: Sequence[Learnt]) -> Learnt:
        """The scenarios of all `blocks`, which are of one size."""
        return cls(
            np.concatenate([block.true for block in blocks], axis=3),
            blocks[0].revised.joined([block.revised for block in blocks]),
            np.concatenate([block.redrawn for block in blocks]),
        )


@dataclass(frozen=True, eq=False)
class NextYear:
    """The `fits` of `recipe`, ready for one more year; their `simulators` take scenarios in turn.

    `lag` counts the whole years between the data and the valuation.
    """

    recipe: Recipe
    fits: tuple[Fit, ...]
    simulators: tuple[Simulator, ...]
    lag: int = 0

    @cached_property
    def learners(self) -> list[Learner]:
        """One for each window."""
        pairs = zip(self.fits, self.simulators, strict=True)
        return [self.recipe.verbs.learner(fit, paths, self.recipe) for fit, paths in pairs]

    @property
    def years(self) -> list[int]:
        """Positions of the year that arrives, and of the two that twelve months can touch."""
        return sorted({0, self.lag, self.lag + 1})

    def learn(self, block: Block) -> Learnt:
        """Draw the year on each path of `block`, and let every window learn from it."""
        windows, counts = self.learners, self.fits[0].counts
        true, exposure = true_rates(self.simulators, block, self.lag + 2), next_exposure(counts)
        # A model may project older ages than it has counts for.
        expected = exposure * compiled.exps(np.moveaxis(true[:, : exposure.shape[1], 0], 2, 0))
        deaths = drawn_deaths(expected, block, "deaths", int(counts.ages[0]))
        deaths, redrawn = windows[0].seen(deaths, expected), np.zeros(block.size)
        elsewhere, rng = _deaths_elsewhere(windows, block), block.generator("deaths again")
        for _ in range(_MOST_REDRAWS):
            answers = [
                window.learn(deaths, block)
                if elsewhere is None
                else window.learn_jointly(deaths, elsewhere, block)
                for window in windows
            ]
            learnt = [each for each in answers if isinstance(each, Centres)]
            if len(learnt) == len(windows):
                return Learnt(true[:, :, self.years], _mean(learnt), redrawn)
            failed = np.any([each for each in answers if not isinstance(each, Centres)], axis=0)
            deaths[failed], redrawn[failed] = rng.poisson(expected[failed]), 1.0
        raise ComputationError(
            "Refits with one more simulated year do not converge, or their old ages cannot be "
            "closed, so this model gives no one-year value-at-risk. Choose another model, or set "
            "capital.refits to 0 to leave it out."
        )


@dataclass(frozen=True, eq=False)
class Lessons:
    """What the first scenarios of a `NextYear` brought, and its projection `today`, before them.

    `updating` says how the year was taken in. With `indices_only`, no age term was refitted. With
    `log_scale`, the deaths were freed of the bias in their logarithm.
    """

    today: Centrals
    updating: str
    indices_only: bool
    log_scale: bool
    learnt: Learnt | None = None


@dataclass(frozen=True, eq=False)
class OneYear(Banded):
    """A simulator: true rates in the twelve months after the valuation, revised ones after them.

    The valuation falls a share `elapsed` into its year. The model's scenarios are the first
    `paths` of the `seed` under `tilt`. `lessons` holds as many of them as memory allows, and any
    other block is learnt when it is asked for.
    """

    next_year: NextYear
    lessons: Lessons
    seed: int = 0
    paths: int = 0
    tilt: Tilt = field(default_factory=Tilt)
    elapsed: float = 0.0

    @property
    def today(self) -> Centrals:
        """The projection before the year that arrives."""
        return self.lessons.today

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
    def redrawn(self) -> int:
        """How many of the scenarios held had their deaths drawn again."""
        held = self.lessons.learnt
        return int(held.redrawn[: self.paths].sum()) if held else 0

    def bands(self, block: Block, horizon: int) -> Bands:
        model, learnt, paths = self.next_year, self.lessons.learnt, np.arange(block.size)
        if learnt and block.seed == self.seed and block.start + block.size <= len(learnt.redrawn):
            paths += block.start
        elif horizon == 1:
            return Bands.of(true_rates(model.simulators, block, 1))
        else:
            learnt = model.learn(block)
        true = dict(zip(model.years, np.moveaxis(learnt.true[..., paths], 2, 0), strict=True))
        revised = learnt.revised.bands(paths, horizon - 1) if horizon > 1 else None

        def fill(rows: slice, rates: Floats) -> None:
            years = rates.shape[2]
            if revised and years > 1:
                rates[:, :, 1:] = revised.band(rows, years - 1)
            for year in {0, model.lag} & set(range(years)):
                rates[:, :, year] = true[year][:, rows]
            if self.elapsed and (year := model.lag + 1) < years:
                lived, later = np.exp(true[year][:, rows]), np.exp(rates[:, :, year])
                rates[:, :, year] = np.log(later + self.elapsed * (lived - later))

        return Bands.filled((len(self.sexes), len(self.ages), horizon, block.size), fill)


def refit_next_year(next_year: NextYear, scenarios: int, seed: int, tilt: Tilt) -> Lessons:
    """Simulate next year so many times under `tilt`, and each time let every window learn it."""
    windows, first = next_year.learners, next_year.simulators[0]
    today = Centrals(first.sexes, first.ages, first.last_year, _mean([w.today() for w in windows]))
    lessons = Lessons(today, windows[0].updating, windows[0].indices_only, windows[0].log_scale)
    if not scenarios:
        return lessons
    # Blocks are all of one size, so that their parameter sets can be joined.
    blocks = split(-(-scenarios // BLOCK_PATHS) * BLOCK_PATHS, BLOCK_PATHS, seed)
    learnt = list(map_blocks(partial(_learn, next_year, tilt), blocks))
    return replace(lessons, learnt=Learnt.joined(learnt))


def drawn_deaths(expected: Floats, block: Block, stream: str, first_age: int = 0) -> Floats:
    """Poisson deaths [path, ..., age]. Fits to other ages share the draws of their common ages."""
    shape = first_age + expected.shape[-1], *expected.shape[:-1]
    normal = block.generator(stream).standard_normal(shape)[first_age:]
    return poisson_quantiles(expected, np.moveaxis(normal, 0, -1))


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
    turn = block.in_turn(len(by_window))
    by_path = np.moveaxis(np.stack(by_window), axis + 1, 1)
    return np.asarray(np.moveaxis(by_path[turn, np.arange(block.size)], 0, axis))


def _learn(next_year: NextYear, tilt: Tilt, block: Block) -> Learnt:
    return next_year.learn(tilt.on(block))


def _deaths_elsewhere(windows: Sequence[Learner], block: Block) -> Floats | None:
    """The reference populations' deaths [path, ...], the same for every window."""
    asked = (window.expected_elsewhere(block) for window in windows)
    if not (expected := [each for each in asked if each is not None]):
        return None
    return drawn_deaths(_in_turn(expected, block, axis=0), block, "deaths elsewhere")


def _mean(windows: Sequence[Centres]) -> Centres:
    return windows[0].mean(windows)
