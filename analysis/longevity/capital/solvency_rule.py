"""Olivieri's rule R1: the assets that cover the best estimate at every date up to a horizon.

Assets earn the risk-free forward rates and pay the pensions. The reserve stays on the
best-estimate table, for those who are then alive. On each path the assets needed are those of
its worst date, and the rule takes a quantile of them.

Each path draws one Z. That gives the deaths the same law as predicting each year by the
negative binomial and updating the Gamma law afterwards.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Literal, TypeAlias

import numpy as np

from longevity.capital.gamma_learning import GammaLaw
from longevity.capital.lives import Lives
from longevity.core.arrays import Floats, Ints
from longevity.core.blocks import Block, map_blocks, split
from longevity.core.errors import InputError
from longevity.core.quantiles import Estimate, UpperTail

Deaths: TypeAlias = Literal["poisson", "binomial"]

_BLOCK_CELLS = 16_000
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
        if horizon is not None and horizon < 1:
            raise InputError(f"A horizon is one year at least, not {horizon}.")
        last = min(horizon or len(self.margins), len(self.margins)) - 1
        return Estimate(float(self.margins[last]), float(self.errors[last]))


def required_margin(
    lives: Lives,
    law: GammaLaw,
    *,
    paths: int,
    seed: int,
    confidence: float = 0.995,
    deaths: Deaths = "poisson",
) -> RequiredMargin:
    """Rule R1 for every horizon. Poisson deaths are capped at the number alive."""
    if deaths not in ("poisson", "binomial"):
        raise InputError(f"Deaths are 'poisson' or 'binomial', not {deaths!r}.")
    tail = UpperTail(paths, confidence)
    blocks = split(paths, max(_BLOCK_CELLS // len(lives.count), 16), seed)
    for needed in map_blocks(partial(_worst, lives, law, deaths), blocks):
        tail.add(needed)
    return RequiredMargin(lives.bel, *tail.quantiles(), paths)


def shortfalls(lives: Lives, z: Floats, rng: np.random.Generator, deaths: Deaths) -> Floats:
    """Payments so far plus the reserve, less today's, after each year [year, path]; discounted."""
    dying = partial(_dying, rng, z, deaths)
    alive, couples = (np.repeat(n[:, None], len(z), axis=1) for n in (lives.count, lives.partnered))
    widowed, partners = np.zeros_like(alive), lives.partnered.any()
    needed, spent = np.empty((lives.years, len(z))), np.full(len(z), -lives.bel)
    for t in range(lives.years):
        # The oldest groups die out first, and are dropped from the end.
        left = np.flatnonzero(alive.any(axis=1) | widowed.any(axis=1))
        if not left.size:
            needed[t:] = spent
            break
        live = slice(left[-1] + 1)
        alive, couples, widowed = alive[live], couples[live], widowed[live]
        q, partner_q = lives.q[t, live], lives.partner_q[t, live]
        if not partners:
            alive = alive - dying(alive, q)
        elif lives.joint_life:
            bereaved = dying(couples, q)
            alive = alive - bereaved - dying(alive - couples, q)
            couples, widowed = couples - bereaved, widowed + bereaved
            couples, widowed = (n - dying(n, partner_q) for n in (couples, widowed))
        else:
            died = dying(alive, q)
            bereaved = np.minimum(died, couples)
            alive, couples = alive - died, couples - bereaved
            widowed = widowed - dying(widowed, partner_q) + bereaved
        held = np.zeros(len(z))
        for benefit, number in enumerate((alive, couples, widowed) if partners else (alive,)):
            paid, reserve = (
                np.stack([lives.paid[benefit, t, live], lives.reserve[benefit, t + 1, live]])
                @ number
            )
            spent += paid
            held += reserve
        needed[t] = spent + held
    return needed


def _dying(rng: np.random.Generator, z: Floats, deaths: Deaths, alive: Ints, q: Floats) -> Ints:
    """Deaths [group, path]. Where the table closes, everyone dies whatever Z is."""
    chance = q[:, None] * z
    if deaths == "binomial":
        died = rng.binomial(alive, np.minimum(chance, 1.0))
    else:
        died = np.minimum(rng.poisson(alive * chance), alive)
    died[q >= 1] = alive[q >= 1]
    return died


def _worst(lives: Lives, law: GammaLaw, deaths: Deaths, block: Block) -> Floats:
    z = law.draw(block.generator("factor"), block.size)
    return np.maximum.accumulate(shortfalls(lives, z, block.generator("deaths"), deaths), axis=0)
