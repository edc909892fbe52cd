"""Bootstrap and simulation of the least-squares Lee-Carter model."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal, TypeAlias

import numpy as np

from longevity.core import compiled
from longevity.core.arrays import Floats, Ints, Sex
from longevity.core.blocks import Block, map_blocks, split
from longevity.models.lee_carter import LeeCarterFit, refit_terms, smoothed_terms

BootstrapMethod: TypeAlias = Literal["residual", "parametric"]
JumpOff: TypeAlias = Literal["observed", "fitted"]

_BLOCK_REPLICATES = 50


@dataclass(frozen=True, eq=False)
class LeeCarterPaths:
    """Future rates from a random walk with drift, correlated between the sexes.

    Every array starts with an axis of parameter sets, from which each path draws one: the fit
    itself, or its bootstrap replicates. `jump_off` [set, sex, age] holds the log rates of the
    last year; it has one set only when they are the observed ones. `scale` times its transpose
    is the covariance of the yearly steps. The sets fall in `strata` equal groups, such as start
    years, which take the paths in turn.
    """

    sexes: tuple[Sex, ...]
    ages: Ints
    last_year: int
    jump_off: Floats
    b: Floats
    drift: Floats
    scale: Floats
    strata: int = 1

    def index_paths(self, block: Block, horizon: int) -> tuple[Ints, Floats]:
        """The set each path drew, and kappa [sex, year, path] less its last fitted value."""
        each = len(self.b) // self.strata
        sets = block.generator("parameters").integers(each, size=block.size)
        sets += each * ((block.start + np.arange(block.size)) % self.strata)
        noise = block.generator("steps").standard_normal((horizon, block.size, len(self.sexes)))
        steps = self.drift[sets] + np.einsum("psk,tpk->tps", self.scale[sets], noise)
        return sets, np.ascontiguousarray(np.cumsum(steps, axis=0).transpose(2, 0, 1))

    def log_rates(self, block: Block, horizon: int) -> Floats:
        """Log rates [sex, age, year, path], by the thesis's (3.32)."""
        sets, kappa = self.index_paths(block, horizon)
        b, start = (
            np.ascontiguousarray(term[sets % len(term)].transpose(1, 2, 0))
            for term in (self.b, self.jump_off)
        )
        rates = np.empty((*b.shape[:2], horizon, block.size))
        _fill_log_rates(start, b, kappa, rates)
        return rates

    def without_process_risk(self) -> LeeCarterPaths:
        """Every path follows the drift of its parameter set."""
        return replace(self, scale=np.zeros_like(self.scale))


@compiled.loop
def _fill_log_rates(start: Floats, b: Floats, kappa: Floats, rates: Floats) -> None:
    sexes, ages, years, paths = rates.shape
    for s in range(sexes):
        for x in range(ages):
            for t in range(years):
                for i in range(paths):
                    rates[s, x, t, i] = start[s, x, i] + b[s, x, i] * kappa[s, t, i]


def pool(members: Sequence[LeeCarterPaths]) -> LeeCarterPaths:
    """Paths from all `members` in equal shares; they have equally many parameter sets."""
    first = members[0]
    shared_start = all(np.array_equal(member.jump_off, first.jump_off) for member in members)
    return replace(
        first,
        jump_off=first.jump_off if shared_start else np.concatenate([m.jump_off for m in members]),
        b=np.concatenate([member.b for member in members]),
        drift=np.concatenate([member.drift for member in members]),
        scale=np.concatenate([member.scale for member in members]),
        strata=len(members),
    )


def random_walk(kappa: Floats) -> tuple[Floats, Floats]:
    """Drift [..., sex] and covariance [..., sex, sex] of the steps of `kappa` [..., sex, year]."""
    steps = np.diff(kappa, axis=-1)
    drift = steps.mean(axis=-1)
    errors = steps - drift[..., None]
    return drift, errors @ np.swapaxes(errors, -1, -2) / (steps.shape[-1] - 1)


def fitted_paths(fit: LeeCarterFit, jump_off: JumpOff = "observed") -> LeeCarterPaths:
    """Paths with process risk only."""
    return _paths(fit, jump_off, *_parameters(jump_off, fit.a[None], fit.b[None], fit.kappa[None]))


def bootstrap_paths(
    fit: LeeCarterFit,
    replicates: int,
    seed: int,
    method: BootstrapMethod = "residual",
    jump_off: JumpOff = "observed",
) -> LeeCarterPaths:
    """Paths with parameter risk too: the model is refitted to `replicates` redrawn histories."""
    blocks = split(replicates, _BLOCK_REPLICATES, seed)
    parts = map_blocks(partial(_replicate, fit, method, jump_off), blocks)
    return _paths(fit, jump_off, *(np.concatenate(part) for part in zip(*parts, strict=True)))


def redrawn_log_rates(fit: LeeCarterFit, method: BootstrapMethod, block: Block, s: int) -> Floats:
    """Histories [replicate, age, year] of the sex at position `s`: the fit plus new errors."""
    rng = block.generator(fit.counts.sexes[s])
    residuals = fit.residuals[s]
    shape = (block.size, *residuals.shape)
    if method == "parametric":
        errors = fit.residual_sd[s] * rng.standard_normal(shape)
    else:
        errors = residuals.ravel().take(rng.integers(residuals.size, size=shape, dtype=np.uint32))
    errors += fit.fitted_log_rates[s]
    return np.asarray(errors)


def _replicate(
    fit: LeeCarterFit, method: BootstrapMethod, jump_off: JumpOff, block: Block
) -> tuple[Floats, Floats, Floats, Floats]:
    terms = []
    for s in range(len(fit.a)):
        centred = redrawn_log_rates(fit, method, block, s)
        a = centred @ np.full(centred.shape[2], 1.0 / centred.shape[2])
        centred -= a[:, :, None]
        b, kappa = refit_terms(centred, fit.raw_kappa[s])
        terms.append((a, *smoothed_terms(centred, b, kappa, fit.smoothing, fit.penalty[s])))
    return _parameters(jump_off, *(np.stack(term, axis=1) for term in zip(*terms, strict=True)))


def _parameters(
    jump_off: JumpOff, a: Floats, b: Floats, kappa: Floats
) -> tuple[Floats, Floats, Floats, Floats]:
    """Fitted last rates (none if they are not needed), b, drift and covariance, by set."""
    last = a + b * kappa[:, :, -1:] if jump_off == "fitted" else a[:0]
    return (last, b, *random_walk(kappa))


def _paths(
    fit: LeeCarterFit, jump_off: JumpOff, last: Floats, b: Floats, drift: Floats, covariance: Floats
) -> LeeCarterPaths:
    variances, axes = np.linalg.eigh(covariance)
    # The symmetric root exists for a singular covariance too, and has no arbitrary signs.
    root = axes * np.sqrt(np.maximum(variances, 0.0))[:, None, :] @ axes.transpose(0, 2, 1)
    start = last if jump_off == "fitted" else fit.log_rates[None, :, :, -1]
    counts = fit.counts
    return LeeCarterPaths(counts.sexes, counts.ages, int(counts.years[-1]), start, b, drift, root)
