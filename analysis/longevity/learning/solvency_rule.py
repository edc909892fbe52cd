"""Olivieri's rule R1: the assets that cover the best estimate at every date up to a horizon.

Assets earn the risk-free forward rates and pay the pensions. The reserve stays on the
best-estimate table, for those who are then alive. On each path the assets needed are those of
its worst date, and the rule takes a quantile of them.

Each path draws one Z. That gives the deaths the same law as predicting each year by the
negative binomial and updating the Gamma law afterwards.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np

from longevity.core import compiled
from longevity.core.arrays import Floats, Ints
from longevity.core.blocks import Block, map_blocks, split
from longevity.core.errors import InputError
from longevity.core.quantiles import CONFIDENCE, Estimate, UpperTail, quantile
from longevity.learning.lives import Lives
from longevity.learning.poisson_gamma import GammaLaw
from longevity.learning.random_deaths import Deaths, Fates, draw_deaths

_BLOCK_CELLS = 40_000
"""Groups times paths in a block. The seeds depend on it."""
_LANES = 256
"""Paths that go through the years together, few enough to stay in the processor's cache."""


@dataclass(frozen=True, eq=False)
class RequiredMargin:
    """Assets needed above `bel` for horizons of 1, 2, ... years, with Monte Carlo errors."""

    bel: float
    margins: Floats
    errors: Floats
    paths: int

    def at(self, horizon: int | None = None) -> Estimate:
        """The margin for `horizon` years; by default for the whole run-off."""
        last = _last_year(horizon, len(self.margins))
        return Estimate(float(self.margins[last]), float(self.errors[last]))


def required_margin(
    lives: Lives,
    law: GammaLaw,
    *,
    paths: int,
    seed: int,
    confidence: float = CONFIDENCE,
    deaths: Deaths = "poisson",
) -> RequiredMargin:
    """Rule R1 for every horizon. Poisson deaths are capped at the number alive."""
    tail = UpperTail(paths, confidence)
    for needed in _simulate(lives, law, paths, seed, deaths):
        tail.add(needed)
    return RequiredMargin(lives.bel, *tail.quantiles(), paths)


def margin_for(
    lives: Lives,
    law: GammaLaw,
    horizon: int | None,
    *,
    paths: int,
    seed: int,
    confidence: float = CONFIDENCE,
    deaths: Deaths = "poisson",
) -> Estimate:
    """`required_margin(...).at(horizon)`, without sorting the draws of the other horizons."""
    last = _last_year(horizon, lives.years)
    parts = [needed[last].copy() for needed in _simulate(lives, law, paths, seed, deaths)]
    return quantile(np.concatenate(parts), confidence)


def shortfalls(lives: Lives, z: Floats, rng: np.random.Generator, deaths: Deaths) -> Floats:
    """Payments so far plus the reserve, less today's, after each year [year, path]; discounted."""
    # A year adds its payments and the reserve at its end, and releases the reserve at its start.
    held = lives.reserve[:, 1:]
    weights = np.stack([lives.paid_early, lives.paid + held])
    weights[0, :, 1:] -= held[:, :-1]
    q = np.stack([lives.q, lives.couple_q, lives.partner_q])
    groups = lives.count, lives.partnered, lives.joint_life
    first, found = int(rng.integers(2**62)), np.empty((lives.years, len(z)))
    _run_off(groups, q, weights, -lives.bel, (z, deaths == "binomial", rng, first), found)
    return found


@compiled.loop
def _run_off(
    groups: tuple[Ints, Ints, bool],
    q: Floats,
    weights: Floats,
    start: float,
    chance: tuple[Floats, bool, np.random.Generator, int],
    totals: Floats,
) -> None:
    """Fill `totals` [year, path]: `start`, plus `weights` times the lives in each year so far.

    `q` is [state, year, group] and `weights` [start or end of the year, state, year, group].
    """
    (counts, partnered, joint_life), (z, binomial, rng, first) = groups, chance
    years, room = len(totals), np.empty((3, _LANES))
    alive, couples, widowed = np.empty(_LANES), np.empty(_LANES), np.empty(_LANES)
    died, bereaved, single = np.empty(_LANES), np.empty(_LANES), np.empty(_LANES)
    for low in range(0, len(z), _LANES):
        fates = Fates(z[low : low + _LANES], binomial, rng, first + low, room)
        lanes, added = len(fates.z), np.zeros((years, _LANES))
        for g in range(len(counts)):
            for i in range(lanes):
                alive[i], couples[i], widowed[i] = counts[g], partnered[g], 0.0
            for t in range(years):
                if not _add(weights, (0, t, g), (alive, couples, widowed), lanes, added):
                    break
                place = 4 * len(z) * (g * years + t)
                if not partnered[g]:
                    draw_deaths(fates, place, alive, q[0, t, g], died)
                    for i in range(lanes):
                        alive[i] -= died[i]
                elif joint_life:
                    for i in range(lanes):
                        single[i] = alive[i] - couples[i]
                    draw_deaths(fates, place, couples, q[0, t, g], bereaved)
                    draw_deaths(fates, place + len(z), single, q[0, t, g], died)
                    for i in range(lanes):
                        alive[i] -= bereaved[i] + died[i]
                        couples[i] -= bereaved[i]
                        widowed[i] += bereaved[i]
                    draw_deaths(fates, place + 2 * len(z), couples, q[1, t, g], bereaved)
                    draw_deaths(fates, place + 3 * len(z), widowed, q[2, t, g], died)
                    for i in range(lanes):
                        couples[i] -= bereaved[i]
                        widowed[i] -= died[i]
                else:
                    draw_deaths(fates, place, alive, q[0, t, g], bereaved)
                    draw_deaths(fates, place + len(z), widowed, q[2, t, g], died)
                    for i in range(lanes):
                        newly = min(bereaved[i], couples[i])
                        alive[i] -= bereaved[i]
                        couples[i] -= newly
                        widowed[i] += newly - died[i]
                _add(weights, (1, t, g), (alive, couples, widowed), lanes, added)
        single[:] = start
        for t in range(years):
            row = totals[t, low:]
            for i in range(lanes):
                single[i] += added[t, i]
                row[i] = single[i]


@compiled.borrowing_loop
def _add(
    weights: Floats,
    at: tuple[int, int, int],
    lives: tuple[Floats, Floats, Floats],
    lanes: int,
    added: Floats,
) -> bool:
    """Add the weighted `lives` to their year, and say whether anyone is left."""
    (end, t, g), (alive, couples, widowed), anyone = at, lives, False
    member, couple, partner = weights[end, 0, t, g], weights[end, 1, t, g], weights[end, 2, t, g]
    for i in range(lanes):
        added[t, i] += member * alive[i] + couple * couples[i] + partner * widowed[i]
        anyone |= alive[i] + widowed[i] > 0.0
    return anyone


def _last_year(horizon: int | None, years: int) -> int:
    if horizon is not None and horizon < 1:
        raise InputError(f"A horizon is one year at least, not {horizon}.")
    return min(horizon or years, years) - 1


def _simulate(
    lives: Lives, law: GammaLaw, paths: int, seed: int, deaths: Deaths
) -> Iterator[Floats]:
    """The worst shortfall up to each horizon [year, path], block by block."""
    if deaths not in ("poisson", "binomial"):
        raise InputError(f"Deaths are 'poisson' or 'binomial', not {deaths!r}.")
    blocks = split(paths, min(max(_BLOCK_CELLS // len(lives.count), 16), 5000), seed)
    return map_blocks(partial(_worst, lives, law, deaths), blocks)


def _worst(lives: Lives, law: GammaLaw, deaths: Deaths, block: Block) -> Floats:
    z = law.draw(block.generator("factor"), block.size)
    worst = shortfalls(lives, z, block.generator("deaths"), deaths)
    for earlier, later in pairwise(worst):  # Far faster than `accumulate` down the first axis.
        np.maximum(earlier, later, out=later)
    return worst
