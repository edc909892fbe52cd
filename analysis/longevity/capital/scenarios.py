"""The scenarios from which capital is read."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TypeVar

from longevity.core import compiled
from longevity.core.arrays import Floats
from longevity.core.blocks import Block, map_blocks, split
from longevity.core.errors import InputError
from longevity.core.quantiles import thin_tail_warning
from longevity.core.sampling.tilt import Tilt, Tilted
from longevity.core.table import LifeTable
from longevity.projection.scenarios import BLOCK_PATHS, Projection

Result = TypeVar("Result")


@dataclass(frozen=True, eq=False)
class Scenarios:
    """The paths of `projection`, as departures from `centre` that move the table `best`.

    The valuation falls in `year`. Losses are measured `from_mean` of the scenarios' values, or
    else from the value on `best`, which may be a mean of so many `averaged` paths. The paths are
    drawn under `tilt`.
    """

    projection: Projection
    centre: LifeTable
    best: LifeTable
    year: int
    from_mean: bool = False
    averaged: int = 0
    tilt: Tilt = field(default_factory=Tilt)

    @property
    def paths(self) -> int:
        """Their number."""
        return self.projection.paths

    @property
    def skipped(self) -> int:
        """The years of each path that lie before the valuation's."""
        return self.year - int(self.projection.years[0])

    def first(self, paths: int) -> Scenarios:
        """No more than so many `paths`."""
        return replace(self, projection=replace(self.projection, paths=min(paths, self.paths)))

    def thin_tail_warning(self, confidence: float, what: str) -> str | None:
        """A warning if they are too few for the `confidence` quantile of `what`."""
        aimed = self.tilt.aimed or self.paths < BLOCK_PATHS
        return thin_tail_warning(self.paths, confidence, what, aimed=aimed)

    def for_details(self) -> Scenarios:
        """Those on which small differences from the capital are measured: a quarter, if many."""
        return self.first(max(self.paths // 4, 32 * BLOCK_PATHS))

    def forces(self, block: Block, years: int, youngest: int | None = None) -> Floats:
        """The forces [sex, age, year, path] of `block`, for `years` years from the valuation's.

        Those of cohorts that are then below `youngest` are unset.
        """
        return self.projection.forces(block, self.skipped + years, self.skipped, youngest)

    def map(
        self,
        work: Callable[[Floats, Tilted], Result],
        years: int,
        youngest: int | None = None,
        start: int = 0,
    ) -> Iterator[Result]:
        """`work(forces, block)` on each block from the path `start`, in order."""
        horizon, skipped = self.skipped + years, self.skipped
        forces = partial(
            self.projection.forces, horizon=horizon, skipped=skipped, youngest=youngest
        )
        blocks = split(self.paths, BLOCK_PATHS, self.projection.seed)[start // BLOCK_PATHS :]
        return map_blocks(partial(_on_forces, forces, self.tilt, work), blocks)

    def anchors(self, years: int) -> tuple[Floats, Floats]:
        """The forces of the centre and of the best estimate, for `years` years."""
        if self.year + years - 1 > self.best.years[-1]:
            raise InputError(
                f"The portfolio runs off until {self.year + years - 1}, but the projection ends "
                f"in {self.best.years[-1]}. Project over a longer horizon."
            )
        centre = self.centre.q[:, :, self.skipped : self.skipped + years]
        return compiled.forces(centre), compiled.forces(self.best.window(self.year, years))


def _on_forces(
    forces: Callable[[Block], Floats],
    tilt: Tilt,
    work: Callable[[Floats, Tilted], Result],
    block: Block,
) -> Result:
    tilted = tilt.on(block)
    return work(forces(tilted), tilted)
