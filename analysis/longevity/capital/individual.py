"""Individual risk over one year: binomial deaths on top of the risk in the trend.

Each scenario of the one-year model has its own death probabilities. Given those, members die
independently, and each death releases that member's sum at risk: the value on survival less the
value on death, both at the best estimate.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
from scipy.sparse import csr_array

from longevity.capital.scenarios import Scenarios
from longevity.capital.simulated import SimulatedCapital
from longevity.core import compiled
from longevity.core.arrays import SEXES, Floats, Ints
from longevity.core.blocks import Block
from longevity.core.curve import Curve
from longevity.core.portfolio import Portfolio, Terms
from longevity.core.quantiles import CONFIDENCE, Estimate
from longevity.core.table import LifeTable
from longevity.valuation.table_values import first_year_outcomes

_LISTED_LIVES = 100
_MOST_DRAWS = 24
"""Who dies is drawn so often on each scenario where it is the only risk."""
_SMALL = 40_000
"""Other sizes than the portfolio's own get as many draws as this holds of them, up to four."""
_GROUPED_BY = ("group", "segment", "end_age", "guarantee", "indexation", "deferred_indexation")


@dataclass(frozen=True, eq=False)
class Members:
    """Rows of `lives` members who share a death probability; `cell` names it and never falls.

    `at_risk` and `value` are a row's mean for one member. `variation` is the coefficient of
    variation of the amounts within a row, which follow a gamma law given their total. `exposure`
    [cell, sex, age, calendar year] is the time that a cell spends in each square of the table in
    the first year, and `forces` [sex, age, calendar year] are the best estimate's there.
    """

    cell: Ints
    lives: Ints
    at_risk: Floats
    value: Floats
    variation: Floats
    exposure: Floats = field(default_factory=lambda: np.ones((1, 1, 1, 1)))
    forces: Floats = field(default_factory=lambda: np.ones((1, 1, 1)))

    @classmethod
    def of(
        cls,
        portfolio: Portfolio,
        table: LifeTable,
        curve: Curve,
        year: int,
        terms: Terms,
        variation: float,
    ) -> Members:
        """The rows that hold a pension. Without a count of lives, each row is one policy."""
        dying, surviving = first_year_outcomes(portfolio, table, curve, year, terms)
        cell, exposure = _cells(portfolio, table, terms)
        forces = compiled.forces(table.window(year, exposure.shape[3]))
        q = _chances(exposure, forces[..., None])[cell, 0]
        given = np.ones(len(cell)) if portfolio.lives is None else portfolio.lives
        lives = np.maximum(np.rint(given), 1).astype(np.int64)
        at_risk, value = (surviving - dying) / lives, (q * dying + (1 - q) * surviving) / lives
        order = np.lexsort((value, cell))
        order = order[(portfolio.amount + portfolio.partner_amount)[order] > 0]
        spread = np.where(lives > 1, variation, 0.0)
        rows = cell[order], lives[order], at_risk[order], value[order], spread[order]
        return cls(*rows, exposure, forces)

    @property
    def size(self) -> int:
        """The number of members."""
        return int(self.lives.sum())

    @property
    def variance(self) -> float:
        """About that of the loss from who dies, at the best estimate."""
        q = _chances(self.exposure, self.forces[..., None])[self.cell, 0]
        return float(self.lives @ (q * (1.0 - q) * self.at_risk**2 * (1.0 + self.variation**2)))

    def resized(self, size: int) -> Members:
        """`size` members, taken at even steps through the list by sex, age and value."""
        taken = np.floor(np.cumsum(self.lives) * (size / self.size) + 0.5).astype(np.int64)
        lives = np.diff(taken, prepend=0)
        kept = lives > 0
        rows = {
            name: getattr(self, name)[kept] for name in ("cell", "at_risk", "value", "variation")
        }
        return replace(self, lives=lives[kept], **rows)


def _cells(portfolio: Portfolio, table: LifeTable, terms: Terms) -> tuple[Ints, Floats]:
    """Each row's cell, which is a sex and an age to the nearest quarter, and their exposures."""
    sexes = np.array([table.sexes.index(s) if s in table.sexes else 0 for s in SEXES])
    quarters = np.rint(4 * (portfolio.ages(terms) - table.ages[0])).astype(np.int64)
    size, last = 4 * len(table.ages) + 1, len(table.ages) - 1
    codes, cell = np.unique(sexes[portfolio.sex] * size + quarters, return_inverse=True)
    sex, (row, quarter) = codes // size, np.divmod(codes % size, 4)
    birthday, new_year = 1.0 - quarter / 4, 1.0 - terms.elapsed
    first = np.minimum(birthday, new_year)
    times = {(0, 0): first, (1, 0): new_year - first, (0, 1): birthday - first}
    times[1, 1] = 1.0 - np.maximum(birthday, new_year)
    exposure = np.zeros((len(codes), len(table.sexes), len(table.ages), 2))
    for (older, later), time in times.items():
        exposure[np.arange(len(codes)), sex, np.minimum(row + older, last), later] += time
    return cell, exposure[..., : 1 + (terms.elapsed > 0)]


def _chances(exposure: Floats, forces: Floats) -> Floats:
    """The death probabilities [cell, path] under `forces` [sex, age, calendar year, path]."""
    return np.asarray(-np.expm1(-np.tensordot(exposure, forces, 3)))


class DeathDraws:
    """The loss from the chance of who dies, prepared for many blocks.

    Small rows of equal amounts are listed life by life, and only their deaths are drawn, so the
    cost follows the number of deaths. For the other rows, one draw gives the number of deaths and
    another their share of the row's amount.
    """

    def __init__(self, members: Members) -> None:
        listed = members.lives <= np.where(members.variation > 0, 1, _LISTED_LIVES)
        self._at_risk = np.repeat(members.at_risk[listed], members.lives[listed])
        cells = np.repeat(members.cell[listed], members.lives[listed])
        self._cells, first = np.unique(cells, return_index=True)
        self._bounds = np.append(first, len(cells))
        self._totals = np.diff(np.append(0.0, np.cumsum(self._at_risk))[self._bounds])
        self._row_cells, self._row_lives = members.cell[~listed], members.lives[~listed, None]
        self._row_totals = (members.at_risk * members.lives)[~listed]
        self._variation, self.size = members.variation[~listed], members.size

    def losses(self, q: Floats, rng: np.random.Generator) -> Floats:
        """Expected less actual sums released, on each path of `q` [cell, path]."""
        own, rows = q[self._cells], q[self._row_cells]
        released = _released(self._at_risk, self._bounds, compiled.forces(own), rng)
        return np.asarray(
            self._totals @ own - released + self._row_totals @ (rows - self._shares(rows, rng))
        )

    def _shares(self, q: Floats, rng: np.random.Generator) -> Floats:
        deaths = rng.binomial(self._row_lives, q)
        shares, unequal = np.asarray(deaths / self._row_lives), self._variation > 0
        counts = np.stack([deaths[unequal], self._row_lives[unequal] - deaths[unequal]])
        dead, alive = rng.gamma(counts / self._variation[unequal, None] ** 2)
        shares[unequal] = dead / (dead + alive)
        return shares


@compiled.loop
def _released(at_risk: Floats, bounds: Ints, forces: Floats, rng: np.random.Generator) -> Floats:
    """For each path, the sum at risk of those who die under `forces` [cell, path].

    Along the list of lives, the force from one death to the next is exponential.
    """
    total = np.zeros(forces.shape[1])
    left = np.array([rng.standard_exponential() for _ in total])
    for cell in range(len(forces)):
        end = bounds[cell + 1]
        for path in range(len(total)):
            life, force, ahead = bounds[cell], forces[cell, path], left[path]
            spacing, released = 1.0 / force, 0.0
            while ahead < (end - life) * force:
                life = min(life + int(ahead * spacing), end - 1)
                released += at_risk[life]
                life, ahead = life + 1, rng.standard_exponential()
            left[path] = ahead - (end - life) * force
            total[path] += released
    return total


@dataclass(frozen=True)
class SizedCapital:
    """The capital of `lives` members as shares of their best estimate."""

    lives: int
    individual: Estimate
    combined: Estimate


@dataclass(frozen=True)
class IndividualRisk:
    """Capital by size, the portfolio's `own` among them. `trend` is that of a very large one."""

    sizes: tuple[SizedCapital, ...]
    own: SizedCapital
    trend: Estimate
    grouped: bool


def rows_are_counted(portfolio: Portfolio, stated: bool | None) -> bool:
    """Whether the number of lives in each row is known.

    Without a column of lives, and unless `stated`, rows are taken for policies if some of them
    differ in nothing but their amounts: a grouped file would have merged those.
    """
    if portfolio.lives is not None or stated is not None:
        return portfolio.lives is not None or bool(stated)
    traits = [portfolio.sex, portfolio.age, portfolio.retirement_age]
    traits.append(2 * (portfolio.amount > 0) + (portfolio.partner_amount > 0))
    traits += [
        portfolio.column(name, -1.0) for name in _GROUPED_BY if getattr(portfolio, name) is not None
    ]
    order = np.lexsort(traits)
    return bool(np.all([np.diff(trait[order]) == 0 for trait in traits], axis=0).any())


def individual_risk(
    members: Members,
    scenarios: Scenarios,
    joint: SimulatedCapital,
    sizes: Sequence[int],
    confidence: float = CONFIDENCE,
) -> IndividualRisk:
    """The one-year capital by size, from the `joint` one of the same `scenarios`.

    That holds the `members`' own deaths. At every size the other losses are the same share of the
    best estimate.
    """
    assert joint.own_deaths is not None
    scenarios, own = scenarios.for_details(), joint.own_deaths / joint.bel
    sample, rest = joint.sample.first(scenarios.paths), joint.losses[: scenarios.paths] / joint.bel
    trend, whole = (
        joint.quantile_with(further, confidence).times(1.0 / joint.bel)
        for further in (np.zeros(1), joint.own_deaths)
    )
    alone = joint.sample.quantile(own, confidence).estimate
    capitals = {members.size: SizedCapital(members.size, alone, whole.estimate)}
    others = [members.resized(size) for size in sorted({*sizes} - {members.size})]
    draws = [(other, min(max(_SMALL // other.size, 1), 4)) for other in others if other.size]
    without = sample.quantile(rest, confidence)
    for (other, _), losses in zip(draws, _drawn(draws, scenarios), strict=True):
        if (value := other.lives @ other.value) > 0:
            alone = sample.quantile(losses / value, confidence).estimate
            combined = trend + sample.quantile(rest + losses / value, confidence) - without
            capitals[other.size] = SizedCapital(other.size, alone, combined.estimate)
    return IndividualRisk(
        tuple(capitals[size] for size in sorted(capitals)),
        capitals[members.size],
        trend.estimate,
        grouped=bool(members.lives.max() > 1),
    )


def with_own_deaths(
    capital: SimulatedCapital, members: Members, scenarios: Scenarios, confidence: float
) -> SimulatedCapital:
    """The `capital` of `scenarios`, with the chance in which `members` die.

    That chance is not steered, so it is drawn the more often the larger its part in the variance.
    """
    own, other = members.variance, capital.standard_deviation**2
    draws = int(np.ceil(_MOST_DRAWS * own / (own + other))) if own > 0 else 1
    return capital.with_own_deaths(_drawn([(members, draws)], scenarios)[0], confidence)


def _drawn(draws: Sequence[tuple[Members, int]], scenarios: Scenarios) -> list[Floats]:
    """The losses [draw, path] of samples of the same members, each drawn so many times."""
    if not draws:
        return []
    members = draws[0][0]
    years = members.exposure.shape[3]
    exposure = members.exposure * members.forces / scenarios.anchors(years)[0]
    samples = [(DeathDraws(sample), times) for sample, times in draws]
    work = partial(_losses, samples, csr_array(exposure.reshape(len(exposure), -1)))
    return [np.hstack(blocks) for blocks in zip(*scenarios.map(work, years), strict=True)]


def _losses(
    samples: Sequence[tuple[DeathDraws, int]], exposure: csr_array, forces: Floats, block: Block
) -> list[Floats]:
    q = -np.expm1(-(exposure @ forces.reshape(-1, block.size)))
    return [
        each.losses(np.tile(q, times), block.generator("members", each.size)).reshape(times, -1)
        for each, times in samples
    ]
