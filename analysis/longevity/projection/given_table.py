"""A given life table: in the place of a simulator, or as the centre of a model's scenarios."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from longevity.core import compiled
from longevity.core.arrays import LAST_AGE, Floats, Ints, Sex
from longevity.core.blocks import Block
from longevity.core.errors import InputError
from longevity.core.table import LifeTable

_LEAST_Q = 1e-12
"""Scenarios are ratios to their centre, so the centre cannot be zero."""
_CERTAIN_DEATH = 1e12
"""A scale that takes any force of mortality to a q of 1."""


@dataclass(frozen=True, eq=False)
class Certain:
    """One table's rates on every path, at the ages `ages`: a population without risk."""

    table: LifeTable
    ages: Ints

    @property
    def sexes(self) -> tuple[Sex, ...]:
        return self.table.sexes

    @property
    def last_year(self) -> int:
        return int(self.table.years[0]) - 1

    def log_rates(self, block: Block, horizon: int) -> Floats:
        q = self.table.window(self.last_year + 1, horizon)[:, self.ages - self.table.ages[0]]
        return np.repeat(np.log(compiled.forces(q))[..., None], block.size, axis=3)


@dataclass(frozen=True, eq=False)
class Anchor:
    """Moves a model's closed scenarios onto a table, by multiplying their forces by `scale`.

    `scale` [sex, age, year] has the table's `sexes` and `ages`, and its last year repeats.
    `layers` and `rows` are the model's sexes and ages that these follow: an age below the model's
    first follows that first. The table holds from `first_year`.
    """

    sexes: tuple[Sex, ...]
    ages: Ints
    layers: Ints
    rows: Ints
    scale: Floats
    first_year: int

    @classmethod
    def between(cls, own: LifeTable, table: LifeTable, only: int | None = None) -> Anchor:
        """From a model's `own` best estimate to `table`: in each year, or in the year `only`.

        Years before the table's first take the scale of that first.
        """
        sexes = tuple(sex for sex in own.sexes if sex in table.sexes)
        if not sexes:
            raise InputError(
                f"The life table holds {table.sexes[0]} lives only, and the projection "
                f"{own.sexes[0]} lives only."
            )
        first = int(own.years[0]) if table.period else int(max(own.years[0], table.years[0]))
        if first > own.years[-1]:
            raise InputError(
                f"The life table starts in {first}, after the projection's end in {own.years[-1]}."
            )
        years = [only] if only else np.maximum(own.years, first).tolist()
        closed = to_last_age(table)
        layers = np.array([own.sexes.index(sex) for sex in sexes])
        rows = np.maximum(closed.ages - own.ages[0], 0)
        given = closed.q[[table.sexes.index(sex) for sex in sexes]]
        given = given[:, :, [table.column(year) for year in years]]
        modelled = own.q[layers][:, rows][:, :, [own.column(year) for year in years]]
        scale = compiled.forces(np.maximum(given, _LEAST_Q)) / compiled.forces(modelled)
        scale = np.where(given < 1, scale, _CERTAIN_DEATH)
        return cls(sexes, closed.ages, layers, rows, scale, first)

    def moved(self, q: Floats) -> Floats:
        """The model's `q` [sex, age, year, path], on the table's sexes and ages."""
        moved = np.empty((*self.scale.shape[:2], *q.shape[2:]))
        _move(np.ascontiguousarray(q), self.layers, self.rows, self.scale, moved)
        return moved

    def scaled(self, forces: Floats, skipped: int) -> Floats:
        """As `moved`, for the model's `forces` after the first `skipped` years."""
        years = np.minimum(skipped + np.arange(forces.shape[2]), self.scale.shape[2] - 1)
        scaled = forces[self.layers[:, None], self.rows]
        with np.errstate(all="ignore"):  # Forces that nobody wants are unset.
            scaled *= self.scale[:, :, years, None]
        return scaled

    def table(self, own: LifeTable) -> LifeTable:
        """A table with the model's axes, moved like a scenario."""
        return LifeTable(self.sexes, self.ages, own.years, self.moved(own.q[..., None])[..., 0])

    def refined(self, meant: LifeTable, reached: LifeTable) -> Anchor:
        """The anchor under which scenarios whose best estimate was `reached` have the one `meant`.

        Survival is convex in the force, so the mean survival of scaled scenarios is not quite that
        of their scaled best estimate.
        """
        gap = compiled.forces(meant.q) / compiled.forces(np.maximum(reached.q, _LEAST_Q))
        return replace(self, scale=self.scale * np.where(reached.q < 1, gap, 1.0))

    def exactly(self, own: LifeTable, table: LifeTable) -> LifeTable:
        """`table` to the last digit, in the years of `own`, from which this anchor leads to it."""
        q, skipped = self.table(own).q, self.first_year - int(own.years[0])
        given = to_last_age(table).window(self.first_year, len(own.years) - skipped)
        q[:, :, skipped:] = np.maximum(given[[table.sexes.index(s) for s in self.sexes]], _LEAST_Q)
        return LifeTable(self.sexes, self.ages, own.years, q)


def to_last_age(table: LifeTable) -> LifeTable:
    """`table` with the last age of every projection: cut off there, or continued with q = 1."""
    if table.ages[0] >= LAST_AGE:
        raise InputError(f"The life table starts at age {table.ages[0]}, where projections end.")
    ages = np.arange(table.ages[0], LAST_AGE + 1)
    q = table.q[:, np.minimum(ages, table.ages[-1]) - ages[0]]
    return LifeTable(table.sexes, ages, table.years, q, table.period)


@compiled.loop
def _move(q: Floats, layers: Ints, rows: Ints, scale: Floats, moved: Floats) -> None:
    for s in range(len(layers)):
        for x in range(len(rows)):
            for t in range(q.shape[2]):
                by = scale[s, x, min(t, scale.shape[2] - 1)]
                source, target = q[layers[s], rows[x], t], moved[s, x, t]
                for i in range(len(target)):
                    target[i] = by * compiled.force(source[i])
                for i in range(len(target)):
                    target[i] = compiled.dying(target[i])
