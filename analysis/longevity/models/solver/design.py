"""One model on the cells of one sex: its likelihood and derivatives.

All parameters, fixed age factors included, lie in one vector: a, each b, each kappa, b0, gamma.
A cell depends on one entry of each part, so two parts meet in a diagonal block of the Hessian if
they share an axis, and otherwise in a block with one entry for each cell.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from longevity.core import compiled
from longevity.core.arrays import Bools, Floats, Ints
from longevity.core.counts import MortalityCounts
from longevity.models import likelihood
from longevity.models.cells import cohort_positions, cohorts_of
from longevity.models.specification import Specification

Pairs: TypeAlias = NDArray[np.uint32]
"""Positions without a sign, which spare a compiled loop the test for counting from the end."""


@dataclass(frozen=True, eq=False)
class Part:
    """A named stretch of the vector. `of_cell` is each cell's entry; `partner` multiplies it."""

    where: slice
    axis: str
    labels: Ints
    of_cell: Ints
    partner: str | None


@dataclass(frozen=True, eq=False)
class Design:
    """The cells with a weight, flat. `deaths` and `exposure` have been multiplied by it."""

    model: Specification
    parts: dict[str, Part]
    used: Bools
    weights: Floats
    deaths: Floats
    exposure: Floats
    free: Bools
    """The entries of the vector that are estimated."""
    blank: Floats
    """The vector with the fixed age factors, equal shares in the free ones, and 0 elsewhere."""

    @classmethod
    def of(cls, model: Specification, counts: MortalityCounts, weights: Floats, s: int) -> Design:
        """The design for the sex at position `s`; `weights` are [sex, age, year]."""
        used = weights[s] > 0
        x, t = np.nonzero(used)
        by_age, terms = ("age", counts.ages, x), range(1, len(model.periods) + 1)
        layout = {
            "a": (*by_age, None),
            **{f"b{i}": (*by_age, f"kappa{i}") for i in terms},
            **{f"kappa{i}": ("year", counts.years, t, f"b{i}") for i in terms},
            "b0": (*by_age, "gamma"),
            "gamma": ("cohort", cohorts_of(counts), cohort_positions(*used.shape)[used], "b0"),
        }
        parts, size = {}, 0
        for name, (axis, labels, position, partner) in layout.items():
            where = slice(size, size + len(labels))
            parts[name] = Part(where, axis, labels, size + position, partner)
            size += len(labels)
        blank, free = np.zeros(size), np.zeros(size, bool)
        for i, factor in enumerate((model.cohort, *model.periods)):
            if factor:
                blank[parts[f"b{i}"].where] = factor.values(counts.ages)
        for name in model.estimated:
            entries = parts[name].of_cell
            free[entries[blank[parts["b0"].of_cell] != 0] if name == "gamma" else entries] = True
        if model.last_cohort is not None:
            free[parts["gamma"].where] &= parts["gamma"].labels <= model.last_cohort
        weight, deaths = weights[s][used], counts.deaths[s][used]
        exposure = likelihood.at_risk(model.link, deaths, counts.exposure[s][used])
        return cls(model, parts, used, weight, weight * deaths, weight * exposure, free, blank)

    @cached_property
    def constraints(self) -> tuple[Floats, Floats]:
        """Rows C and values v of the constraints C vector = v.

        Where late cohorts are held at zero, that pins gamma by itself. Its sum and trend then
        stay as real restrictions, as in Plat (2009), and higher powers are dropped.
        """
        gamma, last = self.parts["gamma"], self.model.last_cohort
        pinned = last is not None and gamma.labels[gamma.of_cell.max() - gamma.where.start] > last
        rows, values = [], []
        for constraint in self.model.constraints:
            part = self.parts[constraint.on]
            estimated = self.free[part.where]
            if estimated.any() and not (pinned and part is gamma and constraint.power > 1):
                row = np.zeros(len(self.free))
                row[part.where][estimated] = constraint.coefficients(part.labels[estimated])
                rows.append(row)
                values.append(constraint.value)
        return np.reshape(rows, (len(rows), len(self.free))), np.array(values, float)

    @cached_property
    def scales(self) -> dict[str, int]:
        """The age factors whose one constraint only sets their scale, with its row."""
        rows, values = self.constraints
        on = {
            name: np.flatnonzero(rows[:, part.where].any(axis=1))
            for name, part in self.parts.items()
        }
        return {
            name: int(on[name][0])
            for name, part in self.parts.items()
            if name.startswith("b") and part.partner
            if len(on[name]) == 1 and values[on[name]].all() and not values[on[part.partner]].any()
        }

    @cached_property
    def unit(self) -> float:
        """The largest weight. Tolerances count in it, so the scale of the weights is immaterial."""
        return float(self.weights.max())

    @property
    def parameters(self) -> int:
        """The number estimated, less the constraints."""
        return int(self.free.sum()) - len(self.constraints[1])

    @cached_property
    def age_factors(self) -> Bools:
        """The entries of the vector that belong to an age factor."""
        marks = np.zeros(len(self.free), bool)
        for name, part in self.parts.items():
            marks[part.where] = name.startswith("b")
        return marks

    @cached_property
    def linear(self) -> Bools:
        """The estimated entries of a, kappa and gamma."""
        return self.free & ~self.age_factors

    @cached_property
    def products(self) -> tuple[Pairs, Bools]:
        """The two entries [cell, term, 2] of each product, and whether both are estimated [term].

        The age term is paired with the entry after the last.
        """
        terms = [self.parts[name] for name in self.model.estimated if not name.startswith("b")]
        pairs = np.full((len(self.deaths), len(terms), 2), len(self.free), np.uint32)
        for i, part in enumerate(terms):
            pairs[:, i, 0] = part.of_cell
            if part.partner:
                pairs[:, i, 1] = self.parts[part.partner].of_cell
        return pairs, np.array([part.partner in self.model.estimated for part in terms])

    @property
    def has_deaths(self) -> bool:
        """Whether every estimated entry has some deaths among its cells."""
        ones = np.ones(len(self.free))
        return bool(np.all(self.score(ones, self.deaths)[self.free] > 0))

    def slopes(self, vector: Floats, name: str) -> Floats:
        """The derivative of each cell's predictor by its entry in the part `name`."""
        partner = self.parts[name].partner
        return vector[self.parts[partner].of_cell] if partner else np.ones(len(self.deaths))

    def predictor(self, vector: Floats) -> Floats:
        """Each cell's linear predictor."""
        return _predictor(np.append(vector, 1.0), self.products[0])

    def gain(self, before: Floats, after: Floats) -> float:
        """The rise in log-likelihood between two predictors; minus infinity on overflow."""
        link = self.model.link
        with np.errstate(over="ignore", invalid="ignore"):
            growth = likelihood.cumulant(link, after) - likelihood.cumulant(link, before)
            rise = float(np.sum(self.deaths * (after - before) - self.exposure * growth))
        return rise if np.isfinite(rise) else -np.inf

    def score(self, vector: Floats, excess: Floats) -> Floats:
        """The gradient, from each cell's deaths in `excess` of those expected."""
        return _score(np.append(vector, 1.0), *self.products, excess)[:-1]

    def information(
        self,
        vector: Floats,
        variance: Floats,
        rows: Bools,
        columns: Bools | None = None,
        excess: Floats | None = None,
    ) -> Floats:
        """A block of Fisher's information; with `excess`, of minus the exact Hessian.

        `rows` and `columns` mark entries of the vector, by default the same ones.
        """
        columns = rows if columns is None else columns
        cells = variance, variance[:0] if excess is None else excess
        return _information(np.append(vector, 1.0), self.products[0], *cells, rows, columns)


@compiled.loop
def _predictor(vector: Floats, pairs: Pairs) -> Floats:
    total = np.zeros(len(pairs))
    for cell in range(len(pairs)):
        for term in range(pairs.shape[1]):
            total[cell] += vector[pairs[cell, term, 0]] * vector[pairs[cell, term, 1]]
    return total


@compiled.loop
def _score(vector: Floats, pairs: Pairs, bilinear: Bools, excess: Floats) -> Floats:
    total = np.zeros(len(vector))
    for cell in range(len(pairs)):
        for term in range(len(bilinear)):
            index, factor = pairs[cell, term, 0], pairs[cell, term, 1]
            total[index] += excess[cell] * vector[factor]
            if bilinear[term]:
                total[factor] += excess[cell] * vector[index]
    return total


@compiled.loop
def _information(
    vector: Floats, pairs: Pairs, variance: Floats, excess: Floats, rows: Bools, columns: Bools
) -> Floats:
    """The two entries of a product are neighbours in `entries`, and each is the other's slope."""
    entries = pairs.reshape(len(pairs), -1)
    down, height, by_row, row_slopes = _placed(vector, entries, rows)
    across, width, by_column, column_slopes = _placed(vector, entries, columns)
    matrix = np.zeros((height, width))
    for j in range(entries.shape[1]):
        for k in range(entries.shape[1] * by_row[j]):
            bend = j == k ^ 1 and len(excess) > 0
            for cell in range(len(entries) * by_column[k]):
                row, column = down[j, cell], across[k, cell]
                if row < height and column < width:
                    term = variance[cell] * row_slopes[j, cell] * column_slopes[k, cell]
                    matrix[row, column] += term - excess[cell] if bend else term
    return matrix


@compiled.loop
def _placed(vector: Floats, entries: Pairs, marks: Bools) -> tuple[Pairs, int, Bools, Floats]:
    """Where the marked `entries` [cell, part] lie in a matrix; the others lie beyond it.

    It gives the places [part, cell], the matrix's size, which parts have any, and their slopes.
    """
    place, size = np.full(len(vector), len(vector), np.uint32), 0
    for entry in range(len(marks)):
        if marks[entry]:
            place[entry] = size
            size += 1
    cells, parts = entries.shape
    places, slopes = np.empty((parts, cells), np.uint32), np.empty((parts, cells))
    used = np.zeros(parts, np.bool_)
    for k in range(parts):
        some, other = False, np.uint32(k ^ 1)
        for cell in range(cells):
            places[k, cell] = place[entries[cell, k]]
            some |= places[k, cell] < size
        for cell in range(cells * some):
            slopes[k, cell] = vector[entries[cell, other]]
        used[k] = some
    return places, size, used, slopes
