"""One model on the cells of one sex: its likelihood and derivatives.

All parameters, fixed age factors included, lie in one vector: a, each b, each kappa, b0, gamma.
A cell depends on one entry of each part, so two parts meet in a diagonal block of the Hessian if
they share an axis, and otherwise in a block with one entry for each cell.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from longevity.core.arrays import Bools, Floats, Ints
from longevity.core.counts import MortalityCounts
from longevity.models import likelihood
from longevity.models.cells import cohort_positions, cohorts_of
from longevity.models.specification import Specification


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
    def products(self) -> tuple[Ints, Bools]:
        """The two entries [cell, term, 2] of each product, and whether both are estimated [term].

        The age term is paired with the entry after the last.
        """
        terms = [self.parts[name] for name in self.model.estimated if not name.startswith("b")]
        pairs = np.full((len(self.deaths), len(terms), 2), len(self.free))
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
        total = np.zeros(len(self.deaths))
        for name in self.model.estimated:
            if not name.startswith("b"):
                total += vector[self.parts[name].of_cell] * self.slopes(vector, name)
        return total

    def gain(self, before: Floats, after: Floats) -> float:
        """The rise in log-likelihood between two predictors; minus infinity on overflow."""
        link = self.model.link
        with np.errstate(over="ignore", invalid="ignore"):
            growth = likelihood.cumulant(link, after) - likelihood.cumulant(link, before)
            rise = float(np.sum(self.deaths * (after - before) - self.exposure * growth))
        return rise if np.isfinite(rise) else -np.inf

    def score(self, vector: Floats, excess: Floats) -> Floats:
        """The gradient, from each cell's deaths in `excess` of those expected."""
        total = np.zeros(len(vector))
        for name in self.model.estimated:
            terms = excess * self.slopes(vector, name)
            total += np.bincount(self.parts[name].of_cell, terms, len(vector))
        return total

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
        down, across = self._places(rows), self._places(rows if columns is None else columns)
        slopes = {name: self.slopes(vector, name) for name in down | across}
        height, width = int(rows.sum()), int((rows if columns is None else columns).sum())
        matrix = np.zeros((height + 1, width + 1))
        for i, first in enumerate(down):
            one, weighted = self.parts[first], variance * slopes[first]
            for second in list(across)[: i + 1 if columns is None else None]:
                terms, by_cell = weighted * slopes[second], 1
                if excess is not None and one.partner == second:
                    terms -= excess
                if one.axis == self.parts[second].axis:
                    totals = np.bincount(one.of_cell, terms, one.where.stop)[one.where]
                    terms, by_cell = np.asarray(totals, dtype=np.float64), 0
                row, column = down[first][by_cell], across[second][by_cell]
                matrix[row, column] = terms
                if columns is None:
                    matrix[column, row] = terms
        return matrix[:height, :width]

    def _places(self, marks: Bools) -> dict[str, tuple[Ints, Ints]]:
        """For each part with marked entries, their places in a matrix: by label, and by cell.

        Entries that are not marked share one spare last place.
        """
        place = np.where(marks, np.cumsum(marks) - 1, marks.sum())
        parts = {name: part for name, part in self.parts.items() if marks[part.where].any()}
        return {name: (place[part.where], place[part.of_cell]) for name, part in parts.items()}
