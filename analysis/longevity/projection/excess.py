"""Excess mortality that fades, as in the Dutch tables AG2022 and AG2024."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from longevity.core.arrays import Floats
from longevity.core.blocks import Block
from longevity.core.counts import MortalityCounts
from longevity.projection.bands import Bands
from longevity.projection.protocol import Fit
from longevity.projection.scenarios import Banded, Layer, Simulator, bands_of
from longevity.projection.start_years import StartYears

BANDWIDTH = 5.0
"""The standard deviation, in years of age, of the kernel that smooths the excess."""


@dataclass(frozen=True, eq=False)
class WithExcess(Banded, Layer):
    """The rates of `population` plus a log `excess` [sex, age] that falls by `fade` a year."""

    excess: Floats
    fade: float

    def offsets(self, horizon: int) -> Floats:
        """What is added to the log rates [sex, age, year]."""
        return np.asarray(self.excess[:, :, None] * (1.0 - self.fade) ** np.arange(1, horizon + 1))

    def bands(self, block: Block, horizon: int) -> Bands:
        offsets = self.offsets(horizon)[..., None]
        return bands_of(self.population, block, horizon).changed(
            lambda rows, band: np.add(band, offsets[:, rows, : band.shape[2]], out=band)
        )


def with_fading_excess(windows: StartYears[Fit], fade: float | None) -> Simulator:
    """The pooled paths; with a `fade`, plus what the last year lay above their jump-off."""
    paths, fit = windows.pooled, windows.fits[0]
    if fade is None:
        return paths
    jump_off = windows.recipe.verbs.jump_off(fit, paths)
    return WithExcess(paths, last_excess(fit.counts, jump_off), fade)


def last_excess(counts: MortalityCounts, underlying: Floats) -> Floats:
    """The log of the last year's deaths over those at the `underlying` log rates [sex, age].

    Both are first summed over neighbouring ages, so that chance is not taken for excess.
    """
    seen = counts.observed[:, :, -1]
    kernel = np.exp(-0.5 * ((counts.ages[:, None] - counts.ages) / BANDWIDTH) ** 2)
    deaths = np.where(seen, counts.deaths[:, :, -1], 0.0) @ kernel
    expected = np.where(seen, counts.exposure[:, :, -1] * np.exp(underlying), 0.0) @ kernel
    known = (deaths > 0) & (expected > 0)
    return np.asarray(np.log(np.divide(deaths, expected, out=np.ones_like(deaths), where=known)))
