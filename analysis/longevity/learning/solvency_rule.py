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

import numpy as np

from longevity.core.arrays import Floats
from longevity.core.blocks import Block, map_blocks, split
from longevity.core.errors import InputError
from longevity.core.quantiles import CONFIDENCE, Estimate, UpperTail, quantile
from longevity.learning.lives import Lives
from longevity.learning.poisson_gamma import GammaLaw
from longevity.learning.random_deaths import Deaths, draw_deaths

_BLOCK_CELLS = 40_000
"""Groups times paths in a block. The seeds depend on it."""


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
    dying = partial(draw_deaths, rng, z, deaths)
    alive, couples = (np.outer(n, np.ones(len(z))) for n in (lives.count, lives.partnered))
    widowed, partners = np.zeros_like(alive), lives.partnered.any()
    weights = np.stack([lives.paid, lives.reserve[:, 1:]], axis=2)
    paid_and_held = np.zeros((lives.years, 2, len(z)))
    for t in range(lives.years):
        # The oldest groups die out first, and are dropped from the end.
        left = len(alive)
        while left and not (alive[left - 1].any() or widowed[left - 1].any()):
            left -= 1
        if not left:
            break
        alive, couples, widowed = alive[:left], couples[:left], widowed[:left]
        q, partner_q = lives.q[t, :left], lives.partner_q[t, :left]
        paid_and_held[t, 0] += lives.paid_early[0, t, :left] @ alive
        paid_and_held[t, 0] += lives.paid_early[2, t, :left] @ widowed
        if not partners:
            alive -= dying(alive, q)
        elif lives.joint_life:
            bereaved = dying(couples, q)
            alive -= bereaved + dying(alive - couples, q)
            couples -= bereaved
            widowed += bereaved
            couples -= dying(couples, lives.couple_q[t, :left])
            widowed -= dying(widowed, partner_q)
        else:
            died = dying(alive, q)
            alive -= died
            bereaved = np.minimum(died, couples, out=died)
            couples -= bereaved
            widowed -= dying(widowed, partner_q)
            widowed += bereaved
        for benefit, number in enumerate((alive, couples, widowed) if partners else (alive,)):
            paid_and_held[t] += weights[benefit, t, :, :left] @ number
    return np.asarray(np.cumsum(paid_and_held[:, 0], axis=0) + paid_and_held[:, 1] - lives.bel)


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
    return np.maximum.accumulate(shortfalls(lives, z, block.generator("deaths"), deaths), axis=0)
