"""Parameter risk of a fitted specification: two bootstraps, and Plat's normal draws."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Literal, TypeAlias, get_args

import numpy as np

from longevity.core import compiled
from longevity.core.arrays import Floats
from longevity.core.blocks import Block, map_blocks, split
from longevity.core.errors import InputError
from longevity.models.likelihood_fit import ModelFit
from longevity.models.many_surfaces import Refitter
from longevity.models.parameters import Parameters, unpack
from longevity.models.poisson_deaths import poisson_deaths
from longevity.models.solver.search import NotConvergedError
from longevity.projection.family.standard_errors import normal_draws, normal_roots

Method: TypeAlias = Literal["semiparametric", "residual", "normal"]

BLOCK_REPLICATES = 64
"""Replicates in a block. The seeds depend on it."""
MOST_REDRAWN = 0.25
"""The share of histories without a maximum beyond which the bootstrap is refused."""


@dataclass(frozen=True, eq=False)
class Replicates(Parameters):
    """Parameters by replicate. `redrawn` histories had no maximum, and were replaced."""

    redrawn: int = 0


def bootstrap(
    fit: ModelFit, replicates: int, seed: int, method: Method = "semiparametric"
) -> Replicates:
    """`replicates` sets of parameters; the sexes are drawn independently.

    `semiparametric` redraws the deaths around those observed (Brouhns, Denuit and Van Keilegom,
    2005) and refits. `residual` resamples deviance residuals (after Koissi et al., 2006)
    and refits, which carries overdispersion too. `normal` draws a and gamma from the normal law of
    Plat (2009, section 7), and refits nothing.
    """
    if method not in get_args(Method):
        raise InputError(f"There is no bootstrap {method!r}: use {', '.join(get_args(Method))}.")
    blocks = split(replicates, BLOCK_REPLICATES, seed)
    work: Callable[[Block], tuple[Floats, int]]
    if method == "normal":
        work = partial(_drawn, fit, normal_roots(fit))
    else:
        work = partial(_refitted, Refitter.of(fit), method)
    vectors, counts = zip(*map_blocks(work, blocks), strict=True)
    redrawn = sum(counts)
    if redrawn > max(MOST_REDRAWN * (replicates + redrawn), 3):
        raise _too_many(fit, redrawn, replicates + redrawn)
    found = unpack(np.concatenate(vectors), len(fit.model.periods), *fit.weights.shape[1:])
    return Replicates(**vars(found), redrawn=redrawn)


def redrawn_deaths(fit: ModelFit, method: Method, block: Block, attempt: int = 0) -> Floats:
    """Histories of deaths [replicate, sex, age, year]; 0 in the cells that the fit leaves out."""
    drawn = np.zeros((block.size, *fit.weights.shape))
    for s, sex in enumerate(fit.counts.sexes):
        rng, used = block.generator(sex, attempt), fit.weights[s] > 0
        deaths, lives = fit.counts.deaths[s][used], fit.at_risk[s][used]
        shape, binomial = (block.size, len(deaths)), fit.model.link == "logit"
        if method == "residual":
            pool = fit.deviance_residuals[s][used] / np.sqrt(fit.weights[s][used])
            # Residuals are smaller than errors, by the degrees of freedom that the fit took.
            pool *= math.sqrt(len(pool) / max(len(pool) - fit.by_sex[s].parameters, 1))
            residuals = pool.take(rng.integers(len(pool), size=shape, dtype=np.uint32))
            values = deaths_at(residuals, fit.fitted_deaths[s][used], lives if binomial else None)
        elif binomial:
            whole = np.maximum(np.round(lives), 1.0)
            values = rng.binomial(whole.astype(np.int64), deaths / lives, shape) * (lives / whole)
        else:
            values = poisson_deaths(rng, deaths.astype(np.float64), block.size)
        drawn[:, s, used] = values
    return drawn


def deaths_at(residuals: Floats, expected: Floats, lives: Floats | None = None) -> Floats:
    """The deaths [replicate, cell] that have these deviance residuals, or the nearest possible.

    Deaths are binomial if `lives` are given, and Poisson otherwise.
    """
    deaths = np.empty_like(residuals)
    _invert_deviance(residuals, expected, expected[:0] if lives is None else lives, deaths)
    return deaths


@compiled.loop
def _invert_deviance(residuals: Floats, expected: Floats, lives: Floats, deaths: Floats) -> None:
    """Newton's method on half the deviance, which is convex, from a series in the residual.

    All replicates of a cell step together, without a branch, so that the loops are vectorised.
    """
    binomial, lanes = len(lives) > 0, len(residuals)
    r, d, going = np.empty(lanes), np.empty(lanes), np.empty(lanes)
    slope, others = np.empty(lanes), np.zeros(lanes)
    for cell in range(len(expected)):
        mean, most = expected[cell], lives[cell] if binomial else np.inf
        q = mean / most
        deviation = math.sqrt(mean * (1.0 - q))
        at_none = -most * math.log1p(-q) if binomial else mean
        at_all = -most * math.log(q) if binomial else np.inf
        second, third = (1.0 - 2.0 * q) / 6.0, (1.0 + 2.0 * q * (1.0 - q)) / (72.0 * deviation)
        for i in range(lanes):
            r[i] = residuals[i, cell]
        for i in range(lanes):
            falling, series = r[i] < 0, mean + r[i] * (deviation + r[i] * (second - r[i] * third))
            rough = 0.5 * mean if falling else min(mean + r[i] * deviation, 0.5 * (mean + most))
            near = (abs(r[i]) <= deviation) & (series > 0.0) & (series < most)
            possible = 0.5 * r[i] * r[i] < (at_none if falling else at_all)
            d[i] = (series if near else rough) if possible else (0.0 if falling else most)
            going[i] = possible & (abs(r[i]) > 1e-4 * deviation)
        per_mean, per_rest = 1.0 / mean, 1.0 / (most - mean)
        for _ in range(100):
            for i in range(lanes):
                slope[i] = compiled.log(d[i] * per_mean)
            for i in range(lanes * binomial):
                others[i] = compiled.log((most - d[i]) * per_rest)
            pending = False
            for i in range(lanes):
                before = d[i]
                gap = (most - before) * others[i] if binomial else mean - before
                gap += before * slope[i] - 0.5 * r[i] * r[i]
                after = max(before - gap / (slope[i] - others[i]), 0.1 * before)
                after = min(after, before + 0.9 * (most - before))
                settled = abs(after - before) < 1e-6 * min(abs(after - mean), after, most - after)
                d[i] = after if going[i] else before
                going[i] = 0.0 if settled else going[i]
                pending |= going[i] > 0.0
            if not pending:
                break
        for i in range(lanes):
            deaths[i, cell] = d[i]


def _drawn(fit: ModelFit, roots: tuple[Floats, ...], block: Block) -> tuple[Floats, int]:
    return normal_draws(fit, roots, block), 0


def _refitted(refitter: Refitter, method: Method, block: Block) -> tuple[Floats, int]:
    fit = refitter.fit
    vectors = np.empty((block.size, *fit.vectors.shape))
    waiting, redrawn, attempt = np.arange(block.size), 0, 0
    while waiting.size:
        deaths = redrawn_deaths(fit, method, Block(block.seed, block.start, len(waiting)), attempt)
        refits = refitter.refit(deaths, fit.at_risk)
        vectors[waiting] = refits.vectors
        waiting = waiting[~refits.converged]
        redrawn, attempt = redrawn + len(waiting), attempt + 1
        if redrawn > block.size // 2 + 8:
            raise _too_many(fit, redrawn, redrawn + block.size - len(waiting))
    return vectors, redrawn


def _too_many(fit: ModelFit, failed: int, tried: int) -> NotConvergedError:
    remedy = "Usually an outer cohort or age has too few deaths: clip cohorts or narrow the ages"
    if fit.model.has_ridge:
        remedy = (
            "Its period and cohort trends are hard to tell apart: take "
            "renshaw-haberman-simple-detrended or a linear model such as plat, or no bootstraps"
        )
    return NotConvergedError(
        f"The bootstrap of {fit.model.name} found no usable maximum in {failed} of {tried} "
        f"redrawn histories, so it would understate the risk. {remedy}."
    )
