"""Bootstrap and simulation of the least-squares Lee-Carter model."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import ClassVar, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from longevity.core import compiled
from longevity.core.arrays import Floats, Ints, Sex
from longevity.core.blocks import Block, map_blocks, split
from longevity.core.matrices import symmetric_root
from longevity.models import year_weights
from longevity.models.lee_carter import LeeCarterFit, refit_surfaces
from longevity.projection.bands import Bands
from longevity.projection.centres import fill_lines
from longevity.projection.protocol import JumpOff
from longevity.projection.scenarios import Banded

BootstrapMethod: TypeAlias = Literal["residual", "parametric"]

_BLOCK_REPLICATES = 50


@dataclass(frozen=True, eq=False)
class LeeCarterPaths(Banded):
    """Future rates from a random walk with drift, correlated between the sexes.

    Every array starts with an axis of parameter sets, from which each path draws one: the fit
    itself, or its bootstrap replicates. `jump_off` [set, sex, age] holds the log rates of the
    last year; it has one set only when they are the observed ones. `scale` times its transpose
    is the covariance of the yearly steps. The sets fall in `strata` equal groups, such as start
    years, which take the paths in turn. The last year's index is unknown by the variance of
    `unseen` steps, where the last years lack full weight.
    """

    sexes: tuple[Sex, ...]
    ages: Ints
    last_year: int
    jump_off: Floats
    b: Floats
    drift: Floats
    scale: Floats
    strata: int = 1
    unseen: float = 0.0
    processes: ClassVar[None] = None

    def index_paths(self, block: Block, horizon: int) -> tuple[Ints, Floats]:
        """The set each path drew, and kappa [sex, year, path] less its last fitted value."""
        sets = block.parameter_sets(len(self.b), self.strata)
        noise = block.generator("steps").standard_normal((horizon, block.size, len(self.sexes)))
        if self.unseen:
            before = block.generator("unseen steps").standard_normal(noise.shape[1:])
            noise[0] += np.sqrt(self.unseen) * before
        steps = self.drift[sets] + np.einsum("psk,tpk->tps", self.scale[sets], noise)
        return sets, np.ascontiguousarray(np.cumsum(steps, axis=0).transpose(2, 0, 1))

    def bands(self, block: Block, horizon: int) -> Bands:
        """Log rates by the thesis's (3.32)."""
        sets, kappa = self.index_paths(block, horizon)
        b, start = (
            np.ascontiguousarray(term[sets % len(term)].transpose(1, 2, 0))
            for term in (self.b, self.jump_off)
        )
        return Bands.filled(
            (*b.shape[:2], horizon, block.size),
            lambda rows, rates: fill_lines(start, b, kappa, rows.start, rates),
        )

    @staticmethod
    def pool(members: Sequence[LeeCarterPaths]) -> LeeCarterPaths:
        """Paths from all `members` in equal shares; they have equally many parameter sets."""
        first = members[0]
        shared_start = len(first.jump_off) == 1 and all(
            np.array_equal(member.jump_off, first.jump_off) for member in members
        )
        return replace(
            first,
            jump_off=first.jump_off
            if shared_start
            else np.concatenate([m.jump_off for m in members]),
            b=np.concatenate([member.b for member in members]),
            drift=np.concatenate([member.drift for member in members]),
            scale=np.concatenate([member.scale for member in members]),
            strata=len(members),
        )

    def without_process_risk(self) -> LeeCarterPaths:
        """Every path follows the drift of its parameter set."""
        return replace(self, scale=np.zeros_like(self.scale))


def random_walk(kappa: Floats, weights: Floats | None = None) -> tuple[Floats, Floats]:
    """Drift [..., sex] and covariance [..., sex, sex] of the steps of `kappa` [..., sex, year]."""
    steps = np.diff(year_weights.cleaned(kappa, weights), axis=-1)
    drift = steps.mean(axis=-1)
    errors = steps - drift[..., None]
    freedom = steps.shape[-1] - 1 - year_weights.lost_steps(weights)
    return drift, errors @ np.swapaxes(errors, -1, -2) / freedom


def fitted_paths(fit: LeeCarterFit, jump_off: JumpOff = "observed") -> LeeCarterPaths:
    """Paths with process risk only."""
    return _paths(fit, *_parameters(fit, jump_off, fit.a[None], fit.b[None], fit.kappa[None]))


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
    return _paths(fit, *(np.concatenate(part) for part in zip(*parts, strict=True)))


def bootstrap_terms(
    fit: LeeCarterFit, replicates: int, seed: int, method: BootstrapMethod = "residual"
) -> tuple[Floats, ...]:
    """a, b and kappa [replicate, sex, ...] of the refits that `bootstrap_paths` makes."""
    parts = map_blocks(partial(_refit, fit, method), split(replicates, _BLOCK_REPLICATES, seed))
    return tuple(np.concatenate(part) for part in zip(*parts, strict=True))


def redrawn_log_rates(fit: LeeCarterFit, method: BootstrapMethod, block: Block, s: int) -> Floats:
    """Histories [replicate, age, year] of the sex at position `s`: the fit plus new errors.

    Residuals are drawn from the years with full weight.
    """
    rng = block.generator(fit.counts.sexes[s])
    fitted = fit.fitted_log_rates[s]
    shape = (block.size, *fitted.shape)
    if method == "parametric":
        return np.asarray(fitted + fit.residual_sd[s] * rng.standard_normal(shape))
    residuals = (fit.log_rates[s] - fitted)[:, fit.weights == 1].ravel()
    picks = rng.integers(residuals.size, size=(block.size, fitted.size), dtype=np.uint32)
    histories = np.empty(picks.shape)
    _add_picked(fitted.ravel(), residuals, picks, histories)
    return histories.reshape(shape)


@compiled.loop
def _add_picked(fitted: Floats, residuals: Floats, picks: NDArray[np.uint32], out: Floats) -> None:
    for n in range(len(picks)):
        for cell in range(len(fitted)):
            out[n, cell] = fitted[cell] + residuals[picks[n, cell]]


def _refit(fit: LeeCarterFit, method: BootstrapMethod, block: Block) -> tuple[Floats, ...]:
    terms = [
        refit_surfaces(
            redrawn_log_rates(fit, method, block, s), fit.weights, start, fit.smoothing, penalty
        )
        for s, (start, penalty) in enumerate(zip(fit.raw_kappa, fit.penalty, strict=True))
    ]
    return tuple(np.stack(term, axis=1) for term in zip(*terms, strict=True))


def _replicate(
    fit: LeeCarterFit, method: BootstrapMethod, jump_off: JumpOff, block: Block
) -> tuple[Floats, Floats, Floats, Floats]:
    return _parameters(fit, jump_off, *_refit(fit, method, block))


def _parameters(
    fit: LeeCarterFit, jump_off: JumpOff, a: Floats, b: Floats, kappa: Floats
) -> tuple[Floats, Floats, Floats, Floats]:
    """Last rates (none if they are the observed ones), b, drift and covariance, by set.

    Where the last year lacks full weight, the observed rates are those of the last year that has
    it, carried forward along the cleaned index.
    """
    latest = year_weights.cleaned(kappa, fit.weights)[:, :, -1:]
    if jump_off == "fitted":
        last = a + b * latest
    elif fit.weights[-1] < 1:
        full = year_weights.last_full(fit.weights)
        last = fit.log_rates[:, :, full] + b * (latest - kappa[:, :, full, None])
    else:
        last = a[:0]
    return (last, b, *random_walk(kappa, fit.weights))


def _paths(
    fit: LeeCarterFit, last: Floats, b: Floats, drift: Floats, covariance: Floats
) -> LeeCarterPaths:
    root = symmetric_root(covariance)
    start = last if len(last) else fit.log_rates[None, :, :, -1]
    counts = fit.counts
    axes = counts.sexes, counts.ages, int(counts.years[-1])
    unseen = float(np.sum(year_weights.unseen_steps(fit.weights) ** 2))
    return LeeCarterPaths(*axes, start, b, drift, root, unseen=unseen)
